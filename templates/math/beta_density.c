/* Needs: beta_kernel */
/* x^(a - 1) (1 - x)^(b - 1)/B(a, b), the slope of betainc in x. */
QLM_STATIC qlm_real qlm_beta_density_at(qlm_real a, qlm_real b, qlm_real x) {
    if (!(a > 0 && b > 0 && x >= 0 && x <= 1)) return QLM_NAN;
    if (x == 0) return a < 1 ? QLM_INF : a == 1 ? b : 0;
    if (x == 1) return b < 1 ? QLM_INF : b == 1 ? a : 0;
    if (a > QLM_HUGE || b > QLM_HUGE) return 0;
    const qlm_dual kernel = qlm_beta_kernel(qlm_dual_of(a, 0), qlm_dual_of(b, 0), x, 1 - x);
    return QLM_LIBM(exp)(kernel.value - QLM_LIBM(log)(x * (1 - x)));
}

QLM_STATIC qlm_lane qlm_beta_density(qlm_lane a, qlm_lane b, qlm_lane x) {
    for (int i = 0; i < QLM_LANES; i++) QLM_AT(x, i) = qlm_beta_density_at(QLM_AT(a, i), QLM_AT(b, i), QLM_AT(x, i));
    return x;
}
