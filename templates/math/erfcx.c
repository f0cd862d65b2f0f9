/* Needs: exp, erfcx_tables */
/* exp(sign * x^2) for x >= 0, without the rounding error of x^2, which exp would magnify. */
QLM_INLINE qlm_lane qlm_exp_square(qlm_real sign, qlm_lane x) {
    const qlm_real rounder = QLM_ROUNDER / QLM_BY_TYPE(128, 1048576);
    x = qlm_lower(QLM_L(30), x);
    const qlm_lane shifted = x + rounder, head = shifted - rounder;
    const qlm_lane high = head * head, low = (x - head) * (x + head), sum = high + low;
    return qlm_exp_tail(sign * sum, sign * (low - (sum - high)));
}

/* For x >= 0, (1 + 2x) erfcx(x) stays between 1 and 1.3 and is smooth in u = x/(x + pivot). */
QLM_STATIC qlm_lane qlm_erfcx_positive(qlm_lane x) {
    const qlm_lane finite = qlm_lower(qlm_splat(QLM_HUGE), x), u = finite / (finite + qlm_erfcx_pivot[0]);
    const qlm_lane rise = u * QLM_POLYNOMIAL(u + u - QLM_R(1), qlm_erfcx_series);
    return (QLM_R(0.5) * rise + QLM_R(0.5)) / (x + QLM_R(0.5));
}

/* erfcx(x) = exp(x^2) erfc(x) = 2 exp(x^2) - erfcx(-x) */
QLM_STATIC qlm_lane qlm_erfcx(qlm_lane x) {
    const qlm_lane size = qlm_abs(x), y = qlm_erfcx_positive(size);
    const qlm_mask negative = qlm_lt(x, QLM_L(0));
    return qlm_any(negative) ? qlm_select(negative, QLM_R(2) * qlm_exp_square(1, size) - y, y) : y;
}
