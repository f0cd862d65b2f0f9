/* Needs: bessel_waves */
QLM_STATIC qlm_lane qlm_j0(qlm_lane x) {
    const qlm_lane size = qlm_abs(x);
    const qlm_mask far = qlm_lt(QLM_WAVE_SPLIT, size);
    const qlm_lane y = QLM_PIECE(~far, qlm_j0_series(x * x), x);
    return QLM_PIECE(far, qlm_bessel_wave0(size, 0), y);
}
