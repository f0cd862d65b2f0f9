QLM_FROM_LIBM(cbrt, cbrt)
