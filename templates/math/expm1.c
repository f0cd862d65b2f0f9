QLM_FROM_LIBM(expm1, expm1)
