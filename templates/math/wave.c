/* Needs: sin, cos */
/* (a cos(x) + b sin(x)), for an amplitude that is 0 at infinity. */
QLM_INLINE qlm_lane qlm_wave(qlm_lane x, qlm_lane a, qlm_lane b) {
    const qlm_lane angle = qlm_where(qlm_finite(x), x);
    return a * qlm_cos(angle) + b * qlm_sin(angle);
}
