QLM_FROM_LIBM(cos, cos)
