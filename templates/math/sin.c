QLM_FROM_LIBM(sin, sin)
