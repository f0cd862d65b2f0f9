/* Needs: erfcx, slope_tables */
/* erfcx'(x) = 2x erfcx(x) - 2/sqrt(pi), which cancels for large x. */
QLM_STATIC qlm_lane qlm_erfcx_slope(qlm_lane x) {
    const qlm_lane z = QLM_R(1) / (x * x), series = z * QLM_POLYNOMIAL(z, qlm_erfcx_slope_series);
    return qlm_select(qlm_lt(QLM_L(3), x), series, QLM_R(2) * x * qlm_erfcx(x) - QLM_R(1.1283791670955126));
}
