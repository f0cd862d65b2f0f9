/* Needs: gamma_tail */
/* The logarithm of either tail is concave in log(x), so Newton's method closes in from one side. A step from a
 * residual below sqrt(eps) is the last, and the limit on steps is for where rounding keeps it above that. */
#define QLM_MOST_NEWTON_STEPS 40
#define QLM_LAST_RESIDUAL QLM_R(QLM_BY_TYPE(1e-4, 1e-9))

QLM_STATIC qlm_real qlm_gammaincinv_at(qlm_real a, qlm_real p) {
    if (!(a > 0 && a <= QLM_HUGE && p >= 0 && p <= 1)) return QLM_NAN;
    if (p == 0 || p == 1) return p == 0 ? 0 : QLM_INF;
    const int above = p > QLM_R(0.5);
    const qlm_real wanted = QLM_LIBM(log)(above ? 1 - p : p), spread = QLM_LIBM(sqrt)(-2 * wanted) * QLM_LIBM(sqrt)(a);
    /* P < x^a/gamma(a + 1), which is close for a small x. Chernoff's bounds on the tails are close for a large a. */
    qlm_real x = QLM_LIBM(exp)((QLM_LIBM(log)(p) + QLM_ON_REAL(qlm_loggamma, a + 1)) / a);
    if (x < QLM_TINY) return x;
    if (above && x > QLM_R(0.25)) x = a + spread - wanted;
    if (!above && !(x > a - spread && x < a)) x = a - spread;
    for (int k = 0; k < QLM_MOST_NEWTON_STEPS; k++) {
        const qlm_tail tail = qlm_gamma_tail(a, x);
        const qlm_real found =
            tail.is_upper == above ? tail.log.value : QLM_LIBM(log)(qlm_tail_share(tail, above).value);
        const qlm_real step = (wanted - found) * QLM_LIBM(exp)(found - qlm_gamma_kernel(a, x, x - a).value);
        x *= QLM_LIBM(exp)(above ? -step : step);
        if (!(QLM_LIBM(fabs)(wanted - found) > QLM_LAST_RESIDUAL && QLM_LIBM(fabs)(step) > QLM_EPS)) break;
    }
    return x;
}

QLM_STATIC qlm_lane qlm_gammaincinv(qlm_lane a, qlm_lane p) {
    for (int i = 0; i < QLM_LANES; i++) QLM_AT(p, i) = qlm_gammaincinv_at(QLM_AT(a, i), QLM_AT(p, i));
    return p;
}
