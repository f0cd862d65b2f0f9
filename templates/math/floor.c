QLM_FROM_LIBM(floor, floor)
