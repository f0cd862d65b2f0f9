/* Needs: floor, sin, polynomial, digamma_tables */
/* The slope of each step that digamma takes. For x <= 0 it is (pi/sin(pi x))^2 less the slope at 1 - x. */
QLM_STATIC qlm_lane qlm_digamma_slope(qlm_lane x) {
    const qlm_mask reflected = qlm_le(x, QLM_L(0));
    const qlm_lane t = qlm_select(reflected, QLM_R(1) - x, x), inverse = QLM_R(1) / (t + QLM_R(10));
    qlm_lane y = QLM_L(0);
    for (int k = QLM_COUNT(qlm_digamma_series); k > 0; k--)
        y = (y + (qlm_real)(2 * k) * qlm_digamma_series[k - 1]) * inverse * inverse;
    y = (y + QLM_R(0.5) * inverse + QLM_R(1)) * inverse;
    for (int i = 9; i >= 0; i--) {
        const qlm_lane term = QLM_R(1) / (t + (qlm_real)i);
        y += term * term;
    }
    if (!qlm_any(reflected)) return y;
    const qlm_real pi = QLM_R(3.14159265358979324);
    const qlm_lane pole = pi / qlm_sin(pi * (x - qlm_floor(x + QLM_R(0.5))));
    return qlm_select(reflected, pole * pole - y, y);
}
