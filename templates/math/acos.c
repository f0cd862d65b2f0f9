QLM_FROM_LIBM(acos, acos)
