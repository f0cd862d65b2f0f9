/* Needs: sine_integrals, sign */
QLM_STATIC qlm_lane qlm_si(qlm_lane x) {
    const qlm_mask far = qlm_lt(QLM_SINE_INTEGRAL_SPLIT, qlm_abs(x));
    const qlm_lane y = x * QLM_FITTED(x * x, qlm_si_near);
    return QLM_PIECE(far, qlm_sign(x) * (QLM_R(1.5707963267948966) + qlm_sine_integral_wave(qlm_abs(x), 0)), y);
}
