/* Needs: exp, exprel, slope_tables */
/* exprel'(x) = (exp(x) - exprel(x))/x, which cancels near 0. */
QLM_INLINE qlm_lane qlm_exprel_slope(qlm_lane x) {
    const qlm_lane series = QLM_POLYNOMIAL(x, qlm_exprel_slope_series);
    return qlm_select(qlm_lt(qlm_abs(x), QLM_L(1)), series, (qlm_exp(x) - qlm_exprel(x)) / x);
}
