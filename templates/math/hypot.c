QLM_FROM_LIBM_2(hypot, hypot)
