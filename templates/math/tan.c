QLM_FROM_LIBM(tan, tan)
