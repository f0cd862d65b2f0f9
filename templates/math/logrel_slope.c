/* Needs: logrel, slope_tables */
/* logrel'(x) = (1/(1 + x) - logrel(x))/x, which cancels near 0. */
QLM_INLINE qlm_lane qlm_logrel_slope(qlm_lane x) {
    const qlm_lane series = QLM_POLYNOMIAL(x, qlm_logrel_slope_series);
    return qlm_select(qlm_lt(qlm_abs(x), QLM_L(0.25)), series, (QLM_R(1) / (QLM_R(1) + x) - qlm_logrel(x)) / x);
}
