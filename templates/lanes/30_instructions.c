/* Everything that differs between instruction sets. Builtins and single instructions stand in for
 * <immintrin.h>, which would add a third to the compile time.
 *
 *   qlm_lt, qlm_le, qlm_eq, qlm_ne   C's comparisons, as masks
 *   qlm_select(m, a, b)              m ? a : b
 *   qlm_bits(m), qlm_mask_of(bits)   a mask as an integer whose bit i is lane i, and back
 *   qlm_lower(a, b), qlm_higher      a < b ? a : b and a > b ? a : b, so b if either is NaN
 *   qlm_sqrt(a) */

#define QLM_ALL_BITS ((1u << QLM_LANES) - 1u)

#if QLM_FLOAT32
#define QLM_PACKED(head, tail) __builtin_ia32_##head##ps##tail
#define QLM_X86_TYPE "ps"
#define QLM_NEON_TYPE ".4s"
#else
#define QLM_PACKED(head, tail) __builtin_ia32_##head##pd##tail
#define QLM_X86_TYPE "pd"
#define QLM_NEON_TYPE ".2d"
#endif

#if defined(QLM_AVX512)

#if QLM_FLOAT32
typedef unsigned short qlm_opmask;
#else
typedef unsigned char qlm_opmask;
#endif
#define QLM_COMPARE(a, b, op, code) ((qlm_opmask)QLM_PACKED(cmp, 512_mask)(a, b, code, (qlm_opmask)-1, 4))
QLM_INLINE qlm_lane qlm_lower(qlm_lane a, qlm_lane b) {
    qlm_lane r;
    __asm__("vmin" QLM_X86_TYPE " %2, %1, %0" : "=v"(r) : "v"(a), "v"(b));
    return r;
}
QLM_INLINE qlm_lane qlm_higher(qlm_lane a, qlm_lane b) {
    qlm_lane r;
    __asm__("vmax" QLM_X86_TYPE " %2, %1, %0" : "=v"(r) : "v"(a), "v"(b));
    return r;
}
/* m ? a * 2^floor(b) : 0 */
QLM_INLINE qlm_lane qlm_scale(qlm_mask m, qlm_lane a, qlm_lane b) {
    qlm_lane r;
    __asm__("vscalef" QLM_X86_TYPE " %2, %1, %0%{%3%}%{z%}" : "=v"(r) : "v"(a), "v"(b), "Yk"((qlm_opmask)m));
    return r;
}
QLM_INLINE qlm_mask qlm_not_lt(qlm_lane a, qlm_lane b) { return QLM_COMPARE(a, b, , 21); }
/* table[index % (2 * QLM_LANES)] */
QLM_INLINE qlm_lane qlm_lookup(const qlm_real *table, qlm_word index) {
    const qlm_lane low = ((const qlm_loose *)table)[0], high = ((const qlm_loose *)table)[1];
    qlm_lane r = (qlm_lane)index;
    __asm__("vpermi2" QLM_X86_TYPE " %2, %1, %0" : "+v"(r) : "v"(low), "v"(high));
    return r;
}
QLM_INLINE qlm_lane qlm_sqrt(qlm_lane a) {
    __asm__("vsqrt" QLM_X86_TYPE " %0, %0" : "+v"(a));
    return a;
}
QLM_INLINE qlm_lane qlm_select(qlm_mask m, qlm_lane a, qlm_lane b) {
#if defined(__clang__)
    return QLM_PACKED(select, _512)((qlm_opmask)m, a, b);
#else
    return QLM_PACKED(blendm, _512_mask)(b, a, (qlm_opmask)m);
#endif
}

#elif QLM_LANES > 1

