/* Needs: bits, polynomial, patch, quadrant_tables */
#if QLM_LANES > 1
/* An angle as n*pi/2 + r, with |r| <= pi/4. Inlined, the sine and cosine of one angle share all of this. */
typedef struct {
    qlm_lane sine, cosine; /* of r */
    qlm_word n;            /* in the low bits */
    qlm_mask odd;
    qlm_mask huge; /* n times a piece of pi/2 would not be exact */
} qlm_angle;

QLM_INLINE qlm_angle qlm_quadrant(qlm_lane x) {
    const qlm_lane rounded = x * QLM_R(0.63661977236758134) + QLM_ROUNDER, n = rounded - QLM_ROUNDER;
    qlm_lane r = x;
    QLM_UNROLL_FEW
    for (int i = 0; i < QLM_COUNT(qlm_half_pi); i++) r -= n * qlm_half_pi[i];
    const qlm_lane z = r * r;
    qlm_angle angle;
    angle.sine = (r * z) * QLM_POLYNOMIAL(z, qlm_sin_series) + r;
    angle.cosine = z * (z * QLM_POLYNOMIAL(z, qlm_cos_series) - QLM_R(0.5)) + QLM_R(1);
    angle.n = (qlm_word)rounded;
    angle.odd = qlm_ne((qlm_lane)((angle.n & 1u) << QLM_FRACTION_BITS), QLM_L(0));
    angle.huge = qlm_lt(QLM_L(QLM_BY_TYPE(12e3, 12e6)), qlm_abs(x));
    return angle;
}

/* -y where bit 1 of n is set, else y. */
QLM_INLINE qlm_lane qlm_half_turn(qlm_lane y, qlm_word n) {
    return qlm_times_sign(y, (qlm_lane)(n << (8 * QLM_REAL_BYTES - 2)));
}
#endif
