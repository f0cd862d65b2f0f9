/* Needs: fitted, wave, bessel_jy_tables */
/* From here on, J + iY = sqrt(2/(pi x)) (P + iQ) exp(i (x - order pi/2 - pi/4)), with P and xQ smooth in 1/x^2.
 * The fixed part of the angle is turned into sums of P and Q, as taking it from x would round. */
#define QLM_WAVE_SPLIT QLM_L(5)

/* J0 if `turns` is 0, and Y0 if it is 1. */
QLM_INLINE qlm_lane qlm_bessel_wave0(qlm_lane x, int turns) {
    const qlm_lane inverse = QLM_R(1) / x, z = inverse * inverse;
    const qlm_lane p = QLM_FITTED(z, qlm_wave0_even), q = inverse * QLM_FITTED(z, qlm_wave0_odd);
    return (turns ? qlm_wave(x, q - p, p + q) : qlm_wave(x, p + q, p - q)) * qlm_sqrt(inverse);
}

/* J1 or Y1. */
QLM_INLINE qlm_lane qlm_bessel_wave1(qlm_lane x, int turns) {
    const qlm_lane inverse = QLM_R(1) / x, z = inverse * inverse;
    const qlm_lane p = QLM_FITTED(z, qlm_wave1_even), q = inverse * QLM_FITTED(z, qlm_wave1_odd);
    return (turns ? qlm_wave(x, -p - q, q - p) : qlm_wave(x, q - p, p + q)) * qlm_sqrt(inverse);
}

/* J0(x) and J1(x)/x below the split, from z = x^2. */
QLM_INLINE qlm_lane qlm_j0_series(qlm_lane z) { return z * QLM_FITTED(z, qlm_j0_near) + QLM_R(1); }
QLM_INLINE qlm_lane qlm_jinc_series(qlm_lane z) { return z * QLM_FITTED(z, qlm_j1_near) + QLM_R(0.5); }
