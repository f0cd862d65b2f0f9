/* Needs: bessel_k */
QLM_STATIC qlm_lane qlm_k0(qlm_lane x) {
    const qlm_mask far = qlm_lt(QLM_K_SPLIT, x);
    const qlm_lane y = QLM_PIECE(~far, qlm_k0_series(x), x);
    return QLM_PIECE(far, qlm_exp(-x) * QLM_K_FAR(x, qlm_k0_far), y);
}
