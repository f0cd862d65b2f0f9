/* Needs: loggamma */
#if defined(__AVR__)
/* avr-libc has none. Below 0 the sign changes at each integer, where there is a pole. */
QLM_STATIC qlm_lane qlm_gamma(qlm_lane x) {
    const qlm_lane size = QLM_LIBM(exp)(qlm_loggamma(x)), whole = QLM_LIBM(floor)(x);
    return x >= 0 ? size : x == whole ? QLM_NAN : QLM_LIBM(fmod)(whole, 2) == 0 ? size : -size;
}
#else
QLM_FROM_LIBM(qlm_gamma, tgamma)
#endif
