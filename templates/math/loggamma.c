/* log |gamma(x)| */
#if defined(__AVR__)
/* avr-libc has none. From 6 on, three terms of Stirling's series give all the digits of a float, and
 * gamma(x) = gamma(x + 1)/x leads there. For x <= 0, gamma(x) gamma(1 - x) = pi/sin(pi x). */
QLM_STATIC qlm_lane qlm_loggamma(qlm_lane x) {
    const qlm_real pi = QLM_R(3.14159265358979324);
    qlm_lane t = x > 0 ? x : 1 - x, product = 1, y;
    for (; t < 6; t++) product *= t;
    if (t > QLM_HUGE) return t;
    y = 1 / (t * t);
    y = (QLM_R(1.0 / 12) - y * (QLM_R(1.0 / 360) - y * QLM_R(1.0 / 1260))) / t + QLM_R(0.41893853320467274);
    y += (t - QLM_R(0.5)) * (QLM_LIBM(log)(t) - 1) - QLM_LIBM(log)(product);
    return x > 0 ? y : QLM_LIBM(log)(pi / qlm_abs(QLM_LIBM(sin)(pi * (x - QLM_LIBM(round)(x))))) - y;
}
#else
QLM_FROM_LIBM(qlm_loggamma, lgamma)
#endif
