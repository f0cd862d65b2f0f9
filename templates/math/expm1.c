/* Needs: bits, polynomial, expm1_tables */
#if QLM_LANES > 1
/* expm1(x) = 2^n * expm1(r) + (2^n - 1), with r = x - n*log(2). It is formed halved, as 2^n may overflow. */
QLM_INLINE qlm_lane qlm_expm1(qlm_lane x) {
    const qlm_real rounder = QLM_ROUNDER + (QLM_BIAS - 1);
    const qlm_lane t = qlm_higher(QLM_L(-40), qlm_lower(QLM_L(QLM_BY_TYPE(89.0, 710.0)), x));
    const qlm_lane z = t * QLM_R(1.4426950408889634) + rounder, n = z - rounder;
    const qlm_lane r = t - n * qlm_expm1_ln2[0] - n * qlm_expm1_ln2[1];
    const qlm_lane part = (r * r) * QLM_POLYNOMIAL(r, qlm_expm1_series) + r;
    const qlm_lane half_power = (qlm_lane)((qlm_word)z << QLM_FRACTION_BITS);
    const qlm_lane half = half_power * part + (half_power - QLM_R(0.5));
    return qlm_select(qlm_eq(n, QLM_L(0)), part, half + half);
}
#elif defined(__AVR__)
/* avr-libc has none. Near 0, expm1(x) = x (u - 1)/log(u), with u = exp(x) as it was rounded. */
QLM_STATIC qlm_lane qlm_expm1(qlm_lane x) {
    const qlm_lane u = QLM_LIBM(exp)(x);
    return u == 1 ? x : qlm_abs(x) < 1 ? (u - 1) * (x / QLM_LIBM(log)(u)) : u - 1;
}
#else
QLM_FROM_LIBM(qlm_expm1, expm1)
#endif
