/* Needs: dawsn */
/* 1 - 2x dawsn(x), which cancels far out. */
QLM_STATIC qlm_lane qlm_dawsn_slope(qlm_lane x) {
    const qlm_mask far = qlm_lt(QLM_DAWSN_SPLIT, qlm_abs(x));
    const qlm_lane z = x * x, y = QLM_R(1) - QLM_R(2) * z * QLM_FITTED(z, qlm_dawsn_near);
    return QLM_PIECE(far, qlm_dawsn_fall(qlm_abs(x)), y);
}
