QLM_FROM_LIBM(acosh, acosh)
