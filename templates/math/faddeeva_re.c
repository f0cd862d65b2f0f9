/* Needs: faddeeva */
QLM_INLINE qlm_lane qlm_faddeeva_re(qlm_lane x, qlm_lane y) { return qlm_faddeeva(x, y).re; }
