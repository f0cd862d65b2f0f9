/* Needs: bits, polynomial, exp_tables */
/* exp(x) = 2^n * exp(r), with r = x - n*log(2) small.
 * qlm_exp_tail gives exp(x + tail), for a tail of the order of x's last digit. */

#define QLM_LOG2_E QLM_R(1.4426950408889634)
#define QLM_EXP_LOWEST QLM_R(QLM_BY_TYPE(-104.0, -745.2)) /* Below this, exp rounds to 0. */

#if defined(QLM_AVX512)

/* n is a multiple of 1/16 (1/32 in float32), and 2^frac(n) comes from two registers. A huge x needs no
 * clamp: the polynomial has even degree and stays positive, and vscalef turns even NaN * 2^inf into inf. */
QLM_INLINE qlm_lane qlm_exp_tail(qlm_lane x, qlm_lane tail) {
    const qlm_real rounder = QLM_ROUNDER / (2 * QLM_LANES);
    const qlm_lane z = x * QLM_LOG2_E + rounder, n = z - rounder;
    const qlm_lane r = x - n * qlm_exp_ln2[0] - n * qlm_exp_ln2[1] + tail;
    const qlm_lane power = qlm_lookup(qlm_exp_powers, (qlm_word)z);
    const qlm_lane y = (power * r) * QLM_POLYNOMIAL(r, qlm_exp_near) + power;
    /* Masking out the lanes that round to 0 spares them the CPU's slow path for underflow. */
    return qlm_scale(qlm_not_lt(x, qlm_splat(QLM_EXP_LOWEST)), y, n);
}

#elif QLM_LANES > 1

#define QLM_EXP_ORDINARY QLM_L(QLM_BY_TYPE(87.0, 708.0)) /* Within this, 2^n is a normal number. */
#define QLM_EXP_ROUNDER (QLM_ROUNDER + QLM_BIAS)

/* n is an integer. Near the ends of the range 2^n comes as two factors, so that the product overflows and
 * underflows as it should. Elsewhere one will do, and gives the same bits. */
QLM_INLINE qlm_lane qlm_exp_tail(qlm_lane x, qlm_lane tail) {
    const qlm_lane z = x * QLM_LOG2_E + QLM_EXP_ROUNDER, n = z - QLM_EXP_ROUNDER;
    const qlm_lane r = x - n * qlm_exp_ln2[0] - n * qlm_exp_ln2[1] + tail;
    const qlm_lane y = (r * r) * QLM_POLYNOMIAL(r, qlm_exp_far) + (r + QLM_R(1.0));
    if (__builtin_expect(!qlm_any(qlm_lt(QLM_EXP_ORDINARY, qlm_abs(x))), 1))
        return y * (qlm_lane)((qlm_word)z << QLM_FRACTION_BITS);

    const qlm_word both = (qlm_word)z + QLM_BIAS, half = (both >> 1) << QLM_FRACTION_BITS;
    const qlm_mask vanishes = qlm_lt(x, qlm_splat(QLM_EXP_LOWEST));
    /* Zeroing before the last product spares those lanes the CPU's slow path for underflow. */
    const qlm_lane product = (qlm_lane)((qlm_word)(y * (qlm_lane)half) & ~vanishes) *
                             (qlm_lane)(((both << QLM_FRACTION_BITS) - half) & ~vanishes);
    return qlm_select(qlm_lt(QLM_L(QLM_BY_TYPE(89.0, 710.0)), x), qlm_splat(QLM_INF), product);
}

#endif

#if QLM_LANES > 1
/* Adding -0 changes nothing, so the compiler drops it. */
QLM_INLINE qlm_lane qlm_exp(qlm_lane x) { return qlm_exp_tail(x, QLM_L(-0.0)); }
#else
QLM_FROM_LIBM(qlm_exp, exp)
QLM_INLINE qlm_lane qlm_exp_tail(qlm_lane x, qlm_lane tail) { return qlm_exp(x) * (1 + tail); }
#endif
