/* Needs: bessel_waves, sign */
QLM_STATIC qlm_lane qlm_j1(qlm_lane x) {
    const qlm_lane size = qlm_abs(x);
    const qlm_mask far = qlm_lt(QLM_WAVE_SPLIT, size);
    const qlm_lane y = QLM_PIECE(~far, x * qlm_jinc_series(x * x), x);
    return QLM_PIECE(far, qlm_sign(x) * qlm_bessel_wave1(size, 0), y);
}
