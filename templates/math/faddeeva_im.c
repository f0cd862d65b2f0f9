/* Needs: faddeeva */
QLM_INLINE qlm_lane qlm_faddeeva_im(qlm_lane x, qlm_lane y) { return qlm_faddeeva(x, y).im; }
