QLM_FROM_LIBM(atanh, atanh)
