QLM_FROM_LIBM(atan, atan)
