QLM_FROM_LIBM(asinh, asinh)
