/* Needs: floor, log, tan, polynomial, digamma_tables */
/* psi(x) = psi(x + 10) - 1/x - ... - 1/(x + 9), then the asymptotic series in 1/x^2.
 * For x <= 0, psi(x) = psi(1 - x) - pi/tan(pi*x), and NaN at the poles. */
QLM_STATIC qlm_lane qlm_digamma(qlm_lane x) {
    const qlm_mask reflected = qlm_le(x, QLM_L(0));
    const qlm_lane t = qlm_select(reflected, QLM_R(1) - x, x), shifted = t + QLM_R(10);
    const qlm_lane inverse = QLM_R(1) / shifted, z = inverse * inverse;
    qlm_lane sum = QLM_R(0.5) * inverse + z * QLM_POLYNOMIAL(z, qlm_digamma_series);
    for (int i = 9; i >= 0; i--) sum += QLM_R(1) / (t + (qlm_real)i);
    const qlm_lane y = qlm_log(shifted) - sum;
    if (!qlm_any(reflected)) return y;
    const qlm_real pi = QLM_R(3.14159265358979324);
    const qlm_lane offset = x - qlm_floor(x + QLM_R(0.5));
    const qlm_mask pole = qlm_eq(x, qlm_floor(x));
    return qlm_select(reflected, qlm_select(pole, qlm_splat(QLM_NAN), y - pi / qlm_tan(pi * offset)), y);
}
