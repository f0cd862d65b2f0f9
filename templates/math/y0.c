/* Needs: bessel_waves, log_half */
/* Near 0, Y0(x) = 2/pi log(x/2) J0(x) + a series in x^2. */
QLM_STATIC qlm_lane qlm_y0(qlm_lane x) {
    const qlm_mask far = qlm_lt(QLM_WAVE_SPLIT, x);
    const qlm_real two_over_pi = QLM_R(0.63661977236758134);
    const qlm_lane z = x * x;
    qlm_lane y = x;
    if (qlm_any(~far)) y = two_over_pi * qlm_log_half(x) * qlm_j0_series(z) + QLM_FITTED(z, qlm_y0_near);
    return QLM_PIECE(far, qlm_bessel_wave0(x, 1), y);
}
