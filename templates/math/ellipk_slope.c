/* Needs: elliptic */
/* (E - (1 - m) K)/(2m (1 - m)), which cancels near 0. */
QLM_STATIC qlm_lane qlm_ellipk_slope(qlm_lane m) {
    const qlm_elliptic found = qlm_elliptic_of(m);
    const qlm_lane y = found.k * (QLM_R(0.25) - QLM_R(0.5) * found.rest) / (QLM_R(1) - m);
    return qlm_select(qlm_eq(m, QLM_L(1)), found.k, y);
}