#define QLM_COMPARE(a, b, op, code) ((qlm_mask)(a op b))
#if QLM_VECTOR_BYTES == 32
#define QLM_SSE(name) QLM_PACKED(name, 256)
#else
#define QLM_SSE(name) QLM_PACKED(name, )
#endif
QLM_INLINE qlm_lane qlm_select(qlm_mask m, qlm_lane a, qlm_lane b) {
#if defined(QLM_X86) && QLM_VECTOR_BYTES == 32
    return QLM_SSE(blendv)(b, a, (qlm_lane)m);
#else
    return (qlm_lane)((m & (qlm_word)a) | (~m & (qlm_word)b));
#endif
}
QLM_INLINE qlm_lane qlm_sqrt(qlm_lane a) {
#if defined(QLM_X86) && defined(__AVX__)
    __asm__("vsqrt" QLM_X86_TYPE " %0, %0" : "+x"(a));
#elif defined(QLM_X86)
    __asm__("sqrt" QLM_X86_TYPE " %0, %0" : "+x"(a));
#elif defined(QLM_NEON)
    __asm__("fsqrt %0" QLM_NEON_TYPE ", %0" QLM_NEON_TYPE : "+w"(a));
#elif defined(QLM_WASM)
    a = QLM_BY_TYPE(__builtin_wasm_sqrt_f32x4, __builtin_wasm_sqrt_f64x2)(a);
#else
    for (int i = 0; i < QLM_LANES; i++) a[i] = QLM_LIBM(sqrt)(a[i]);
#endif
    return a;
}

#else

#define QLM_COMPARE(a, b, op, code) ((qlm_mask)(a op b))
QLM_INLINE qlm_lane qlm_select(qlm_mask m, qlm_lane a, qlm_lane b) { return m & 1u ? a : b; }
QLM_INLINE qlm_lane qlm_sqrt(qlm_lane a) { return QLM_LIBM(sqrt)(a); }

#endif

/* The same value, in a register by this point. GCC would otherwise load it again for each use, and pull apart the
   steps of chains that were interleaved. */
QLM_INLINE qlm_lane qlm_pinned(qlm_lane a) {
#if defined(QLM_X86) && !defined(__clang__)
    __asm__ volatile("" : "+v"(a));
#endif
    return a;
}

QLM_BRIEF qlm_mask qlm_lt(qlm_lane a, qlm_lane b) { return QLM_COMPARE(a, b, <, 17); }
QLM_BRIEF qlm_mask qlm_le(qlm_lane a, qlm_lane b) { return QLM_COMPARE(a, b, <=, 18); }
QLM_BRIEF qlm_mask qlm_eq(qlm_lane a, qlm_lane b) { return QLM_COMPARE(a, b, ==, 0); }
QLM_BRIEF qlm_mask qlm_ne(qlm_lane a, qlm_lane b) { return QLM_COMPARE(a, b, !=, 4); }

#if defined(QLM_X86) && !defined(QLM_AVX512)
QLM_INLINE qlm_lane qlm_lower(qlm_lane a, qlm_lane b) { return QLM_SSE(min)(a, b); }
QLM_INLINE qlm_lane qlm_higher(qlm_lane a, qlm_lane b) { return QLM_SSE(max)(a, b); }
#elif !defined(QLM_AVX512)
QLM_BRIEF qlm_lane qlm_lower(qlm_lane a, qlm_lane b) { return qlm_select(qlm_lt(a, b), a, b); }
QLM_BRIEF qlm_lane qlm_higher(qlm_lane a, qlm_lane b) { return qlm_select(qlm_lt(b, a), a, b); }
#endif

#if QLM_LANES == 1 || defined(QLM_AVX512)
QLM_INLINE unsigned qlm_bits(qlm_mask m) { return m & QLM_ALL_BITS; }
QLM_INLINE qlm_mask qlm_mask_of(unsigned bits) { return (qlm_mask)bits; }
#else
#define QLM_LANE_BIT(i, unused) 1u << (i)
QLM_INLINE unsigned qlm_bits(qlm_mask m) {
#if defined(QLM_X86)
    return (unsigned)QLM_SSE(movmsk)((qlm_lane)m);
#elif defined(QLM_WASM)
    typedef __typeof__(QLM_BY_TYPE(0, 0LL)) word __attribute__((vector_size(16)));
    return (unsigned)QLM_BY_TYPE(__builtin_wasm_bitmask_i32x4, __builtin_wasm_bitmask_i64x2)((word)m);
#else
    const qlm_word bit = m & QLM_VECTOR(qlm_word, QLM_LANE_BIT, 0);
    qlm_uint bits = 0;
    for (int i = 0; i < QLM_LANES; i++) bits |= bit[i];
    return (unsigned)bits;
#endif
}
QLM_INLINE qlm_mask qlm_mask_of(unsigned bits) {
    const qlm_word bit = {QLM_EACH(QLM_LANE_BIT, 0)};
    return (qlm_mask)((bit & (qlm_uint)bits) == bit);
}
#endif
