/* Needs: exp, log, fitted, exp1_tables */
/* Up to 1, E1(x) + log(x) is a polynomial. Beyond that, x exp(x) E1(x) is smooth in 1/x, in two pieces. */
QLM_STATIC qlm_lane qlm_exp1(qlm_lane x) {
    const qlm_mask far = qlm_lt(QLM_L(1), x);
    const qlm_lane y = QLM_PIECE(~far, QLM_FITTED(x, qlm_exp1_near) - qlm_log(x), x);
    if (!qlm_any(far)) return y;
    const qlm_lane inverse = QLM_R(1) / x, outer = QLM_FITTED(inverse, qlm_exp1_far);
    const qlm_lane scaled = QLM_PIECE(qlm_lt(x, QLM_L(4)), QLM_FITTED(inverse, qlm_exp1_inner), outer);
    return qlm_select(far, scaled * inverse * qlm_exp(-x), y);
}
