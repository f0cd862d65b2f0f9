/* Needs: bits, polynomial, log_tables */
#if QLM_LANES > 1
/* Returns f and sets k so that a positive, normal x is 2^k * (1 + f), with 1 + f within sqrt(2) of 1. */
QLM_INLINE qlm_lane qlm_log_split(qlm_lane x, qlm_lane *k) {
    const qlm_word one = (qlm_word)QLM_L(1), lowest = (qlm_word)QLM_L(0.70710678118654752);
    const qlm_word exponent = ((qlm_word)x + (one - lowest)) >> QLM_FRACTION_BITS;
    *k = (qlm_lane)(exponent | (qlm_word)qlm_splat(QLM_ROUNDER)) - (QLM_ROUNDER + QLM_BIAS);
    return (qlm_lane)((qlm_word)x + one - (exponent << QLM_FRACTION_BITS)) - QLM_R(1);
}

/* k*log(2) + log(1 + f) + tail, where log(1 + f) = 2 atanh(s) = f - f^2/2 + s*(f^2/2 + O(s^2)). */
QLM_INLINE qlm_lane qlm_log_join(qlm_lane k, qlm_lane f, qlm_lane tail) {
    const qlm_lane s = f / (f + QLM_R(2)), z = s * s, half_square = QLM_R(0.5) * f * f;
    const qlm_lane low = s * (half_square + z * QLM_POLYNOMIAL(z, qlm_log_series)) + (k * qlm_log_ln2[1] + tail);
    return k * qlm_log_ln2[0] + (f - (half_square - low));
}

/* y where x is positive and finite, and log(x) elsewhere. */
QLM_INLINE qlm_lane qlm_log_limits(qlm_lane x, qlm_lane y) {
    const qlm_lane below = qlm_select(qlm_eq(x, QLM_L(0)), qlm_splat(-QLM_INF), qlm_splat(QLM_NAN));
    return qlm_select(qlm_lt(QLM_L(0), x), qlm_select(qlm_lt(x, qlm_splat(QLM_INF)), y, x), below);
}

/* For an x that is known to be positive and normal. */
QLM_INLINE qlm_lane qlm_log_normal(qlm_lane x) {
    qlm_lane k;
    const qlm_lane f = qlm_log_split(x, &k);
    return qlm_log_join(k, f, QLM_L(-0.0));
}

QLM_INLINE qlm_lane qlm_log(qlm_lane x) {
    const qlm_mask subnormal = qlm_lt(x, qlm_splat(QLM_TINY));
    qlm_lane k;
    const qlm_lane f = qlm_log_split(qlm_select(subnormal, x * (1 / QLM_EPS), x), &k);
    k = qlm_select(subnormal, k - QLM_R(QLM_FRACTION_BITS), k);
    return qlm_log_limits(x, qlm_log_join(k, f, QLM_L(-0.0)));
}
#else
QLM_FROM_LIBM(qlm_log, log)
#define qlm_log_normal qlm_log
#endif
