QLM_FROM_LIBM(asin, asin)
