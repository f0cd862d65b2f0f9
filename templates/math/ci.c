/* Needs: sine_integrals, log */
QLM_STATIC qlm_lane qlm_ci(qlm_lane x) {
    const qlm_mask far = qlm_lt(QLM_SINE_INTEGRAL_SPLIT, x);
    const qlm_lane y = QLM_PIECE(~far, qlm_log(x) + QLM_FITTED(x * x, qlm_ci_near), x);
    return QLM_PIECE(far, qlm_sine_integral_wave(x, 1), y);
}
