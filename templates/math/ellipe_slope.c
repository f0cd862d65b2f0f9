/* Needs: elliptic */
/* (E - K)/(2m), which cancels near 0. */
QLM_STATIC qlm_lane qlm_ellipe_slope(qlm_lane m) {
    const qlm_elliptic found = qlm_elliptic_of(m);
    return found.k * (QLM_R(-0.25) - QLM_R(0.5) * found.rest);
}
