/* Needs: bessel_waves */
/* J1(x)/x, which is 1/2 at 0. */
QLM_STATIC qlm_lane qlm_jinc(qlm_lane x) {
    const qlm_lane size = qlm_abs(x);
    const qlm_mask far = qlm_lt(QLM_WAVE_SPLIT, size);
    const qlm_lane y = QLM_PIECE(~far, qlm_jinc_series(x * x), x);
    return QLM_PIECE(far, qlm_bessel_wave1(size, 0) / size, y);
}
