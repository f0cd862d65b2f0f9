/* Needs: bessel_waves, log_half */
/* Near 0, Y1(x) = 2/pi (log(x/2) J1(x) - 1/x) + an odd series. */
QLM_STATIC qlm_lane qlm_y1(qlm_lane x) {
    const qlm_real two_over_pi = QLM_R(0.63661977236758134);
    const qlm_mask far = qlm_lt(QLM_WAVE_SPLIT, x);
    qlm_lane y = x;
    if (qlm_any(~far)) {
        const qlm_lane z = x * x, odd = two_over_pi * qlm_log_half(x) * qlm_jinc_series(z) + QLM_FITTED(z, qlm_y1_near);
        y = qlm_where(qlm_ne(x, QLM_L(0)), x * odd) - two_over_pi / qlm_abs(x);
    }
    return QLM_PIECE(far, qlm_bessel_wave1(x, 1), y);
}
