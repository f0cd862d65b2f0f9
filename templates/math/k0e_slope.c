/* Needs: k0e, k1e */
/* k0e(x) - k1e(x), which cancels far out. */
QLM_STATIC qlm_lane qlm_k0e_slope(qlm_lane x) {
    const qlm_mask far = qlm_lt(QLM_K_SPLIT, x);
    const qlm_lane y = QLM_PIECE(~far, qlm_where(qlm_ne(x, QLM_L(0)), qlm_k0e(x)) - qlm_k1e(x), x);
    return QLM_PIECE(far, QLM_K_FAR(x, qlm_k0e_slope_far) / x, y);
}
