/* Needs: bessel_k */
/* exp(x) K1(x) */
QLM_STATIC qlm_lane qlm_k1e(qlm_lane x) {
    const qlm_mask far = qlm_lt(QLM_K_SPLIT, x);
    const qlm_lane y = QLM_PIECE(~far, qlm_exp(x) * qlm_k1_series(x), x);
    return QLM_PIECE(far, QLM_K_FAR(x, qlm_k1_far), y);
}
