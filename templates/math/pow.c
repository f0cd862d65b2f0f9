QLM_FROM_LIBM_2(pow, pow)
