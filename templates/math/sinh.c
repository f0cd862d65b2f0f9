QLM_FROM_LIBM(sinh, sinh)
