QLM_FROM_LIBM(log, log)
