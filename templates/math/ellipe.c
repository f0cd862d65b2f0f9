/* Needs: elliptic */
QLM_STATIC qlm_lane qlm_ellipe(qlm_lane m) {
    const qlm_elliptic found = qlm_elliptic_of(m);
    const qlm_mask is_end = qlm_eq(m, QLM_L(1)) | qlm_eq(m, qlm_splat(-QLM_INF));
    return qlm_select(is_end, qlm_abs(m), found.k * (QLM_R(1) - m * (QLM_R(0.5) + found.rest)));
}
