/* Needs: cos, sinc, polynomial, slope_tables */
/* sinc'(x) = (cos(x) - sinc(x))/x, which cancels near 0. */
QLM_INLINE qlm_lane qlm_sinc_slope(qlm_lane x) {
    const qlm_lane series = x * QLM_POLYNOMIAL(x * x, qlm_sinc_slope_series);
    return qlm_select(qlm_lt(qlm_abs(x), QLM_L(1)), series, (qlm_cos(x) - qlm_sinc(x)) / x);
}
