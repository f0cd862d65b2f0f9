/* Needs: elliptic */
QLM_INLINE qlm_lane qlm_ellipk(qlm_lane m) { return qlm_elliptic_of(m).k; }
