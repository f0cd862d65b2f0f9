QLM_FROM_LIBM(log1p, log1p)
