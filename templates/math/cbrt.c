QLM_FROM_LIBM(qlm_cbrt, cbrt)
