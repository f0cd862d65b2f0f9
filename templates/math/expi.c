/* Needs: exp1, log1p, grown, expi_tables */
/* Up to 4, Ei(x) = log(x/r) + (x - r) times a polynomial, which keeps its digits at the root r. */
QLM_INLINE qlm_lane qlm_expi_series(qlm_lane x) {
    const qlm_lane gap = x - qlm_expi_root[0] - qlm_expi_root[1];
    const qlm_mask is_small = qlm_lt(x + x, qlm_splat(qlm_expi_root[0]));
    const qlm_lane logarithm = qlm_select(is_small, qlm_log(x / qlm_expi_root[0]), qlm_log1p(gap / qlm_expi_root[0]));
    return logarithm + gap * QLM_FITTED(x, qlm_expi_near);
}

/* Beyond that, x exp(-x) Ei(x) is smooth in 1/x, in three pieces. Below 0, Ei(x) = -E1(-x). */
QLM_STATIC qlm_lane qlm_expi(qlm_lane x) {
    const qlm_mask far = qlm_lt(QLM_L(4), x), negative = qlm_lt(x, QLM_L(0));
    qlm_lane y = QLM_PIECE(~(far | negative), qlm_expi_series(x), x);
    y = QLM_PIECE(negative, -qlm_exp1(-x), y);
    if (!qlm_any(far)) return y;
    const qlm_lane inverse = QLM_R(1) / x;
    qlm_lane scaled = QLM_FITTED(inverse, qlm_expi_far);
    scaled = QLM_PIECE(qlm_lt(x, QLM_L(32)), QLM_FITTED(inverse, qlm_expi_outer), scaled);
    scaled = QLM_PIECE(qlm_lt(x, QLM_L(12)), QLM_FITTED(inverse, qlm_expi_inner), scaled);
    return qlm_select(far, qlm_grown(scaled * inverse, x), y);
}
