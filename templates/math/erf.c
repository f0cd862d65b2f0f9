QLM_FROM_LIBM(erf, erf)
