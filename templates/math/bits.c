/* The layout of a real, and operations on its bits. */
#define QLM_FRACTION_BITS QLM_BY_TYPE(23, 52)
#define QLM_BIAS QLM_BY_TYPE(127, 1023)

/* Adding this rounds a number to an integer and leaves that integer in the low bits of the sum. */
#define QLM_ROUNDER (QLM_R(1.5) / QLM_EPS)

#if QLM_LANES > 1
/* -a where b has its sign bit set, else a. */
QLM_INLINE qlm_lane qlm_times_sign(qlm_lane a, qlm_lane b) {
    return (qlm_lane)((qlm_word)a ^ ((qlm_word)b & QLM_SIGN_BIT));
}

/* The leading half of a's digits. The product of two such halves is exact, with or without an FMA. */
QLM_INLINE qlm_lane qlm_leading(qlm_lane a) {
    return (qlm_lane)((qlm_word)a & (~(qlm_uint)0 << QLM_BY_TYPE(12, 27)));
}
#elif defined(__AVR__)
QLM_INLINE qlm_lane qlm_times_sign(qlm_lane a, qlm_lane b) { return signbit(b) ? -a : a; }
#endif
