QLM_FROM_LIBM(erfc, erfc)
