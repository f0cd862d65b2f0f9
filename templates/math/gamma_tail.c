/* Needs: incomplete */
/* log(x^a exp(-x)/gamma(a, x)), by the even part of Legendre's fraction (DLMF 8.9.2). */
QLM_STATIC qlm_dual qlm_gamma_fraction(qlm_real a, qlm_real x) {
    qlm_fraction f = qlm_fraction_from(qlm_dual_of(x - a + 1, -1));
    for (int k = 1; k <= QLM_MOST_FRACTION_STEPS; k++) {
        const qlm_real m = (qlm_real)k;
        if (qlm_fraction_ends(&f, qlm_dual_of(m * (a - m), m), qlm_dual_of(x - a + (2 * m + 1), -1)))
            return qlm_dual_log(f.sum);
    }
    return qlm_dual_of(QLM_NAN, QLM_NAN);
}

/* With its slope in a. */
QLM_STATIC qlm_tail qlm_gamma_tail(qlm_real a, qlm_real x) {
    const qlm_dual shape = qlm_dual_of(a, 1), place = qlm_dual_of(x, 0);
    if (!(a > 0 && x >= 0) || (a > QLM_HUGE && x > QLM_HUGE)) return QLM_UNDEFINED_TAIL;
    if (x == 0 || a > QLM_HUGE || x > QLM_HUGE) return QLM_EMPTY_TAIL(x > QLM_HUGE);
    const int is_upper = x - a >= 1;
    if (!is_upper && a < QLM_SMALL_SHAPE)
        return qlm_tail_of(qlm_dual_add(qlm_dual_scale(shape, QLM_LIBM(log)(x)), qlm_tail_series(shape, place, 0)), 0);
    const qlm_dual fraction =
        is_upper ? qlm_gamma_fraction(a, x) : qlm_tail_fraction(shape, place, 0, qlm_dual_of(a - x, 1));
    return qlm_tail_of(qlm_dual_sub(qlm_gamma_kernel(a, x, x - a), fraction), is_upper);
}

/* P(a, x), or Q(a, x) if `above`. At a = 0 they have their limits, and a shape of eps^2 has their slope. */
QLM_STATIC qlm_dual qlm_gamma_share(qlm_real a, qlm_real x, int above) {
    const int is_limit = a == 0 && x > 0;
    const qlm_dual share = qlm_tail_share(qlm_gamma_tail(is_limit ? QLM_EPS * QLM_EPS : a, x), above);
    return is_limit ? qlm_dual_of(above ? 0 : 1, share.slope) : share;
}
