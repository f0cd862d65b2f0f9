QLM_FROM_LIBM(tanh, tanh)
