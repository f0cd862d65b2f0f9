/* Operations on lanes that are the same for every instruction set. */

QLM_INLINE int qlm_any(qlm_mask m) { return qlm_bits(m) != 0; }

#if QLM_LANES > 1

#define QLM_SIGN_BIT ((qlm_uint)1 << (8 * QLM_REAL_BYTES - 1))
#define QLM_SAME(i, value) value
QLM_INLINE qlm_lane qlm_splat(qlm_real a) { return QLM_VECTOR(qlm_lane, QLM_SAME, a); }
QLM_INLINE qlm_lane qlm_abs(qlm_lane a) { return (qlm_lane)((qlm_word)a & ~QLM_SIGN_BIT); }

QLM_INLINE unsigned qlm_count(qlm_mask m) {
    unsigned bits = qlm_bits(m), count = QLM_LANES;
    for (bits ^= QLM_ALL_BITS; bits; bits &= bits - 1) count--;
    return count;
}

/* Lane i takes the value of lane i ^ k. */
#define QLM_PARTNER(i, k) (((i) ^ (k)) % QLM_LANES)
#if defined(__clang__)
#define QLM_SWAP(v, k) __builtin_shufflevector(v, v, QLM_EACH(QLM_PARTNER, k))
#else
#define QLM_SWAP(v, k) __builtin_shuffle(v, QLM_VECTOR(qlm_word, QLM_PARTNER, k))
#endif

/* The sum over the lanes, in every lane. */
QLM_INLINE qlm_lane qlm_total(qlm_lane v) {
    if (QLM_LANES > 8) v += QLM_SWAP(v, 8);
    if (QLM_LANES > 4) v += QLM_SWAP(v, 4);
    if (QLM_LANES > 2) v += QLM_SWAP(v, 2);
    return qlm_splat(v[0] + v[1]);
}

#else

QLM_INLINE qlm_lane qlm_splat(qlm_real a) { return a; }
QLM_INLINE qlm_lane qlm_abs(qlm_lane a) { return QLM_LIBM(fabs)(a); }
QLM_INLINE unsigned qlm_count(qlm_mask m) { return qlm_bits(m); }
QLM_INLINE qlm_lane qlm_total(qlm_lane v) { return v; }

#endif

/* m ? a : 0 */
QLM_INLINE qlm_lane qlm_where(qlm_mask m, qlm_lane a) {
#if QLM_LANES > 1 && !defined(QLM_AVX512)
    return (qlm_lane)(m & (qlm_word)a);
#else
    return qlm_select(m, a, qlm_splat(0));
#endif
}

/* A constant in every lane. */
#define QLM_L(literal) qlm_splat(QLM_R(literal))

QLM_BRIEF qlm_mask qlm_finite(qlm_lane a) { return qlm_le(qlm_abs(a), qlm_splat(QLM_HUGE)); }

/* Defines `name` as libm's function, called for one lane after another. */
#if QLM_LANES > 1
#define QLM_FROM_LIBM(name, function)                                        \
    QLM_STATIC qlm_lane name(qlm_lane x) {                                   \
        for (int i = 0; i < QLM_LANES; i++) x[i] = QLM_LIBM(function)(x[i]); \
        return x;                                                            \
    }
#define QLM_FROM_LIBM_2(name, function)                                            \
    QLM_STATIC qlm_lane name(qlm_lane a, qlm_lane b) {                             \
        for (int i = 0; i < QLM_LANES; i++) a[i] = QLM_LIBM(function)(a[i], b[i]); \
        return a;                                                                  \
    }
#else
#define QLM_FROM_LIBM(name, function) \
    QLM_INLINE qlm_lane name(qlm_lane x) { return QLM_LIBM(function)(x); }
#define QLM_FROM_LIBM_2(name, function) \
    QLM_INLINE qlm_lane name(qlm_lane a, qlm_lane b) { return QLM_LIBM(function)(a, b); }
#endif
