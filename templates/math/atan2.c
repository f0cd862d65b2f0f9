QLM_FROM_LIBM_2(atan2, atan2)
