/* Needs: k0e, k1e */
/* (1 - 1/x) k1e(x) - k0e(x), which cancels far out. */
QLM_STATIC qlm_lane qlm_k1e_slope(qlm_lane x) {
    const qlm_mask far = qlm_lt(QLM_K_SPLIT, x);
    const qlm_lane y = QLM_PIECE(~far, (QLM_R(1) - QLM_R(1) / qlm_abs(x)) * qlm_k1e(x) - qlm_k0e(x), x);
    return QLM_PIECE(far, QLM_K_FAR(x, qlm_k1e_slope_far) / x, y);
}
