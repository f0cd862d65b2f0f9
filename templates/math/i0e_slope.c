/* Needs: i0e, i1e */
/* i1e(x) - sign(x) i0e(x), which cancels far out. */
QLM_STATIC qlm_lane qlm_i0e_slope(qlm_lane x) {
    const qlm_lane size = qlm_abs(x);
    const qlm_mask far = qlm_lt(QLM_I_SPLIT, size);
    const qlm_lane y = QLM_PIECE(~far, qlm_i1e(x) - qlm_sign(x) * qlm_i0e(x), x);
    return QLM_PIECE(far, QLM_I_FAR(size, qlm_i0e_slope_far) / x, y);
}
