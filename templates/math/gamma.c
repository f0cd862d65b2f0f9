QLM_FROM_LIBM(gamma, tgamma)
