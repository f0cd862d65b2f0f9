/* Needs: incomplete, beta_kernel */
/* log I_z(p, q), where w = 1 - z. */
QLM_STATIC qlm_dual qlm_beta_near_tail(qlm_dual p, qlm_dual q, qlm_real z, qlm_real w) {
    const qlm_dual qz = qlm_dual_scale(q, z);
    if (p.value < QLM_SMALL_SHAPE) {
        const qlm_dual lead = qlm_dual_add(qlm_dual_scale(p, QLM_LIBM(log)(z)), qlm_log_rising(q, p));
        return qlm_dual_add(lead, qlm_tail_series(p, qz, z));
    }
    const qlm_dual fraction = qlm_tail_fraction(p, qz, z, qlm_dual_sub(qlm_dual_scale(p, w), qz));
    return qlm_dual_sub(qlm_beta_kernel(p, q, z, w), fraction);
}

/* I_x(a, b), or its complement if `above`; with its slope in b if `in_b`, and else in a. */
QLM_STATIC qlm_dual qlm_beta_share(qlm_real a, qlm_real b, qlm_real x, int above, int in_b) {
    const qlm_dual left = qlm_dual_of(a, in_b ? 0 : 1), right = qlm_dual_of(b, in_b ? 1 : 0);
    if (!(a > 0 && b > 0 && x >= 0 && x <= 1) || (a > QLM_HUGE && b > QLM_HUGE)) return qlm_dual_of(QLM_NAN, QLM_NAN);
    if (x == 0 || x == 1) return qlm_dual_of(above ? 1 - x : x, 0);
    if (a > QLM_HUGE || b > QLM_HUGE) return qlm_dual_of((a > b) == above ? 1 : 0, 0);
    const int is_upper = (b + 1) * x > (a + 1) * (1 - x);
    const qlm_dual tail =
        is_upper ? qlm_beta_near_tail(right, left, 1 - x, x) : qlm_beta_near_tail(left, right, x, 1 - x);
    return qlm_tail_share(qlm_tail_of(tail, is_upper), above);
}
