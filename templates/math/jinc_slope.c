/* Needs: j0, jinc */
/* -J2(x)/x = (J0(x) - 2 jinc(x))/x, which cancels near 0. */
QLM_STATIC qlm_lane qlm_jinc_slope(qlm_lane x) {
    const qlm_mask far = qlm_lt(QLM_WAVE_SPLIT, qlm_abs(x));
    const qlm_lane y = x * QLM_FITTED(x * x, qlm_jinc_slope_near);
    return QLM_PIECE(far, (qlm_j0(x) - QLM_R(2) * qlm_jinc(x)) / x, y);
}
