QLM_FROM_LIBM(exp, exp)
