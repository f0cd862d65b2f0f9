/* log |gamma(x)| */
QLM_FROM_LIBM(loggamma, lgamma)
