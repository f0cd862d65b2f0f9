/* Needs: exp, log, patch, pow_tables */
#if QLM_LANES > 1
/* log(x) as the result plus *low, to about ten more bits than a real holds. The result is a leading half.
 * With x = 2^k * (1 + f) and s = f/(2 + f), log(1 + f) = 2/3 * s * (3 + s^2 + O(s^4)). */
QLM_INLINE qlm_lane qlm_long_log(qlm_lane x, qlm_lane *low) {
    qlm_lane k;
    const qlm_lane f = qlm_log_split(x, &k);
    const qlm_lane d = f + QLM_R(2), d_high = qlm_leading(d), d_low = f - (d_high - QLM_R(2));
    const qlm_lane inverse = QLM_R(1) / d, s = f * inverse, z = s * s;
    const qlm_lane s_high = qlm_leading(s), s_low = (f - s_high * d_high - s_high * d_low) * inverse;

    const qlm_lane square = s_high * s_high;
    const qlm_lane rest = (z * z) * QLM_POLYNOMIAL(z, qlm_pow_series) + s_low * (s_high + s);
    const qlm_lane t_high = qlm_leading(square + QLM_R(3) + rest), t_low = rest - (t_high - QLM_R(3) - square);

    const qlm_lane u = s_high * t_high, v = s_low * t_high + t_low * s;
    const qlm_lane p_high = qlm_leading(u + v), p_low = v - (p_high - u);

    const qlm_lane whole = k * qlm_log_ln2[0], part = p_high * qlm_pow_two_thirds[0];
    const qlm_lane tail = p_high * qlm_pow_two_thirds[1] + p_low * QLM_R(2.0 / 3) + k * qlm_log_ln2[1];
    const qlm_lane high = qlm_leading(whole + part + tail);
    *low = tail - (high - whole - part);
    return high;
}

/* a^b = exp(b*log(a)). libm takes a base that is not positive and normal, and an absurd exponent. */
QLM_INLINE qlm_lane qlm_pow(qlm_lane a, qlm_lane b) {
    qlm_lane log_low;
    const qlm_lane log_high = qlm_long_log(a, &log_low), b_high = qlm_leading(b);
    const qlm_lane high = b_high * log_high, low = (b - b_high) * log_high + b * log_low, sum = high + low;
    const qlm_mask usual = qlm_le(qlm_splat(QLM_TINY), a) & qlm_lt(a, qlm_splat(QLM_INF)) &
                           qlm_lt(qlm_abs(sum), QLM_L(1e4));
    return qlm_patch_2(~usual, qlm_exp_tail(sum, low - (sum - high)), QLM_LIBM(pow), a, b);
}
#else
QLM_FROM_LIBM_2(qlm_pow, pow)
#endif
