QLM_FROM_LIBM(cosh, cosh)
