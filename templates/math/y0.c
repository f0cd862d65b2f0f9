/* Needs: bessel_waves, log_half */
/* Near 0, Y0(x) = 2/pi log(x/2) J0(x) + a series in x^2. */
QLM_STATIC qlm_lane qlm_y0(qlm_lane x) {
    const qlm_mask far = qlm_lt(QLM_WAVE_SPLIT, x);
    qlm_lane y = x * x;
    y = QLM_PIECE(~far, QLM_R(0.63661977236758134) * qlm_log_half(x) * qlm_j0_series(y) + QLM_FITTED(y, qlm_y0_near), x);
    return QLM_PIECE(far, qlm_bessel_wave0(x, 1), y);
}
