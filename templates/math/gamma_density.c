/* Needs: gamma_kernel */
/* x^(a - 1) exp(-x)/gamma(a), the slope of gammainc in x. */
QLM_STATIC qlm_real qlm_gamma_density_at(qlm_real a, qlm_real x) {
    if (!(a >= 0 && x >= 0)) return QLM_NAN;
    if (x == 0) return a < 1 ? QLM_INF : a == 1 ? 1 : 0;
    if (a == 0 || a > QLM_HUGE || x > QLM_HUGE) return 0;
    return QLM_LIBM(exp)(qlm_gamma_kernel(a, x, x - a).value - QLM_LIBM(log)(x));
}

QLM_STATIC qlm_lane qlm_gamma_density(qlm_lane a, qlm_lane x) {
    for (int i = 0; i < QLM_LANES; i++) QLM_AT(x, i) = qlm_gamma_density_at(QLM_AT(a, i), QLM_AT(x, i));
    return x;
}
