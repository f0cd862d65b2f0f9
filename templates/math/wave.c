/* Needs: sin, cos */
/* a cos(x) + b sin(x). It is finite at infinity, where the caller's amplitude is 0. */
QLM_INLINE qlm_lane qlm_wave(qlm_lane x, qlm_lane a, qlm_lane b) {
    const qlm_lane angle = qlm_where(qlm_finite(x), x);
    return a * qlm_cos(angle) + b * qlm_sin(angle);
}
