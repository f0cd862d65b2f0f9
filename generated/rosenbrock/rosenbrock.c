/* rosenbrock.c: written by qlm_codegen for the model rosenbrock. Edits will be lost. */
/* 10*(v - u**2) */
/* 1 - u */

#include "rosenbrock.h"

/* ---- The model's shape, and the solver's names for the public types ---- */

#include <string.h>

#define QLM_FLOAT32 0
#define QLM_N 2
#define QLM_OUTPUTS 2
#define QLM_COLUMNS 0
#define QLM_RIVALS 3
#ifndef QLM_MAX_LANE_BYTES
#define QLM_MAX_LANE_BYTES 64
#endif

typedef rosenbrock_options qlm_options;
typedef rosenbrock_result qlm_result;
typedef rosenbrock_status qlm_status;
enum { QLM_CONVERGED, QLM_MAX_ITERATIONS, QLM_STALLED, QLM_FLAT, QLM_NOT_FINITE, QLM_BAD_DATA,
       QLM_TOO_FEW_POINTS, QLM_BAD_INPUT, QLM_OUT_OF_RANGE, QLM_INTERRUPTED };
enum { QLM_ADAPTIVE, QLM_PAPER, QLM_GAUSS_NEWTON, QLM_STEEPEST_DESCENT };
enum { QLM_LINEAR, QLM_HUBER, QLM_SOFT_L1, QLM_CAUCHY, QLM_POISSON };
enum { QLM_FREE, QLM_FIXED, QLM_BOUND, QLM_UNIDENTIFIABLE };
enum { QLM_NO_FAULT, QLM_RUNS_AWAY, QLM_NO_EFFECT, QLM_UNSETTLED, QLM_DROWNED };
enum { QLM_START_COLD = 0, QLM_START_WARM = 1, QLM_START_INTERIM = 2 };

typedef struct {
    double values[QLM_N];
    double q[QLM_N];
    double sse;
    double damping;
} qlm_iterate;

typedef struct {
    double values[QLM_N];
    double sse;
} qlm_rival;

/* The real type, and what the compiler is told about functions and loops. */

#include <float.h>
#include <math.h>
#include <stddef.h>
#include <stdint.h>

#if QLM_FLOAT32
typedef float qlm_real;
#define QLM_R(literal) ((float)(literal))
#define QLM_LIBM(name) name##f
#define QLM_REAL_BYTES 4
#define QLM_EPS FLT_EPSILON
#define QLM_TINY FLT_MIN
#define QLM_HUGE FLT_MAX
#else
typedef double qlm_real;
#define QLM_R(literal) ((double)(literal))
#define QLM_LIBM(name) name
#define QLM_REAL_BYTES 8
#define QLM_EPS DBL_EPSILON
#define QLM_TINY DBL_MIN
#define QLM_HUGE DBL_MAX
#endif
#define QLM_INF ((qlm_real)INFINITY)
#define QLM_NAN ((qlm_real)NAN)

#if defined(__FAST_MATH__) || (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__)
#error "Compile this file without -ffast-math: it would delete the checks for NaN and infinity."
#elif defined(__ASSOCIATIVE_MATH__) || defined(_M_FP_FAST)
#error "Compile this file without -ffast-math, -funsafe-math-optimizations or -fassociative-math: they reorder its sums."
#endif
/* Clang has no macro for such flags, but can be told not to reorder. qlm_is_built_strictly catches the rest. */
#if defined(__clang__) && __clang_major__ >= 13
#pragma clang fp reassociate(off)
#endif

#if defined(__GNUC__)
#if defined(__OPTIMIZE_SIZE__) && !defined(__x86_64__) && !defined(__aarch64__)
#define QLM_INLINE static inline __attribute__((unused))
#else
#define QLM_INLINE static inline __attribute__((always_inline, unused))
#endif
#define QLM_STATIC static __attribute__((noinline, unused))
#define QLM_RARE __attribute__((cold))
#define QLM_TABLE static const qlm_real __attribute__((unused))
#else
#define QLM_INLINE static inline
#define QLM_STATIC static
#define QLM_RARE
#define QLM_TABLE static const qlm_real
#endif
#define QLM_COLD QLM_STATIC QLM_RARE

/* What one part offers to the others. It stays private unless the parts are compiled apart. */
#ifdef QLM_APART
#define QLM_ENTRY
#define QLM_CONSTANT const
#else
#define QLM_ENTRY QLM_STATIC
#define QLM_CONSTANT static const
#endif

/* A lane holds one real for each of QLM_LANES independent computations: the widest vector that the
 * target has and QLM_MAX_LANE_BYTES allows, or else one plain real.
 * -DQLM_GENERIC_LANE_BYTES=64 forces a width that the target lacks, for tests. */

#ifndef QLM_MAX_LANE_BYTES
#define QLM_MAX_LANE_BYTES 64
#endif

#if defined(QLM_GENERIC_LANE_BYTES)
#define QLM_LANE_BYTES QLM_GENERIC_LANE_BYTES
#elif !defined(__GNUC__) || QLM_MAX_LANE_BYTES < 16
#define QLM_LANE_BYTES QLM_REAL_BYTES
#elif defined(__x86_64__) && defined(__SSE2__)
#define QLM_X86
#if (defined(_WIN32) || defined(__CYGWIN__)) && !defined(__clang__)
#define QLM_LANE_BYTES 16 /* GCC on Windows cannot align the stack any further. */
#elif defined(__AVX512F__) && QLM_MAX_LANE_BYTES >= 64
#define QLM_AVX512
#define QLM_LANE_BYTES 64
#elif defined(__AVX2__) && QLM_MAX_LANE_BYTES >= 32
#define QLM_LANE_BYTES 32
#else
#define QLM_LANE_BYTES 16
#endif
#elif defined(__aarch64__) && defined(__ARM_NEON)
#define QLM_NEON
#define QLM_LANE_BYTES 16
#else
#define QLM_LANE_BYTES QLM_REAL_BYTES
#endif

#define QLM_LANES (QLM_LANE_BYTES / QLM_REAL_BYTES)

#if QLM_LANES > 1
#if QLM_FLOAT32
typedef uint32_t qlm_uint;
#else
typedef uint64_t qlm_uint;
#endif
typedef qlm_real qlm_lane __attribute__((vector_size(QLM_LANE_BYTES)));
/* A lane anywhere in the caller's arrays. */
typedef qlm_real qlm_loose __attribute__((vector_size(QLM_LANE_BYTES), aligned(QLM_REAL_BYTES), may_alias));
/* The bits of a lane. */
typedef qlm_uint qlm_word __attribute__((vector_size(QLM_LANE_BYTES)));
#define QLM_AT(v, i) ((v)[i])
#else
typedef qlm_real qlm_lane;
typedef qlm_real qlm_loose;
#define QLM_AT(v, i) (*((void)(i), &(v)))
#endif

/* One truth value a lane. Combine masks with & | ~ and read them through the functions below. */
#if QLM_LANES == 1 || defined(QLM_AVX512)
typedef unsigned qlm_mask;
#else
typedef qlm_word qlm_mask;
#endif

/* f(0, k), f(1, k) and so on, for every lane. */
#define QLM_EACH_2(f, i, k) f(i, k), f(i + 1, k)
#define QLM_EACH_4(f, i, k) QLM_EACH_2(f, i, k), QLM_EACH_2(f, i + 2, k)
#define QLM_EACH_8(f, i, k) QLM_EACH_4(f, i, k), QLM_EACH_4(f, i + 4, k)
#if QLM_LANES == 2
#define QLM_EACH(f, k) QLM_EACH_2(f, 0, k)
#elif QLM_LANES == 4
#define QLM_EACH(f, k) QLM_EACH_4(f, 0, k)
#elif QLM_LANES == 8
#define QLM_EACH(f, k) QLM_EACH_8(f, 0, k)
#elif QLM_LANES == 16
#define QLM_EACH(f, k) QLM_EACH_8(f, 0, k), QLM_EACH_8(f, 8, k)
#endif

/* Unrolling keeps a small model's matrices in registers. Scalar targets want small code instead. */
#if QLM_LANES == 1 || QLM_N > 10 || !defined(__OPTIMIZE__)
#define QLM_UNROLL
#elif defined(__clang__)
#pragma clang diagnostic ignored "-Wpass-failed"
#define QLM_UNROLL _Pragma("unroll")
#elif __GNUC__ >= 8
#define QLM_UNROLL _Pragma("GCC unroll 100")
#else
#define QLM_UNROLL
#endif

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
#if QLM_LANE_BYTES == 32
#define QLM_SSE(name) QLM_PACKED(name, 256)
#else
#define QLM_SSE(name) QLM_PACKED(name, )
#endif
QLM_INLINE qlm_lane qlm_select(qlm_mask m, qlm_lane a, qlm_lane b) {
#if defined(QLM_X86) && QLM_LANE_BYTES == 32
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

QLM_INLINE qlm_mask qlm_lt(qlm_lane a, qlm_lane b) { return QLM_COMPARE(a, b, <, 17); }
QLM_INLINE qlm_mask qlm_le(qlm_lane a, qlm_lane b) { return QLM_COMPARE(a, b, <=, 18); }
QLM_INLINE qlm_mask qlm_eq(qlm_lane a, qlm_lane b) { return QLM_COMPARE(a, b, ==, 0); }
QLM_INLINE qlm_mask qlm_ne(qlm_lane a, qlm_lane b) { return QLM_COMPARE(a, b, !=, 4); }

#if defined(QLM_X86) && !defined(QLM_AVX512)
QLM_INLINE qlm_lane qlm_lower(qlm_lane a, qlm_lane b) { return QLM_SSE(min)(a, b); }
QLM_INLINE qlm_lane qlm_higher(qlm_lane a, qlm_lane b) { return QLM_SSE(max)(a, b); }
#elif !defined(QLM_AVX512)
QLM_INLINE qlm_lane qlm_lower(qlm_lane a, qlm_lane b) { return qlm_select(qlm_lt(a, b), a, b); }
QLM_INLINE qlm_lane qlm_higher(qlm_lane a, qlm_lane b) { return qlm_select(qlm_lt(b, a), a, b); }
#endif

#if QLM_LANES == 1 || defined(QLM_AVX512)
QLM_INLINE unsigned qlm_bits(qlm_mask m) { return m & QLM_ALL_BITS; }
QLM_INLINE qlm_mask qlm_mask_of(unsigned bits) { return bits; }
#else
#define QLM_LANE_BIT(i, unused) 1u << (i)
QLM_INLINE unsigned qlm_bits(qlm_mask m) {
#if defined(QLM_X86)
    return (unsigned)QLM_SSE(movmsk)((qlm_lane)m);
#else
    const qlm_word bit = m & (qlm_word){QLM_EACH(QLM_LANE_BIT, 0)};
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

/* Operations on lanes that are the same for every instruction set. */

QLM_INLINE int qlm_any(qlm_mask m) { return qlm_bits(m) != 0; }

#if QLM_LANES > 1

#define QLM_SIGN_BIT ((qlm_uint)1 << (8 * QLM_REAL_BYTES - 1))
#define QLM_SAME(i, value) value
QLM_INLINE qlm_lane qlm_splat(qlm_real a) { return (qlm_lane){QLM_EACH(QLM_SAME, a)}; }
QLM_INLINE qlm_lane qlm_abs(qlm_lane a) { return (qlm_lane)((qlm_word)a & ~QLM_SIGN_BIT); }

/* Lane i takes the value of lane i ^ k. */
#define QLM_PARTNER(i, k) (((i) ^ (k)) % QLM_LANES)
#if defined(__clang__)
#define QLM_SWAP(v, k) __builtin_shufflevector(v, v, QLM_EACH(QLM_PARTNER, k))
#else
#define QLM_SWAP(v, k) __builtin_shuffle(v, (qlm_word){QLM_EACH(QLM_PARTNER, k)})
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
QLM_INLINE qlm_lane qlm_total(qlm_lane v) { return v; }

#endif

/* A constant in every lane. */
#define QLM_L(literal) qlm_splat(QLM_R(literal))

QLM_INLINE qlm_mask qlm_finite(qlm_lane a) { return qlm_le(qlm_abs(a), qlm_splat(QLM_HUGE)); }

/* Define qlm_<name> as libm's function, called for one lane after another. */
#if QLM_LANES > 1
#define QLM_FROM_LIBM(name, function)                                       \
    QLM_STATIC qlm_lane qlm_##name(qlm_lane x) {                            \
        for (int i = 0; i < QLM_LANES; i++) x[i] = QLM_LIBM(function)(x[i]); \
        return x;                                                           \
    }
#define QLM_FROM_LIBM_2(name, function)                                           \
    QLM_STATIC qlm_lane qlm_##name(qlm_lane a, qlm_lane b) {                      \
        for (int i = 0; i < QLM_LANES; i++) a[i] = QLM_LIBM(function)(a[i], b[i]); \
        return a;                                                                 \
    }
#else
#define QLM_FROM_LIBM(name, function) \
    QLM_INLINE qlm_lane qlm_##name(qlm_lane x) { return QLM_LIBM(function)(x); }
#define QLM_FROM_LIBM_2(name, function) \
    QLM_INLINE qlm_lane qlm_##name(qlm_lane a, qlm_lane b) { return QLM_LIBM(function)(a, b); }
#endif

/* The layout of a real, and operations on its bits. */
#if QLM_FLOAT32
#define QLM_BY_TYPE(single, wide) (single)
#else
#define QLM_BY_TYPE(single, wide) (wide)
#endif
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
#endif

/* Constants derived by qlm_codegen's tests/math_tables.py. */
#if QLM_FLOAT32
QLM_TABLE qlm_exp_ln2[] = {0.6933594f, -0.00021219444f};
QLM_TABLE qlm_exp_powers[] = {1.0f, 1.0218972f, 1.0442737f, 1.0671405f, 1.0905077f, 1.1143868f, 1.1387886f,
    1.1637249f, 1.1892071f, 1.2152474f, 1.2418578f, 1.269051f, 1.2968396f, 1.3252367f, 1.3542556f, 1.38391f,
    1.4142135f, 1.4451808f, 1.4768262f, 1.5091645f, 1.5422108f, 1.5759809f, 1.6104903f, 1.6457555f,
    1.6817929f, 1.7186193f, 1.7562522f, 1.7947091f, 1.8340081f, 1.8741677f, 1.9152066f, 1.9571441f};
QLM_TABLE qlm_exp_near[] = {1.0000147f, 0.5000049f};
QLM_TABLE qlm_exp_far[] = {0.49999994f, 0.1666652f, 0.04166839f, 0.008368773f, 0.0013814721f};
#else
QLM_TABLE qlm_exp_ln2[] = {0.6931471805582987, 1.6465949582897082e-12};
QLM_TABLE qlm_exp_powers[] = {1.0, 1.0442737824274138, 1.0905077326652577, 1.1387886347566916,
    1.189207115002721, 1.241857812073484, 1.2968395546510096, 1.3542555469368927, 1.4142135623730951,
    1.4768261459394993, 1.5422108254079407, 1.6104903319492543, 1.681792830507429, 1.7562521603732995,
    1.8340080864093424, 1.9152065613971474};
QLM_TABLE qlm_exp_near[] = {1.0000000000000022, 0.5000000000000008, 0.16666666662833343, 0.04166666665846725,
    0.00833349650835765, 0.0013889143951868357};
QLM_TABLE qlm_exp_far[] = {0.5000000000000011, 0.1666666666666641, 0.04166666666652924, 0.00833333333349542,
    0.001388888894390832, 0.0001984126950518995, 2.480149277784249e-05, 2.7557586983025524e-06,
    2.763037327521043e-07, 2.5000071248780738e-08};
#endif

#define QLM_COUNT(table) ((int)(sizeof(table) / sizeof(table)[0]))

#if QLM_LANES == 1 || !defined(__OPTIMIZE__)
#define QLM_UNROLL_TABLE
#elif defined(__clang__)
#define QLM_UNROLL_TABLE _Pragma("unroll")
#elif __GNUC__ >= 8
#define QLM_UNROLL_TABLE _Pragma("GCC unroll 16")
#else
#define QLM_UNROLL_TABLE
#endif

/* c[0] + c[1]*x + ... by Horner's rule. A long one runs as two chains in x*x, to halve the latency. */
#define QLM_POLYNOMIAL(x, table) qlm_polynomial(x, table, QLM_COUNT(table))
QLM_INLINE qlm_lane qlm_polynomial(qlm_lane x, const qlm_real *c, int count) {
    qlm_lane a = qlm_splat(c[count - 1]), b = qlm_splat(c[count - 2]);
    if (count <= 6) {
        QLM_UNROLL_TABLE
        for (int i = count - 2; i >= 0; i--) a = a * x + c[i];
        return a;
    }
    const qlm_lane square = x * x;
    QLM_UNROLL_TABLE
    for (int i = count - 3; i > 0; i -= 2) {
        a = a * square + c[i];
        b = b * square + c[i - 1];
    }
    return count % 2 ? (a * square + b * x) + c[0] : a * x + b;
}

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

/* n is an integer. Near the ends of the range 2^n comes as two factors, so that the product overflows and
 * underflows as it should. Elsewhere one will do, and gives the same bits. */
QLM_INLINE qlm_lane qlm_exp_tail(qlm_lane x, qlm_lane tail) {
    const qlm_real rounder = QLM_ROUNDER + QLM_BIAS;
    const qlm_lane z = x * QLM_LOG2_E + rounder, n = z - rounder;
    const qlm_lane r = x - n * qlm_exp_ln2[0] - n * qlm_exp_ln2[1] + tail;
    const qlm_lane y = (r * r) * QLM_POLYNOMIAL(r, qlm_exp_far) + (r + QLM_R(1.0));
    if (__builtin_expect(!qlm_any(qlm_lt(QLM_L(QLM_BY_TYPE(87.0, 708.0)), qlm_abs(x))), 1))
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
QLM_FROM_LIBM(exp, exp)
QLM_INLINE qlm_lane qlm_exp_tail(qlm_lane x, qlm_lane tail) { return qlm_exp(x) * (1 + tail); }
#endif

/* Constants derived by qlm_codegen's tests/math_tables.py. */
#if QLM_FLOAT32
QLM_TABLE qlm_log_ln2[] = {0.6933594f, -0.00021219444f};
QLM_TABLE qlm_log_series[] = {0.66666776f, 0.39977497f, 0.29873016f};
#else
QLM_TABLE qlm_log_ln2[] = {0.6931471824645996, -1.904654299957768e-09};
QLM_TABLE qlm_log_series[] = {0.6666666666666735, 0.3999999999941104, 0.28571428743287164,
    0.22222198473014299, 0.18183569898080337, 0.15313899319697116, 0.14797544851907077};
#endif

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

QLM_INLINE qlm_lane qlm_log(qlm_lane x) {
    const qlm_mask subnormal = qlm_lt(x, qlm_splat(QLM_TINY));
    qlm_lane k;
    const qlm_lane f = qlm_log_split(qlm_select(subnormal, x * (1 / QLM_EPS), x), &k);
    k = qlm_select(subnormal, k - QLM_R(QLM_FRACTION_BITS), k);
    return qlm_log_limits(x, qlm_log_join(k, f, QLM_L(-0.0)));
}
#else
QLM_FROM_LIBM(log, log)
#endif

#if QLM_LANES > 1
/* log1p(x) = log(u) + (what rounding took from u)/u, with u = 1 + x. */
QLM_INLINE qlm_lane qlm_log1p(qlm_lane x) {
    const qlm_lane u = x + QLM_R(1);
    qlm_lane k;
    const qlm_lane f = qlm_log_split(u, &k);
    return qlm_log_limits(u, qlm_log_join(k, f, (x - (u - QLM_R(1))) / u));
}
#else
QLM_FROM_LIBM(log1p, log1p)
#endif

/* ---- The seam: all that the solver knows of a model, beside QLM_N, QLM_COLUMNS and QLM_OUTPUTS.
 *
 * A pass asks for all the rows in order, some vectors of lanes at a time. Weights, losses and sums are the solver's
 * work. A model keeps no state of its own, and gives the same bits whenever it is asked the same. ---- */

#define QLM_ROW (QLM_N + 2) /* prediction, observation, slopes */

typedef struct {
    const qlm_lane *x; /* the parameters */
    const qlm_lane *h; /* for qlm_q_slopes, the offset of each one's probe */
    size_t first;      /* the vectors already given. At 0, a model may work out the whole series */
    void *workspace;   /* qlm_workspace_bytes(count), aligned for lanes. The caller owns it, and it lasts one pass */
    /* The whole series. With 1 fit the lanes hold successive rows, and those past the end are not used. With
       QLM_LANES fits each holds one, and row i of lane l is at column[c][i * step + l % step]. */
    const qlm_real *const *column;
    size_t count, fits, step;
} qlm_pass;

/* Each takes `count` vectors of every column. For each vector and output it writes a prediction and an observation;
   and the last two go on with the residual's slope in each parameter, or towards each probe. */
QLM_ENTRY void qlm_values(const qlm_pass *pass, const qlm_loose *const *columns, size_t count, qlm_lane *restrict out);
QLM_ENTRY void qlm_slopes(const qlm_pass *pass, const qlm_loose *const *columns, size_t count, qlm_lane *restrict out);
QLM_ENTRY void qlm_q_slopes(const qlm_pass *pass, const qlm_loose *const *columns, size_t count,
                            qlm_lane *restrict out);

/* Enough for a pass over this many rows, or fewer. */
QLM_ENTRY size_t qlm_workspace_bytes(size_t count);

#ifdef QLM_APART
/* Nonzero if a row depends on others. The series is then never thinned or split, though a search may cut it short. */
extern const int qlm_rows_are_coupled;
#endif

/* ---- The model. Each row is computed from that row alone ---- */

QLM_CONSTANT int qlm_rows_are_coupled = 0;

QLM_ENTRY size_t qlm_workspace_bytes(size_t count)
{
    (void)count;
    return 0;
}

/* For each row and output: the prediction and the observation. */
QLM_ENTRY void qlm_values(const qlm_pass *pass, const qlm_loose *const *columns,
                          size_t count, qlm_lane *restrict out)
{
    (void)columns;
    const qlm_lane u = pass->x[0];
    const qlm_lane v = pass->x[1];
    for (size_t i = 0; i < count; i++) {
        qlm_lane *const row = out + i * 4;
        row[0] = QLM_R(10.0) * (v - u * u);
        row[1] = qlm_splat(QLM_R(0.0));
        row[2] = QLM_R(1.0) - u;
        row[3] = qlm_splat(QLM_R(0.0));
    }
}

/* For each row and output: the prediction, the observation, and the residual's derivatives. */
QLM_ENTRY void qlm_slopes(const qlm_pass *pass, const qlm_loose *const *columns,
                          size_t count, qlm_lane *restrict out)
{
    (void)columns;
    const qlm_lane u = pass->x[0];
    const qlm_lane v = pass->x[1];
    for (size_t i = 0; i < count; i++) {
        qlm_lane *const row = out + i * 8;
        row[0] = QLM_R(10.0) * (v - u * u);
        row[1] = qlm_splat(QLM_R(0.0));
        row[2] = -QLM_R(20.0) * u;
        row[3] = qlm_splat(QLM_R(10.0));
        row[4] = QLM_R(1.0) - u;
        row[5] = qlm_splat(QLM_R(0.0));
        row[6] = qlm_splat(-QLM_R(1.0));
        row[7] = qlm_splat(QLM_R(0.0));
    }
}

/* For each row and output: the prediction, the observation, and the residual's q-slopes. */
QLM_ENTRY void qlm_q_slopes(const qlm_pass *pass, const qlm_loose *const *columns,
                            size_t count, qlm_lane *restrict out)
{
    (void)columns;
    const qlm_lane u = pass->x[0];
    const qlm_lane v = pass->x[1];
    const qlm_lane h_u = pass->h[0];
    for (size_t i = 0; i < count; i++) {
        qlm_lane *const row = out + i * 8;
        row[0] = QLM_R(10.0) * (v - u * u);
        row[1] = qlm_splat(QLM_R(0.0));
        row[2] = -QLM_R(10.0) * (u + (u + h_u));
        row[3] = qlm_splat(QLM_R(10.0));
        row[4] = QLM_R(1.0) - u;
        row[5] = qlm_splat(QLM_R(0.0));
        row[6] = qlm_splat(-QLM_R(1.0));
        row[7] = qlm_splat(QLM_R(0.0));
    }
}

/* ---- One fit: its data, and the checks that come before any arithmetic ---- */

#define QLM_COLUMN_SLOTS (QLM_COLUMNS > 0 ? QLM_COLUMNS : 1)
#define QLM_TRIANGLE (QLM_N * (QLM_N + 1) / 2)
#define QLM_IJ(i, j) ((i) * ((i) + 1) / 2 + (j)) /* packed lower triangle, j <= i */
#define QLM_ALL qlm_mask_of(~0u)
#define QLM_NONE qlm_mask_of(0u)

QLM_INLINE qlm_real qlm_first(qlm_lane v) { return QLM_AT(v, 0); }

/* Rows that a kernel writes at a time: few enough to stay in the first cache, or on a small stack. */
#define QLM_BLOCK_LANES (QLM_LANES > 1 ? 256 : 48)
#define QLM_BLOCK (QLM_BLOCK_LANES > QLM_OUTPUTS * QLM_ROW ? QLM_BLOCK_LANES / (QLM_OUTPUTS * QLM_ROW) : 1)

typedef struct qlm_problem qlm_problem;
typedef struct qlm_request qlm_request;
typedef struct qlm_measurement qlm_measurement;

struct qlm_problem {
    const qlm_options *options;
    size_t count;
    const qlm_real *column[QLM_COLUMN_SLOTS];
    const qlm_real *sigma;     /* NULL, or the residuals' errors; infinity leaves a residual out */
    size_t sigma_step;         /* 0 where one sigma serves all */
    const qlm_real *whitening; /* for `measure` alone */
    const qlm_real *start, *lower, *upper;
    qlm_real *values;
    qlm_result *result;
    void *workspace;    /* the model's */
    size_t *failures;   /* NULL, or a count of the fits that do not converge */
    qlm_real *rough;    /* NULL, or where a search wants the cost alone, with no verdict */
    qlm_iterate *trace; /* NULL, or a row for each iteration */
    /* NULL, or a replacement for the pass over the points. Nonzero stops the fit. */
    int (*measure)(const qlm_problem *, const qlm_request *, qlm_measurement *);
    const void *context;
    /* One of QLM_START_. A warm start is an earlier answer, so standing still is no cause for doubt. An interim fit is
       a warm one whose ending the caller judges, so no inquiry is made. */
    int warm;
    size_t used; /* residuals that count */
};

QLM_INLINE int qlm_is_finite(qlm_real v) { return QLM_LIBM(fabs)(v) <= QLM_HUGE; }

QLM_INLINE int qlm_is_fixed(const qlm_problem *p, int j) { return p->options->fixed[j] || p->lower[j] == p->upper[j]; }

/* Equal bounds fix a parameter wherever it starts. */
QLM_INLINE qlm_real qlm_start(const qlm_problem *p, int j)
{
    return p->lower[j] == p->upper[j] && !p->options->fixed[j] ? p->lower[j] : p->start[j];
}

QLM_STATIC int qlm_all_finite(const qlm_real *values, size_t count)
{
    qlm_mask finite = QLM_ALL;
    size_t i;
    if (count < QLM_LANES) {
        for (i = 0; i < count; i++)
            if (!qlm_is_finite(values[i])) return 0;
        return 1;
    }
    for (i = 0; i + QLM_LANES < count; i += QLM_LANES) finite &= qlm_finite(*(const qlm_loose *)(values + i));
    finite &= qlm_finite(*(const qlm_loose *)(values + count - QLM_LANES));
    return qlm_bits(finite) == qlm_bits(QLM_ALL);
}

/* 1/sigma of residual k in a row; 0 if it is left out, and NaN if it cannot be used. */
QLM_STATIC qlm_real qlm_weight(const qlm_problem *p, size_t row, size_t k)
{
    const qlm_real sigma = p->sigma ? p->sigma[(row * QLM_OUTPUTS + k) * p->sigma_step] : 1;
    int c, missing = sigma != sigma, infinite = 0;
    if (sigma > QLM_HUGE) return 0;
    for (c = 0; c < QLM_COLUMNS; c++) {
        const qlm_real v = p->column[c][row];
        missing |= v != v;
        infinite |= !qlm_is_finite(v);
    }
    if (missing && p->options->omit_nan) return 0;
    return infinite || !(sigma > 0) ? QLM_NAN : 1 / sigma;
}

/* The same for the QLM_LANES rows from `row` on. Rows past the end are left out. */
QLM_STATIC qlm_lane qlm_weights(const qlm_problem *p, size_t row, size_t k)
{
    const qlm_lane zero = qlm_splat(0);
    qlm_lane weight = zero;
    size_t l;
    if (row + QLM_LANES <= p->count) {
        qlm_lane sigma = qlm_splat(p->sigma ? p->sigma[0] : 1);
        qlm_mask missing, finite = QLM_ALL, left_out;
        int c;
        if (p->sigma && p->sigma_step) {
            if (QLM_OUTPUTS == 1)
                sigma = *(const qlm_loose *)(p->sigma + row);
            else
                for (l = 0; l < QLM_LANES; l++) QLM_AT(sigma, l) = p->sigma[(row + l) * QLM_OUTPUTS + k];
        }
        missing = qlm_ne(sigma, sigma);
        for (c = 0; c < QLM_COLUMNS; c++) {
            const qlm_lane v = *(const qlm_loose *)(p->column[c] + row);
            missing |= qlm_ne(v, v);
            finite &= qlm_finite(v);
        }
        left_out = qlm_lt(qlm_splat(QLM_HUGE), sigma);
        if (p->options->omit_nan) left_out |= missing;
        weight = qlm_select(finite & qlm_lt(zero, sigma), QLM_R(1.0) / sigma, qlm_splat(QLM_NAN));
        return qlm_select(left_out, zero, weight);
    }
    for (l = 0; row + l < p->count; l++) QLM_AT(weight, l) = qlm_weight(p, row + l, k);
    return weight;
}

QLM_INLINE int qlm_is_weighted(const qlm_problem *p) { return p->sigma || p->options->omit_nan; }

QLM_INLINE int qlm_lacks_a_column(const qlm_problem *p)
{
    int c;
    for (c = 0; c < QLM_COLUMNS; c++)
        if (p->count && !p->column[c]) return 1;
    return 0;
}

/* Counts the residuals that take part. Columns that `checked` also points to are not read again. */
QLM_STATIC int qlm_check_data(qlm_problem *p, const qlm_real *const *checked)
{
    size_t row, k;
    int c;
    if (qlm_lacks_a_column(p)) return QLM_BAD_INPUT;
    if (!qlm_is_weighted(p)) {
        for (c = 0; c < QLM_COLUMNS; c++)
            if (!(checked && checked[c] == p->column[c]) && !qlm_all_finite(p->column[c], p->count))
                return QLM_BAD_DATA;
        p->used = p->count * QLM_OUTPUTS;
        return 0;
    }
    p->used = 0;
    for (row = 0; row < p->count; row += QLM_LANES)
        for (k = 0; k < QLM_OUTPUTS; k++) {
            const qlm_lane weight = qlm_weights(p, row, k);
            unsigned bits = qlm_bits(qlm_lt(qlm_splat(0), weight));
            if (qlm_any(qlm_ne(weight, weight))) return QLM_BAD_DATA;
            if (bits == qlm_bits(QLM_ALL))
                p->used += QLM_LANES;
            else
                for (; bits; bits &= bits - 1) p->used++;
        }
    return 0;
}

QLM_INLINE int qlm_check_start(const qlm_problem *p)
{
    size_t unknowns = 0;
    int j;
    for (j = 0; j < QLM_N; j++) {
        const qlm_real x = qlm_start(p, j);
        if (!(qlm_is_finite(x) && p->lower[j] <= x && x <= p->upper[j])) return QLM_BAD_INPUT;
    }
    if (p->used >= QLM_N) return 0;
    for (j = 0; j < QLM_N; j++) unknowns += !qlm_is_fixed(p, j);
    return p->used == 0 || p->used < unknowns ? QLM_TOO_FEW_POINTS : 0;
}

/* Whether sums are rounded as they are written, and NaN is seen. A compiler may drop either without a sign. */
QLM_COLD int qlm_is_built_strictly(void)
{
    volatile qlm_real unseen_quarter = QLM_R(0.25), unseen_nan = QLM_NAN;
    const qlm_real quarter = unseen_quarter, nan = unseen_nan, large = QLM_R(1e30);
    return (quarter + large) - large != quarter && nan != nan;
}

QLM_COLD int qlm_check_options(const qlm_options *o)
{
    int j, good = o->max_iterations >= 0 && o->tolerance >= 0 && o->sse_tolerance >= 0 && o->damping >= 0 &&
                  o->increase > 1 && o->decrease > 0 && o->decrease < 1 && o->loss_scale > 0 &&
                  (unsigned)o->method <= QLM_STEEPEST_DESCENT && (unsigned)o->loss <= QLM_POISSON;
    for (j = 0; j < QLM_N; j++) good &= o->q[j] >= 0 && qlm_is_finite(o->q[j]);
    return good && qlm_is_built_strictly() ? 0 : QLM_BAD_INPUT;
}

/* The result of a fit that has no answer: the start comes back, and no figure is made up. */
QLM_COLD void qlm_refuse(const qlm_problem *p, int status)
{
    qlm_result *r = p->result;
    int j;
    for (j = 0; j < QLM_N; j++) {
        if (p->start) p->values[j] = p->start[j];
        r->state[j] = QLM_FREE;
        r->fault[j] = QLM_NO_FAULT;
        r->error[j] = QLM_NAN;
    }
    for (j = 0; j < QLM_N * QLM_N; j++) r->covariance[j] = QLM_NAN;
    r->sse = r->cost = QLM_NAN;
    r->points = status == QLM_TOO_FEW_POINTS ? p->used : 0;
    r->dof = 0;
    r->iterations = 0;
    r->status = (qlm_status)status;
    if (p->failures) ++*p->failures;
}

/* ---- The linear algebra of a step: A + damping = L D L', for a system in each lane ---- */

/* Of the weighted residuals r and their slopes J: g = J'r and A = J'J. */
typedef struct {
    qlm_lane cost, sse, g[QLM_N], a[QLM_TRIANGLE];
} qlm_system;

/* L below the diagonal of `l` and D on it, with L D z = g. A column left out has inverse 0. */
typedef struct {
    qlm_lane l[QLM_TRIANGLE], inverse[QLM_N], z[QLM_N];
    qlm_lane whole[QLM_N]; /* after rotations: the sum of squares that each pivot is left from */
} qlm_factor;

/* Shares of a slope: what one subtraction can leave of it by rounding alone, and what a whole elimination can. */
#define QLM_CANCELLED (8 * QLM_EPS)
#define QLM_LOST (128 * QLM_EPS)

QLM_ENTRY void qlm_clear_factor(qlm_factor *f);
QLM_ENTRY void qlm_factor_normal(qlm_factor *restrict f, const qlm_system *restrict s, const qlm_mask *movable,
                                 const qlm_lane *damping);
QLM_ENTRY void qlm_absorb(qlm_factor *restrict f, qlm_lane *restrict row, qlm_lane weight, const qlm_mask *kept);
QLM_ENTRY void qlm_absorb_factor(qlm_factor *f, const qlm_factor *root, int lane, const qlm_mask *kept);
QLM_ENTRY void qlm_factor_root(qlm_factor *f, const qlm_factor *root, const qlm_mask *movable, const qlm_lane *damping);

/* step = -(L D L')^-1 g */
QLM_INLINE void qlm_solve(const qlm_factor *restrict f, qlm_lane *restrict step)
{
    int i, j;
    QLM_UNROLL
    for (j = QLM_N - 1; j >= 0; j--) {
        qlm_lane sum = -f->z[j];
        QLM_UNROLL
        for (i = QLM_N - 1; i > j; i--) sum -= f->l[QLM_IJ(i, j)] * step[i];
        step[j] = sum;
    }
}

/* g' (L D L')^-1 g, which without damping is the fall of the cost that a Gauss-Newton step predicts. */
QLM_INLINE qlm_lane qlm_descent(const qlm_factor *f)
{
    qlm_lane sum = qlm_splat(0);
    int j;
    QLM_UNROLL
    for (j = 0; j < QLM_N; j++) sum += f->l[QLM_IJ(j, j)] * f->z[j] * f->z[j];
    return sum;
}

/* v' (L D L')^-1 v. Overwrites v. */
QLM_INLINE qlm_lane qlm_inverse_form(const qlm_factor *restrict f, qlm_lane *restrict v)
{
    qlm_lane sum = qlm_splat(0);
    int i, j;
    QLM_UNROLL
    for (i = 0; i < QLM_N; i++) {
        QLM_UNROLL
        for (j = 0; j < i; j++) v[i] -= f->l[QLM_IJ(i, j)] * v[j];
        sum += v[i] * f->inverse[i] * v[i];
    }
    return sum;
}

/* ---- A pass over the points: what is asked, what comes back, and the units that it is made in ---- */

struct qlm_request {
    const qlm_lane *x;
    const qlm_lane *h; /* the q-probe's offsets, or NULL for ordinary slopes */
    qlm_lane least;    /* the floor on a robust loss's curvature */
    qlm_lane *unit;    /* NULL; or the pass is a careful one, which multiplies each parameter's slopes by this */
};

/* What a careful pass learns of rounding, row by row. */
typedef struct {
    qlm_lane noise;                        /* what it can add to the cost */
    qlm_lane observation, residual, error; /* the largest of each, unweighted; the error is a residual's rounding */
} qlm_rounding;

struct qlm_measurement {
    qlm_system system;
    /* From a careful pass only: */
    qlm_factor root;
    qlm_rounding rounding;
};

QLM_INLINE void qlm_clear_measurement(qlm_measurement *m, int careful)
{
    int j;
    m->system.cost = m->system.sse = qlm_splat(0);
    QLM_UNROLL
    for (j = 0; j < QLM_N; j++) m->system.g[j] = qlm_splat(0);
    QLM_UNROLL
    for (j = 0; j < QLM_TRIANGLE; j++) m->system.a[j] = qlm_splat(0);
    if (careful) {
        qlm_clear_factor(&m->root);
        memset(&m->rounding, 0, sizeof m->rounding);
    }
}

/* Of a problem's own series, with successive rows in the lanes. */
QLM_INLINE qlm_pass qlm_pass_over(const qlm_problem *p, const qlm_lane *x, const qlm_lane *h)
{
    const qlm_pass pass = {x, h, 0, p->workspace, p->column, p->count, 1, 1};
    return pass;
}

/* The squared norms of scaled columns are kept within this factor of 1, so that the ratio of two can be squared. */
#define QLM_WIDEST_SQUARE (QLM_FLOAT32 ? QLM_R(1e9) : (qlm_real)1e77)

/* Changes a column's unit if its squared norm is out of that range, and says where. A square that has overflowed or
   vanished tells only which way to go, so it may take a few passes. */
QLM_COLD qlm_mask qlm_regauge(qlm_lane *unit, qlm_lane square)
{
    const qlm_lane tiny = qlm_splat(QLM_TINY), huge = qlm_splat(1 / QLM_TINY), before = *unit;
    const qlm_mask outside =
        qlm_lt(square, qlm_splat(1 / QLM_WIDEST_SQUARE)) | qlm_lt(qlm_splat(QLM_WIDEST_SQUARE), square);
    const qlm_lane better = before / qlm_sqrt(qlm_lower(qlm_higher(square, tiny), huge));
    *unit = qlm_select(outside, qlm_lower(qlm_higher(better, tiny), huge), before);
    return qlm_ne(*unit, before);
}

/* After a careful pass: whether it must be made again, with the units that this has changed to suit the columns. */
QLM_COLD int qlm_needs_other_units(const qlm_request *request, const qlm_measurement *m, int passes)
{
    enum { MOST_PASSES = 6 }; /* enough to cross the whole range of a real */
    int j, again = 0;
    if (passes == MOST_PASSES || qlm_any(qlm_ne(m->system.cost, m->system.cost))) return 0;
    for (j = 0; j < QLM_N; j++) again |= qlm_any(qlm_regauge(&request->unit[j], m->system.a[QLM_IJ(j, j)]));
    return again;
}

/* ---- The loop's state. Each lane is a fit of its own; a single fit fills them all alike ---- */

/* While a fit runs, a robust loss keeps this much of an outlier's weight in J'J. */
#define QLM_LEAST_CURVATURE QLM_R(0.25)
/* Statuses of a fit that must go on with careful passes: it keeps losing columns to rounding, one of them cannot be
   squared, or it is creeping. */
enum { QLM_ILL_CONDITIONED = 100, QLM_UNSCALED, QLM_PAUSED };
/* float32 lanes count exactly up to here. */
#define QLM_MOST_ITERATIONS 10000000
/* An easy fit is over by now, and need not pay for qlm_correct. */
#define QLM_EASY_ITERATIONS 4
/* Iterations after which a fit that is creeping along a narrow valley is looked into. NIST's slowest takes fewer. */
#define QLM_PATIENCE (100 + 10 * QLM_N)

typedef struct {
    qlm_lane start[QLM_N], x[QLM_N], trial[QLM_N], lower[QLM_N], upper[QLM_N];
    qlm_lane q[QLM_N], h[QLM_N]; /* for the next pass */
    qlm_lane scale[QLM_N];       /* the largest squared norm that each column has had */
    qlm_system at;               /* at x */
    qlm_factor newton;           /* of `at`, undamped */
    qlm_lane newton_fall;        /* the fall of the cost that the undamped step predicts */
    qlm_lane promise;            /* the same when the fit stopped, before any pass for the covariance */
    qlm_lane size;               /* how large the terms of the residuals are, squared and summed */
    qlm_lane noise;              /* the rounding error of the cost */
    qlm_lane radius;             /* of the trust region, or the step length of the two limit methods */
    qlm_lane damping;
    qlm_lane length, predicted, descent; /* of the step to `trial`: scaled norm, fall, and -g'step */
    qlm_lane shortfall;                  /* of the last trial's fall, against `predicted` */
    qlm_lane least, root_points, iterations, losses, status;
    qlm_mask movable[QLM_N]; /* neither fixed nor pressed against a bound */
    qlm_mask faded;          /* the last step took away much of some parameter's own effect */
    qlm_mask fading[QLM_N];  /* and of which, in a fit by itself */
    qlm_mask fresh;          /* the next pass is at x itself */
    qlm_mask bent;           /* `at` holds q-slopes with some q other than 1 */
    qlm_mask blind;          /* the step's fall is too small for the cost to confirm */
    qlm_mask cut;            /* a bound shortened the step */
    qlm_mask corrected;      /* `trial` is a poor step, moved back into the valley that it left */
    qlm_mask closing;        /* stopped; the next pass is only for the covariance */
    qlm_mask done;
    int method, limit; /* the options' own, but for the verdict's refits */
    int pause;         /* the iteration from which a creeping fit is paused */
    int uses_q, careful;
    int probing;                  /* this is one of the verdict's refits */
    unsigned char dormant[QLM_N]; /* such a refit holds these for as long as their terms are below the last digit */
    /* While careful, `at`, its factors and the steps from them are in units of these, which `trial` has anew: */
    qlm_lane unit[QLM_N], trial_unit[QLM_N];
    qlm_factor root;
    qlm_rounding rounding;
    qlm_real least_cost;  /* what rounding and underflow can hide of an exact fit's cost; its errors allow for it */
    qlm_real first_terms; /* the size of the largest row's terms at the first careful pass */
} qlm_solver;

typedef struct {
    qlm_lane inverse[QLM_TRIANGLE]; /* of A, over the parameters that can move */
    qlm_lane spread[QLM_N];         /* the roots of its diagonal, in the parameters' own units */
    unsigned unidentifiable[QLM_N]; /* a bit for each lane */
    unsigned all_free;
} qlm_errors;

QLM_INLINE void qlm_set(qlm_lane *target, qlm_mask where, qlm_lane value)
{
    *target = qlm_select(where, value, *target);
}

/* Makes these lanes go on from x with a new trust region. */
QLM_STATIC void qlm_resume(qlm_solver *s, qlm_mask lanes)
{
    const qlm_lane zero = qlm_splat(0);
    int j;
    QLM_UNROLL
    for (j = 0; j < QLM_N; j++) {
        qlm_set(&s->trial[j], lanes, s->x[j]);
        qlm_set(&s->scale[j], lanes, zero);
    }
    qlm_set(&s->radius, lanes, zero);
    qlm_set(&s->losses, lanes, zero);
    qlm_set(&s->least, lanes, qlm_splat(QLM_LEAST_CURVATURE));
    s->fresh |= lanes;
    s->cut &= ~lanes;
    s->corrected &= ~lanes;
    s->closing &= ~lanes;
    s->done &= ~lanes;
}

/* Starts the fits whose start, x, bounds and root_points have been put in these lanes. */
QLM_INLINE void qlm_begin(qlm_solver *s, const qlm_options *o, qlm_mask lanes)
{
    int j;
    if (s->uses_q)
        for (j = 0; j < QLM_N; j++) qlm_set(&s->q[j], lanes, qlm_splat(o->q[j]));
    s->faded &= ~lanes;
    qlm_set(&s->iterations, lanes, qlm_splat(0));
    qlm_set(&s->damping, lanes, qlm_splat((int)o->method == QLM_PAPER ? o->damping : 0));
    qlm_resume(s, lanes);
}

QLM_STATIC void qlm_clear_solver(qlm_solver *s, const qlm_problem *p)
{
    const qlm_options *o = p->options;
    int j;
    memset(s, 0, sizeof *s);
    for (j = 0; j < QLM_N; j++) {
        s->q[j] = s->unit[j] = s->trial_unit[j] = qlm_splat(1);
        s->uses_q |= o->q[j] != 1;
    }
    s->method = (int)o->method;
    s->limit = o->max_iterations < QLM_MOST_ITERATIONS ? o->max_iterations : QLM_MOST_ITERATIONS;
    s->pause = s->method == QLM_ADAPTIVE && !p->rough ? QLM_PATIENCE : s->limit;
    s->done = QLM_ALL;
}

QLM_INLINE void qlm_load_bounds(const qlm_problem *p, qlm_solver *s)
{
    int j;
    for (j = 0; j < QLM_N; j++) {
        s->lower[j] = qlm_splat(p->options->fixed[j] ? p->start[j] : p->lower[j]);
        s->upper[j] = qlm_splat(p->options->fixed[j] ? p->start[j] : p->upper[j]);
    }
}

/* What the next pass must measure. The probe at q x is kept inside the bounds. */
QLM_INLINE qlm_request qlm_next_request(qlm_solver *s)
{
    qlm_request request;
    int j;
    if (s->uses_q)
        for (j = 0; j < QLM_N; j++) {
            const qlm_lane h = (s->q[j] - QLM_R(1.0)) * s->trial[j];
            s->h[j] = qlm_lower(qlm_higher(h, s->lower[j] - s->trial[j]), s->upper[j] - s->trial[j]);
        }
    request.x = s->trial;
    request.h = s->uses_q ? s->h : NULL;
    request.least = s->least;
    request.unit = s->careful ? s->trial_unit : NULL;
    return request;
}

QLM_INLINE void qlm_factorise(const qlm_solver *s, qlm_factor *f, const qlm_mask *movable, const qlm_lane *damping)
{
    if (s->careful)
        qlm_factor_root(f, &s->root, movable, damping);
    else
        qlm_factor_normal(f, &s->at, movable, damping);
}

/* ---- Stages: functions that can stop to ask for a pass, and go on from there when they are called again.
 *
 * A stage returns QLM_WAITING until it has finished, and must be called with the same arguments each time. Its local
 * variables do not outlast a wait, so those that must are kept in a struct, beside its place. ---- */

enum { QLM_WAITING = -1 };

/* The line at which a stage is waiting, or 0. */
typedef unsigned qlm_place;

QLM_INLINE qlm_place qlm_leave(qlm_place *place)
{
    const qlm_place line = *place;
    *place = 0;
    return line;
}

/* Goes before the block in which a stage may wait. */
#define QLM_STAGE(where)                                                                                               \
    qlm_place *const place = &(where);                                                                                 \
    switch (qlm_leave(place))                                                                                          \
    default:

#define QLM_WAIT_AT(line)                                                                                              \
    do {                                                                                                               \
        *place = line;                                                                                                 \
        return QLM_WAITING;                                                                                            \
    case line:;                                                                                                        \
    } while (0)

/* Waits for one pass. In MSVC's builds for Edit and Continue, __LINE__ is no constant. */
#ifdef _MSC_VER
#define QLM_ASK() QLM_WAIT_AT(__COUNTER__ + 1)
#else
#define QLM_ASK() QLM_WAIT_AT(__LINE__)
#endif

/* Waits for all the passes of another stage. */
#define QLM_AWAIT(call)                                                                                                \
    while ((call) == QLM_WAITING) QLM_ASK()

/* ---- What a driver sees of a run of the loop: the pass that it wants, and where to put the answer ---- */

typedef struct {
    qlm_solver solver;
    qlm_request request;  /* the pass that is wanted, whenever a stage waits */
    qlm_measurement pass; /* where its driver puts it */
    const qlm_problem *problem;
    unsigned busy; /* a bit for each lane that holds a fit */
    int alone;     /* whether they all hold the same one */
    int repeats;
    qlm_place place;
} qlm_runner;

QLM_INLINE void qlm_clear_runner(qlm_runner *r, const qlm_problem *p, int alone)
{
    qlm_clear_solver(&r->solver, p);
    r->problem = p;
    r->busy = alone ? qlm_bits(QLM_ALL) : 0;
    r->alone = alone;
    r->place = 0;
}

/* ---- What the slopes at the solver's point say: the step that is left, its noise, and signs of trouble ---- */

/* A squared cosine between the slopes and the residuals below which a stalled fit is at a stationary point. */
#define QLM_ORTHOGONAL (QLM_FLOAT32 ? QLM_R(2e-5) : QLM_R(4e-11))
/* On the way to a minimum the slopes settle. On the way to infinity, each step divides some pivot by e^2 or more. */
#define QLM_FADING 2
/* A step that multiplies a parameter by more than this is a leap. Walks find the way back from shorter ones. */
#define QLM_LEAP 1024
/* A valley is narrow if a pivot is below this share of its column's square: a correlation of 0.995. */
#define QLM_NARROW QLM_R(0.01)
/* With less than this share of the cost to gain, slow steps are left to finish. */
#define QLM_NEARLY_THERE QLM_R(1e-4)

/* Whether the term of parameter j, as its slopes tell it, is at most this share of the cost, in squares. */
QLM_COLD qlm_mask qlm_is_below(const qlm_solver *s, int j, qlm_real share)
{
    const qlm_lane x = s->x[j] / s->unit[j];
    return qlm_le(s->at.a[QLM_IJ(j, j)] * x * x, share * s->at.cost);
}

/* Works out what follows from `at`: the active set, the scale, the undamped step and the rounding level.
   Returns the lanes where rounding cost the factor a column. */
QLM_INLINE qlm_mask qlm_survey(qlm_solver *s)
{
    const qlm_lane zero = qlm_splat(0);
    qlm_lane size = zero;
    qlm_mask lost = QLM_NONE;
    int j;
    QLM_UNROLL
    for (j = 0; j < QLM_N; j++) {
        const qlm_lane a = s->at.a[QLM_IJ(j, j)], g = s->at.g[j];
        const qlm_mask usable = qlm_lt(s->lower[j], s->upper[j]) & qlm_le(a, qlm_splat(QLM_HUGE));
        const qlm_mask pressed =
            (qlm_le(s->x[j], s->lower[j]) & qlm_le(zero, g)) | (qlm_le(s->upper[j], s->x[j]) & qlm_le(g, zero));
        s->movable[j] = usable & ~pressed;
        qlm_set(&s->scale[j], usable, qlm_higher(a, s->scale[j]));
        size += qlm_select(s->movable[j], a * s->x[j] * s->x[j], zero);
    }
    /* The steps of a parameter that has no effect would be wild, and would stall the rest. */
    for (j = 0; s->probing && j < QLM_N; j++)
        if (s->dormant[j]) s->movable[j] &= qlm_eq(s->x[j], zero) | ~qlm_is_below(s, j, QLM_EPS * QLM_EPS);
    qlm_factorise(s, &s->newton, s->movable, NULL);
    QLM_UNROLL
    for (j = 0; j < QLM_N; j++) lost |= s->movable[j] & qlm_eq(s->newton.inverse[j], zero);
    s->newton_fall = qlm_descent(&s->newton);
    /* The error of the summation, and that of the residuals. Without a careful pass, the rows are taken to be alike. */
    s->size = s->careful ? zero : qlm_lower(size, qlm_splat(QLM_HUGE));
    s->noise = QLM_EPS * (s->at.cost * (QLM_R(8.0) + QLM_R(0.25) * s->root_points) + (4 * QLM_EPS) * s->size +
                          QLM_R(4.0) * qlm_sqrt(s->at.cost) * qlm_sqrt(s->size) / s->root_points) +
               s->rounding.noise;
    return lost;
}

/* Whether a promised fall is more than a stalled fit can be asked to find. */
QLM_INLINE qlm_mask qlm_is_real(const qlm_solver *s, qlm_lane fall)
{
    return ~qlm_le(fall, QLM_R(4.0) * s->noise + QLM_ORTHOGONAL * s->at.cost);
}

/* The lanes where the trial throws a parameter far beyond its own size. A fall there that the slopes did not foresee is
   luck, and ends on a plateau that is hard to leave. */
QLM_STATIC qlm_mask qlm_leaps(const qlm_solver *s)
{
    qlm_mask leaps = QLM_NONE;
    int j;
    for (j = 0; j < QLM_N; j++)
        leaps |= qlm_ne(s->x[j], qlm_splat(0)) & qlm_lt(QLM_LEAP * qlm_abs(s->x[j]), qlm_abs(s->trial[j]));
    return leaps;
}

/* The lanes with a column whose square has vanished although its parameter matters. */
QLM_COLD qlm_mask qlm_has_vanished(const qlm_solver *s)
{
    const qlm_lane zero = qlm_splat(0);
    qlm_mask vanished = QLM_NONE;
    int j;
    for (j = 0; j < QLM_N; j++)
        vanished |= s->movable[j] & qlm_le(s->at.a[QLM_IJ(j, j)], qlm_splat(QLM_TINY)) & qlm_ne(s->at.g[j], zero) &
                    (qlm_eq(s->x[j], zero) | qlm_lt(s->noise, qlm_abs(s->at.g[j] * s->x[j])));
    return vanished;
}

/* The lanes that lie in a narrow valley with some way still to go, or chase the rounding of the largest row. */
QLM_COLD qlm_mask qlm_is_creeping(const qlm_solver *s)
{
    qlm_mask narrow = QLM_NONE;
    int j;
    for (j = 0; j < QLM_N; j++)
        narrow |= s->movable[j] & qlm_le(s->newton.l[QLM_IJ(j, j)], QLM_NARROW * s->at.a[QLM_IJ(j, j)]);
    return (narrow & qlm_lt(QLM_NEARLY_THERE * s->at.cost, s->newton_fall)) |
           qlm_lt(s->rounding.residual, s->rounding.error);
}

/* Notes whose pivots the last step has worn down, in the lanes that it ended. */
QLM_INLINE void qlm_note_fading(qlm_solver *s, const qlm_lane *pivots_before, qlm_mask ended)
{
    const qlm_lane too_much = qlm_splat(QLM_FADING);
    qlm_lane most = qlm_splat(0);
    int j;
    QLM_UNROLL
    for (j = 0; j < QLM_N; j++) most = qlm_higher(pivots_before[j] * s->newton.inverse[j], most);
    s->faded = (s->faded & ~ended) | (ended & qlm_lt(too_much, most));
    if (qlm_any(ended & s->faded))
        for (j = 0; j < QLM_N; j++) s->fading[j] = qlm_lt(too_much, pivots_before[j] * s->newton.inverse[j]);
}

/* ---- What the slopes at an ending prove, and which parameters they leave in doubt ---- */

/* Below this share of what it is computed from, a pivot or a cost has too few digits left for plain passes. */
#define QLM_WEAK (QLM_FLOAT32 ? QLM_R(2e-4) : QLM_R(1e-9))
/* A parameter that ends within this share of its start has been moved by rounding alone. */
#define QLM_UNMOVED (QLM_FLOAT32 ? 4 * QLM_EPS : QLM_R(1e-12))
/* Residuals smaller than this have squares that underflow before the fit is done. */
#define QLM_SMALLEST_DATA (QLM_FLOAT32 ? QLM_R(1.4e-14) : (qlm_real)1e-140)
/* A figure stands clear of its rounding error if it is this many times as large. */
#define QLM_CLEAR 16
/* Sums inside a model can make its rounding error this many times what its values and slopes show. */
#define QLM_HIDDEN_ROUNDING 256
/* Terms cancel too much if their rounding error is more than this share of the largest observation. */
#define QLM_CANCELLING QLM_R(1e-3)

/* Whether a column's squared norm has all its digits, and room to be worked with. */
QLM_INLINE qlm_mask qlm_is_squarable(qlm_lane square)
{
    return qlm_le(qlm_splat(QLM_TINY / QLM_EPS), square) & qlm_le(square, qlm_splat(QLM_HUGE * QLM_EPS));
}

/* The root of the least change of the cost that tells: its last digit, or well above what the next step promises. */
QLM_INLINE qlm_lane qlm_visible(const qlm_solver *s)
{
    return qlm_sqrt(qlm_higher(QLM_CLEAR * s->promise, QLM_EPS * s->at.cost));
}

/* Whether the slopes leave open what lies along parameter j. By them, doubling it and refitting the rest would not show
   in the cost; or it never moved, and so may be on a ridge. */
QLM_INLINE qlm_mask qlm_is_open(const qlm_solver *s, const qlm_errors *e, int j, qlm_lane visible, int warm)
{
    const qlm_lane size = qlm_abs(s->x[j]);
    const qlm_mask unmoved = qlm_lt(qlm_abs(s->x[j] - s->start[j]), (warm ? 0 : QLM_UNMOVED) * size);
    return s->movable[j] & (qlm_le(size, visible * e->spread[j]) | unmoved);
}

/* ---- Where one part of the solver calls another. All else is private to a part, or common to them all ---- */

/* The loop, which has the factorisations too */
QLM_ENTRY int qlm_run(qlm_runner *r, int traced);
QLM_ENTRY qlm_mask qlm_in_doubt(const qlm_solver *s, qlm_errors *e, const qlm_problem *p);
QLM_ENTRY void qlm_invert(const qlm_solver *restrict s, qlm_errors *restrict e);
QLM_ENTRY void qlm_deliver(const qlm_solver *restrict s, const qlm_errors *restrict e, int lane, const qlm_problem *p);

/* The course */
QLM_ENTRY void qlm_fit_checked(const qlm_problem *p);

/* The passes */
QLM_ENTRY int qlm_measure(const qlm_problem *p, const qlm_request *request, qlm_measurement *m);
QLM_ENTRY void qlm_accumulate(qlm_system *restrict s, const qlm_lane *restrict rows, size_t count, int plain);
QLM_ENTRY void qlm_evaluate_probed(const qlm_problem *p, const qlm_real *values, const qlm_real *offsets,
                                   qlm_real *predictions, qlm_real *observations, qlm_real *residuals,
                                   qlm_real *slopes);
/* Fills in fit i of a batch. All must have the same options, count and workspace, and a sigma or none. */
typedef void (*qlm_describe)(const void *batch, size_t i, qlm_problem *p);
QLM_ENTRY void qlm_fit_batch(const void *batch, qlm_describe describe, size_t first, size_t end);

/* The search */
QLM_ENTRY void qlm_search_one(qlm_problem *p, qlm_rival *rivals);

/* ---- Two ways to factorise: fast, from the normal equations; and carefully, by rotations ---- */

QLM_ENTRY void qlm_clear_factor(qlm_factor *f)
{
    int j;
    for (j = 0; j < QLM_TRIANGLE; j++) f->l[j] = qlm_splat(0);
    for (j = 0; j < QLM_N; j++) f->inverse[j] = f->z[j] = f->whole[j] = qlm_splat(0);
}

/* Cholesky on the normal equations: fast, but it squares the condition number. */
QLM_ENTRY void qlm_factor_normal(qlm_factor *restrict f, const qlm_system *restrict s, const qlm_mask *movable,
                                 const qlm_lane *damping)
{
    const qlm_lane zero = qlm_splat(0);
    qlm_lane y[QLM_N];
    int i, j, k;
    QLM_UNROLL
    for (i = 0; i < QLM_N; i++) {
        const qlm_lane whole = damping ? s->a[QLM_IJ(i, i)] + damping[i] : s->a[QLM_IJ(i, i)];
        qlm_lane scaled[QLM_N], pivot = whole, rest = s->g[i];
        qlm_mask kept;
        QLM_UNROLL
        for (j = 0; j < i; j++) {
            qlm_lane sum = qlm_select(movable[i] & movable[j], s->a[QLM_IJ(i, j)], zero);
            QLM_UNROLL
            for (k = 0; k < j; k++) sum -= scaled[k] * f->l[QLM_IJ(j, k)];
            scaled[j] = sum;
            f->l[QLM_IJ(i, j)] = sum * f->inverse[j];
            pivot -= sum * f->l[QLM_IJ(i, j)];
            rest -= y[j] * f->l[QLM_IJ(i, j)];
        }
        kept = movable[i] & qlm_lt(whole * (16 * QLM_EPS) + QLM_TINY, pivot);
        f->inverse[i] = qlm_select(kept, QLM_R(1.0) / pivot, zero);
        f->l[QLM_IJ(i, i)] = qlm_select(kept, pivot, zero);
        y[i] = qlm_select(kept, rest, zero);
        f->z[i] = y[i] * f->inverse[i];
    }
}

/* Adds a row (slopes, then residual) by Gentleman's square-root-free Givens rotations, which are as
   accurate as QR and need no stored Jacobian. `kept` is NULL, or the columns that may be pivots.
   A row counts towards `whole` only for as far as it lasts, so one that outweighs all the rest, and is spent on an
   earlier pivot, does not make the later ones look like rounding. */
QLM_ENTRY void qlm_absorb(qlm_factor *restrict f, qlm_lane *restrict row, qlm_lane weight, const qlm_mask *kept)
{
    const qlm_lane zero = qlm_splat(0);
    qlm_lane size[QLM_N + 1];
    int j, k;
    for (k = 0; k <= QLM_N; k++) size[k] = qlm_abs(row[k]);
    for (j = 0; j < QLM_N; j++) {
        const qlm_lane x = row[j], before = f->l[QLM_IJ(j, j)], after = before + weight * x * x;
        const qlm_mask used = qlm_lt(qlm_splat(QLM_TINY), after) & qlm_ne(x, zero) & (kept ? kept[j] : QLM_ALL);
        const qlm_lane inverse = qlm_select(used, QLM_R(1.0) / after, zero);
        const qlm_lane c = qlm_select(used, before * inverse, qlm_splat(1)), s = weight * x * inverse;
        if (!qlm_any(used)) continue;
        f->l[QLM_IJ(j, j)] = qlm_select(used, after, before);
        f->inverse[j] = qlm_select(used, inverse, f->inverse[j]);
        f->whole[j] += qlm_select(used, weight * size[j] * size[j], zero);
        weight *= c;
        for (k = j + 1; k <= QLM_N; k++) {
            qlm_lane *entry = k < QLM_N ? &f->l[QLM_IJ(k, j)] : &f->z[j];
            const qlm_lane v = row[k], explained = x * *entry, rest = v - explained;
            qlm_mask cancelled;
            size[k] = qlm_higher(qlm_abs(explained), size[k]);
            cancelled = qlm_le(qlm_abs(rest), QLM_CANCELLED * qlm_abs(v));
            row[k] = qlm_select(cancelled, zero, rest);
            *entry = qlm_select(cancelled, *entry, c * *entry + s * v);
        }
    }
}

/* Adds all the rows that one lane of `root` stands for. */
QLM_ENTRY QLM_RARE void qlm_absorb_factor(qlm_factor *f, const qlm_factor *root, int lane, const qlm_mask *kept)
{
    qlm_lane row[QLM_N + 1];
    int j, k;
    for (j = 0; j < QLM_N; j++) {
        const qlm_real weight = QLM_AT(root->l[QLM_IJ(j, j)], lane);
        f->whole[j] += QLM_AT(root->whole[j], lane);
        if (weight == 0) continue;
        for (k = 0; k < QLM_N; k++)
            row[k] = qlm_splat(k > j ? QLM_AT(root->l[QLM_IJ(k, j)], lane) : (qlm_real)(k == j));
        row[QLM_N] = qlm_splat(QLM_AT(root->z[j], lane));
        qlm_absorb(f, row, qlm_splat(weight), kept);
    }
    (void)lane;
}

/* The same result as qlm_factor_normal, from the rotated rows, for one fit that fills every lane. */
QLM_ENTRY QLM_RARE void qlm_factor_root(qlm_factor *f, const qlm_factor *root, const qlm_mask *movable,
                                        const qlm_lane *damping)
{
    qlm_lane row[QLM_N + 1];
    qlm_mask kept[QLM_N];
    int j, k;
    for (j = 0; j < QLM_N; j++) kept[j] = movable[j];
    do {
        qlm_clear_factor(f);
        qlm_absorb_factor(f, root, 0, kept);
        for (j = 0; damping && j < QLM_N; j++) {
            for (k = 0; k <= QLM_N; k++) row[k] = qlm_splat((qlm_real)(k == j));
            qlm_absorb(f, row, damping[j], kept);
        }
        /* A pivot of pure rounding would soak up part of the later columns, so start again without it. */
        for (j = 0; j < QLM_N; j++)
            if (qlm_any(kept[j] & qlm_le(f->l[QLM_IJ(j, j)], QLM_LOST * QLM_LOST * f->whole[j]))) break;
        if (j < QLM_N) kept[j] = QLM_NONE;
    } while (j < QLM_N);
}

/* ---- Choosing the next trial point: the four methods, and the bounds ---- */

typedef struct {
    qlm_lane p[QLM_N];
    qlm_lane damping;
    qlm_lane descent;   /* -g'p */
    qlm_lane curvature; /* p'Ap, so that the predicted fall is 2 descent - curvature */
    qlm_lane length;    /* |D p|, with D^2 the solver's scale */
} qlm_step;

QLM_INLINE qlm_lane qlm_scaled_norm(const qlm_solver *s, const qlm_lane *p)
{
    qlm_lane sum = qlm_splat(0);
    int j;
    QLM_UNROLL
    for (j = 0; j < QLM_N; j++) sum += s->scale[j] * p[j] * p[j];
    return qlm_sqrt(sum);
}

/* Newton's correction to the damping, on 1/length, which is nearly linear in it. */
QLM_STATIC qlm_lane qlm_damping_correction(const qlm_solver *s, const qlm_factor *f, const qlm_lane *p, qlm_lane length)
{
    const qlm_lane inverse = QLM_R(1.0) / length;
    qlm_lane v[QLM_N];
    int j;
    QLM_UNROLL
    for (j = 0; j < QLM_N; j++) v[j] = s->scale[j] * p[j] * inverse;
    return (length - s->radius) / (s->radius * qlm_inverse_form(f, v));
}

/* More's search for the damping that brings the step within a tenth of the radius, in the `open` lanes. */
QLM_STATIC void qlm_damp_to_radius(const qlm_solver *s, const qlm_factor *newton, const qlm_mask *movable,
                                   qlm_mask open, qlm_step *step)
{
    const qlm_lane zero = qlm_splat(0);
    qlm_lane low = qlm_damping_correction(s, newton, step->p, step->length), high = zero, damping;
    qlm_mask full_rank = qlm_finite(low);
    int j, round;
    for (j = 0; j < QLM_N; j++) {
        const qlm_mask counts = movable[j] & qlm_lt(qlm_splat(QLM_TINY), s->at.a[QLM_IJ(j, j)]);
        high += qlm_select(counts, s->at.g[j] / s->scale[j] * s->at.g[j], zero);
        full_rank &= ~counts | qlm_lt(zero, newton->inverse[j]);
    }
    high = qlm_sqrt(high) / s->radius;
    low = qlm_select(full_rank, low, zero);
    damping = qlm_lower(qlm_higher(s->damping, low), high);
    for (round = 0; round < 10 && qlm_any(open); round++) {
        qlm_lane diagonal[QLM_N], p[QLM_N], length, descent, excess;
        qlm_factor f;
        damping = qlm_select(qlm_lt(zero, damping), damping, high * QLM_R(0.001));
        QLM_UNROLL
        for (j = 0; j < QLM_N; j++) diagonal[j] = damping * s->scale[j];
        qlm_factorise(s, &f, movable, diagonal);
        qlm_solve(&f, p);
        length = qlm_scaled_norm(s, p);
        descent = qlm_descent(&f);
        QLM_UNROLL
        for (j = 0; j < QLM_N; j++) qlm_set(&step->p[j], open, p[j]);
        qlm_set(&step->damping, open, damping);
        qlm_set(&step->length, open, length);
        qlm_set(&step->descent, open, descent);
        qlm_set(&step->curvature, open, descent - damping * length * length);
        excess = length - s->radius;
        open &= ~qlm_le(qlm_abs(excess), QLM_R(0.1) * s->radius);
        /* Without full rank, even the least damping may fall short of the radius. */
        if (round >= 2) open &= ~(qlm_eq(low, zero) & qlm_lt(excess, zero));
        if (!qlm_any(open)) break;
        qlm_set(&low, qlm_lt(zero, excess), damping);
        qlm_set(&high, qlm_lt(excess, zero), damping);
        damping = qlm_lower(qlm_higher(damping + qlm_damping_correction(s, &f, p, length), low), high);
        high = qlm_select(qlm_lt(zero, damping), high, qlm_lower(high, step->damping));
    }
}

/* Along -g, to the lowest point of the quadratic model. */
QLM_COLD void qlm_steepest_step(const qlm_solver *s, const qlm_mask *movable, qlm_step *step)
{
    const qlm_lane zero = qlm_splat(0);
    qlm_lane largest = qlm_splat(QLM_TINY), slope = zero, curvature = zero, length;
    int i, j;
    for (j = 0; j < QLM_N; j++) {
        step->p[j] = qlm_select(movable[j], -s->at.g[j], zero);
        largest = qlm_higher(qlm_abs(step->p[j]), largest);
    }
    for (i = 0; i < QLM_N; i++) {
        step->p[i] /= largest;
        slope += step->p[i] * step->p[i] * largest;
        for (j = 0; j <= i; j++) {
            const qlm_lane term =
                qlm_select(movable[i] & movable[j], s->at.a[QLM_IJ(i, j)], zero) * step->p[i] * step->p[j];
            curvature += i == j ? term : term + term;
        }
    }
    length = qlm_select(qlm_lt(zero, curvature), slope / curvature, zero);
    for (j = 0; j < QLM_N; j++) step->p[j] *= length;
    step->descent = step->curvature = slope * length;
}

/* The published step: -(A + damping I)^-1 g. */
QLM_COLD void qlm_paper_step(const qlm_solver *s, const qlm_mask *movable, qlm_step *step)
{
    qlm_lane diagonal[QLM_N];
    qlm_factor f;
    int j;
    for (j = 0; j < QLM_N; j++) diagonal[j] = qlm_lower(s->damping * s->unit[j] * s->unit[j], qlm_splat(QLM_HUGE / 2));
    qlm_factorise(s, &f, movable, diagonal);
    qlm_solve(&f, step->p);
    step->damping = s->damping;
    step->descent = step->curvature = qlm_descent(&f);
    for (j = 0; j < QLM_N; j++) step->curvature -= diagonal[j] * step->p[j] * step->p[j];
}

QLM_INLINE void qlm_method_step(const qlm_solver *s, int method, const qlm_factor *newton, const qlm_mask *movable,
                                qlm_mask live, qlm_step *step)
{
    qlm_solve(newton, step->p);
    step->damping = qlm_splat(0);
    step->descent = step->curvature = qlm_descent(newton);
    step->length = qlm_scaled_norm(s, step->p);
    if (method == QLM_ADAPTIVE) {
        const qlm_mask outside = live & ~qlm_le(step->length, QLM_R(1.1) * s->radius);
        if (qlm_any(outside)) qlm_damp_to_radius(s, newton, movable, outside, step);
    } else if (method == QLM_PAPER) {
        qlm_paper_step(s, movable, step);
    } else if (method == QLM_STEEPEST_DESCENT) {
        qlm_steepest_step(s, movable, step);
    }
}

/* Shortens the step to end at the first bound that it meets. The first time it stops just short: a model
   is often degenerate on a bound (a height of 0), and the next step may well turn away. */
QLM_STATIC qlm_lane qlm_cut_at_bounds(qlm_solver *s, const qlm_step *step, qlm_lane part, qlm_mask live)
{
    qlm_lane room[QLM_N], wall[QLM_N], shortest = part;
    qlm_mask cut, again = s->cut;
    int j;
    for (j = 0; j < QLM_N; j++) {
        wall[j] = qlm_select(qlm_lt(step->p[j], qlm_splat(0)), s->lower[j], s->upper[j]);
        room[j] = qlm_abs((wall[j] - s->x[j]) / step->p[j]);
        shortest = qlm_lower(room[j], shortest);
    }
    cut = live & qlm_lt(shortest, part);
    part = qlm_select(cut, qlm_select(again, shortest, QLM_R(0.9) * shortest), part);
    for (j = 0; j < QLM_N; j++) {
        qlm_set(&s->trial[j], cut, qlm_select(qlm_le(room[j], part), wall[j], s->x[j] + part * step->p[j]));
        s->trial[j] = qlm_lower(qlm_higher(s->trial[j], s->lower[j]), s->upper[j]);
    }
    s->cut = cut;
    return part;
}

/* A straight step leaves a curved valley, and a trust region alone then creeps along it. So where the system
   at a poor trial promises it, one more step from there goes back in, and the two are judged as one. */
QLM_STATIC qlm_mask qlm_correct(qlm_solver *s, const qlm_measurement *m, qlm_mask poor)
{
    qlm_lane diagonal[QLM_N], way[QLM_N], p[QLM_N], promised;
    const qlm_lane zero = qlm_splat(0), fall = s->at.cost - m->system.cost;
    qlm_factor f;
    int j;
    poor &= ~(s->blind | s->cut | s->bent) & (qlm_lt(zero, s->damping) | qlm_lt(fall, zero));
    /* Corrections go on for as long as each mends most of what is left. */
    poor &= ~s->corrected | qlm_le(s->predicted - fall, QLM_R(0.25) * s->shortfall);
    for (j = 0; s->careful && j < QLM_N; j++) poor &= qlm_eq(s->unit[j], s->trial_unit[j]);
    if (!qlm_any(poor)) return poor;
    qlm_set(&s->shortfall, poor, s->predicted - fall);
    for (j = 0; j < QLM_N; j++) diagonal[j] = s->damping * s->scale[j];
    if (s->careful)
        qlm_factor_root(&f, &m->root, s->movable, diagonal);
    else
        qlm_factor_normal(&f, &m->system, s->movable, diagonal);
    /* The damping acts on the whole way from x, so the second step goes no further along the valley. */
    for (j = 0; j < QLM_N; j++) {
        way[j] = (s->trial[j] - s->x[j]) / s->unit[j];
        p[j] = diagonal[j] * way[j];
    }
    qlm_inverse_form(&f, p);
    for (j = 0; j < QLM_N; j++) f.z[j] += f.inverse[j] * p[j];
    qlm_solve(&f, p);
    promised = m->system.cost * (1 - QLM_LOST) - qlm_descent(&f);
    for (j = 0; j < QLM_N; j++) promised -= diagonal[j] * p[j] * (p[j] + QLM_R(2.0) * way[j]);
    poor &= qlm_le(promised, s->at.cost - QLM_R(0.75) * s->predicted);
    poor &= qlm_le(qlm_scaled_norm(s, p), s->length);
    for (j = 0; j < QLM_N; j++) {
        p[j] = s->trial[j] + p[j] * s->unit[j];
        poor &= qlm_le(s->lower[j], p[j]) & qlm_le(p[j], s->upper[j]);
    }
    for (j = 0; j < QLM_N; j++) qlm_set(&s->trial[j], poor, p[j]);
    return poor;
}

/* Sets `trial` in the live lanes. */
QLM_INLINE void qlm_propose(qlm_solver *s, qlm_mask live)
{
    const int method = s->method;
    const qlm_lane zero = qlm_splat(0);
    const qlm_factor *newton = &s->newton;
    qlm_lane part = method == QLM_ADAPTIVE || method == QLM_PAPER ? qlm_splat(1) : s->radius;
    qlm_mask movable[QLM_N], outside;
    qlm_factor narrowed;
    qlm_step step;
    int j;
    QLM_UNROLL
    for (j = 0; j < QLM_N; j++) movable[j] = s->movable[j];
    for (;;) {
        /* The active set: a parameter on a bound stays there if the step would take it out. */
        qlm_mask held = QLM_NONE;
        qlm_method_step(s, method, newton, movable, live, &step);
        QLM_UNROLL
        for (j = 0; j < QLM_N; j++) {
            const qlm_mask leaving = live & movable[j] &
                                     ((qlm_le(s->x[j], s->lower[j]) & qlm_lt(step.p[j], zero)) |
                                      (qlm_le(s->upper[j], s->x[j]) & qlm_lt(zero, step.p[j])));
            movable[j] &= ~leaving;
            held |= leaving;
        }
        if (!qlm_any(held)) break;
        qlm_factorise(s, &narrowed, movable, NULL);
        newton = &narrowed;
    }
    for (j = 0; s->careful && j < QLM_N; j++) step.p[j] *= s->unit[j];
    outside = QLM_NONE;
    QLM_UNROLL
    for (j = 0; j < QLM_N; j++) {
        qlm_set(&s->trial[j], ~s->corrected, qlm_select(live & movable[j], s->x[j] + part * step.p[j], s->x[j]));
        outside |= qlm_lt(s->trial[j], s->lower[j]) | qlm_lt(s->upper[j], s->trial[j]);
    }
    if (qlm_any(outside))
        part = qlm_cut_at_bounds(s, &step, part, outside);
    else
        s->cut = QLM_NONE;
    qlm_set(&s->damping, live, step.damping);
    qlm_set(&s->length, live, part * step.length);
    qlm_set(&s->descent, live, part * step.descent);
    qlm_set(&s->predicted, live, s->descent + s->descent - part * part * step.curvature);
    s->blind = qlm_le(s->newton_fall, s->noise) | (s->cut & qlm_le(s->predicted, s->noise));
    if (method == QLM_PAPER) s->blind = s->cut & s->blind;
}

/* ---- One turn of the q-Levenberg-Marquardt loop: judge the trial, test for the end, propose the next ---- */

/* Steps in which the normal equations may lose a column, as they do at a start of zeros, before passes turn careful. */
#define QLM_MOST_LOSSES 16
/* A fall is foreseen if it is within this share of the prediction, as that of a linear parameter is. */
#define QLM_FORESEEN QLM_R(1e-4)

/* More's rule for the radius, the published one for the damping, and halving for the two limits. */
QLM_INLINE void qlm_adjust(qlm_solver *s, const qlm_options *o, qlm_lane fall, qlm_mask accepted, qlm_mask stepped)
{
    if (s->method == QLM_ADAPTIVE) {
        const qlm_mask fair = accepted & (s->blind | qlm_le(QLM_R(0.25) * s->predicted, fall));
        const qlm_mask good =
            stepped & fair & (qlm_eq(s->damping, qlm_splat(0)) | qlm_le(QLM_R(0.75) * s->predicted, fall));
        const qlm_mask poor = stepped & ~fair;
        qlm_set(&s->radius, good,
                qlm_select(s->cut, qlm_higher(s->length + s->length, s->radius), s->length + s->length));
        qlm_set(&s->damping, good, QLM_R(0.5) * s->damping);
        if (qlm_any(poor)) {
            /* Where a parabola through the two costs is lowest. */
            const qlm_lane lowest = s->descent / (s->descent + s->descent - fall);
            const qlm_lane shrink = qlm_lower(qlm_higher(lowest, qlm_splat(QLM_R(0.1))), qlm_splat(QLM_R(0.5)));
            qlm_set(&s->radius, poor, shrink * qlm_lower(s->length, s->radius));
            qlm_set(&s->damping, poor, s->damping / shrink);
        }
    } else if (s->method == QLM_PAPER) {
        qlm_set(&s->damping, stepped,
                s->damping * qlm_select(accepted, qlm_splat(o->decrease), qlm_splat(o->increase)));
    } else {
        s->radius = qlm_select(accepted, qlm_splat(1), QLM_R(0.5) * s->radius);
    }
}

QLM_INLINE void qlm_accept(qlm_solver *s, const qlm_measurement *m, qlm_mask accepted)
{
    int j;
    qlm_set(&s->at.cost, accepted, m->system.cost);
    qlm_set(&s->at.sse, accepted, m->system.sse);
    QLM_UNROLL
    for (j = 0; j < QLM_N; j++) {
        qlm_set(&s->x[j], accepted, s->trial[j]);
        qlm_set(&s->at.g[j], accepted, m->system.g[j]);
    }
    QLM_UNROLL
    for (j = 0; j < QLM_TRIANGLE; j++) qlm_set(&s->at.a[j], accepted, m->system.a[j]);
    if (s->careful && qlm_any(accepted)) {
        s->root = m->root;
        s->rounding = m->rounding;
        if (s->first_terms == 0) s->first_terms = qlm_first(m->rounding.residual + m->rounding.error / QLM_EPS);
        for (j = 0; j < QLM_N; j++) {
            qlm_set(&s->scale[j], qlm_ne(s->unit[j], s->trial_unit[j]), qlm_splat(0));
            s->unit[j] = s->trial_unit[j];
        }
    }
}

/* The adaptive method takes q a part of the way to 1 at each step, and all the way when a step fails or the
   fit would end. Returns the lanes that must now measure their ordinary slopes. */
QLM_COLD qlm_mask qlm_narrow_q(qlm_solver *s, qlm_mask stepped, qlm_mask in_trouble)
{
    const qlm_mask again = s->bent & in_trouble;
    int j;
    for (j = 0; j < QLM_N; j++) {
        const qlm_lane gap = QLM_R(0.25) * (s->q[j] - QLM_R(1.0));
        qlm_set(&s->q[j], stepped, QLM_R(1.0) + gap);
        qlm_set(&s->q[j], again | (stepped & qlm_lt(qlm_abs(gap), qlm_splat(QLM_R(1e-3)))), qlm_splat(1));
    }
    return again;
}

/* The scaled norm of x, whose units are not those of careful passes. */
QLM_COLD qlm_lane qlm_careful_size(const qlm_solver *s)
{
    qlm_lane x[QLM_N];
    int j;
    for (j = 0; j < QLM_N; j++) x[j] = qlm_select(s->movable[j], s->x[j] / s->unit[j], qlm_splat(0));
    return qlm_scaled_norm(s, x);
}

/* Takes the pass that the solver asked for, and leaves each lane done or with a new trial. */
QLM_INLINE void qlm_advance(qlm_solver *s, const qlm_options *o, const qlm_measurement *m)
{
    const int method = s->method, limit = s->limit;
    const qlm_lane zero = qlm_splat(0), one = qlm_splat(1), fall = s->at.cost - m->system.cost;
    const qlm_lane newton_before = s->newton_fall, noise_before = s->noise;
    qlm_lane pivots_before[QLM_N];
    qlm_mask stepped = ~(s->fresh | s->done), unscaled = QLM_NONE, poor, unforeseen, paused;
    qlm_mask finite = qlm_finite(m->system.cost), accepted, rejected, lost, converged, stalled, broken, stopped, live;
    int j;

    QLM_UNROLL
    for (j = 0; j < QLM_N; j++)
        finite &= qlm_le(m->system.a[QLM_IJ(j, j)], qlm_splat(QLM_HUGE)) | qlm_eq(s->lower[j], s->upper[j]);
    s->iterations += qlm_select(stepped, one, zero);
    poor = stepped & finite & qlm_lt(qlm_splat(QLM_EASY_ITERATIONS), s->iterations) &
           qlm_lt(s->iterations, qlm_splat((qlm_real)limit)) & qlm_lt(fall, QLM_R(0.75) * s->predicted);
    s->corrected = method == QLM_ADAPTIVE && qlm_any(poor) ? qlm_correct(s, m, poor) : QLM_NONE;
    stepped &= ~s->corrected;
    accepted = qlm_lt(method == QLM_ADAPTIVE ? QLM_R(1e-4) * s->predicted : zero, fall) & qlm_lt(zero, fall);
    accepted = s->fresh | (stepped & finite & (accepted | (s->blind & qlm_le(-fall, noise_before))));
    unforeseen =
        stepped & accepted & ~s->blind & qlm_lt(QLM_FORESEEN * s->predicted + s->noise, qlm_abs(fall - s->predicted));
    if (method == QLM_ADAPTIVE && qlm_any(unforeseen)) accepted &= ~(unforeseen & qlm_leaps(s));
    rejected = stepped & ~accepted;
    qlm_adjust(s, o, fall, accepted, stepped);
    qlm_accept(s, m, accepted);
    if (s->uses_q) {
        qlm_mask bent = QLM_NONE;
        for (j = 0; j < QLM_N; j++) bent |= qlm_ne(s->q[j], one);
        s->bent = (s->bent & ~accepted) | (bent & accepted);
    }
    QLM_UNROLL
    for (j = 0; j < QLM_N; j++) pivots_before[j] = s->newton.l[QLM_IJ(j, j)];
    lost = qlm_survey(s);
    s->losses += qlm_select(lost & accepted, one, zero);
    if (!s->careful && qlm_any(lost)) unscaled = qlm_has_vanished(s);

    converged = qlm_le(s->newton_fall, o->tolerance * s->at.cost) |     /* nothing left to gain */
                qlm_le(s->newton_fall, (QLM_EPS * QLM_EPS) * s->size) | /* the step is below the last digit */
                qlm_le(s->at.sse, qlm_splat(o->sse_tolerance + QLM_TINY)) |
                /* Below the noise of the cost, steps are trusted for as long as they shrink. */
                (stepped & ~s->cut & qlm_le(s->newton_fall, s->noise) & qlm_le(newton_before, noise_before) &
                 qlm_le(QLM_R(0.95) * newton_before, s->newton_fall));
    stalled = rejected & ~qlm_lt(noise_before, s->predicted);
    broken = s->fresh & ~finite;
    if (qlm_any(stalled)) converged |= stalled & ~qlm_is_real(s, s->newton_fall);
    if (!s->careful) unscaled = (unscaled | broken) & qlm_finite(s->at.cost);
    stopped = converged | stalled | broken | unscaled;
    live = ~(s->done | s->closing | s->corrected);
    s->done |= s->closing;
    s->closing = s->fresh = QLM_NONE;
    if (s->uses_q && method == QLM_ADAPTIVE) {
        s->fresh = qlm_narrow_q(s, stepped, live & (stopped | rejected));
        qlm_set(&s->radius, s->fresh, zero);
        live &= ~s->fresh;
    }
    if (!s->careful) stopped |= qlm_lt(qlm_splat(QLM_MOST_LOSSES), s->losses);
    paused = qlm_le(qlm_splat((qlm_real)s->pause), s->iterations);
    if (qlm_any(live & paused)) paused &= qlm_is_creeping(s);
    stopped = live & (stopped | paused | qlm_le(qlm_splat((qlm_real)limit), s->iterations));
    if (qlm_any(stopped)) {
        qlm_lane status = qlm_splat(QLM_ILL_CONDITIONED);
        qlm_set(&status, paused, qlm_splat(QLM_PAUSED));
        qlm_set(&status, qlm_le(qlm_splat((qlm_real)limit), s->iterations), qlm_splat(QLM_MAX_ITERATIONS));
        qlm_set(&status, stalled, qlm_splat(QLM_STALLED));
        qlm_set(&status, converged, qlm_splat(QLM_CONVERGED));
        qlm_set(&status, broken, qlm_splat(QLM_NOT_FINITE));
        qlm_set(&status, unscaled, qlm_splat(QLM_UNSCALED));
        qlm_set(&s->status, stopped, status);
        qlm_set(&s->promise, stopped, s->newton_fall);
        if (!s->probing) qlm_note_fading(s, pivots_before, stopped & stepped & accepted);
        /* The covariance needs ordinary slopes, and the loss's own curvature. */
        s->closing = stopped & ((int)o->loss == QLM_LINEAR || s->probing ? s->bent : QLM_ALL);
        s->done |= stopped & ~s->closing;
        s->fresh |= s->closing;
        qlm_set(&s->least, s->closing, qlm_splat(QLM_EPS));
        if (s->uses_q)
            for (j = 0; j < QLM_N; j++) qlm_set(&s->q[j], s->closing, one);
        live &= ~stopped;
    }
    if (method == QLM_ADAPTIVE && qlm_any(live & qlm_eq(s->radius, zero))) {
        /* The start's own size, unless that is too small to get anywhere. */
        const qlm_lane own = s->careful ? qlm_careful_size(s) : qlm_scaled_norm(s, s->x),
                       residual = qlm_sqrt(s->at.cost);
        qlm_set(&s->radius, qlm_eq(s->radius, zero), qlm_select(qlm_lt(QLM_R(1e-4) * residual, own), own, residual));
    }
    if (qlm_any(live))
        qlm_propose(s, live);
    else
        for (j = 0; j < QLM_N; j++) qlm_set(&s->trial[j], ~s->corrected, s->x[j]);
}

/* ---- A run of the loop, which asks for passes until a fit stops ---- */

QLM_COLD void qlm_add_to_trace(const qlm_problem *p, const qlm_solver *s)
{
    qlm_iterate *row = p->trace + (size_t)qlm_first(s->iterations);
    int j;
    for (j = 0; j < QLM_N; j++) {
        row->values[j] = qlm_first(s->x[j]);
        row->q[j] = (int)p->options->method == QLM_ADAPTIVE ? qlm_first(s->q[j]) : p->options->q[j];
    }
    row->sse = qlm_first(s->at.sse);
    row->damping = qlm_first(s->damping);
}

QLM_ENTRY int qlm_run(qlm_runner *r, int traced)
{
    qlm_solver *s = &r->solver;
    int j, ordinary;
    QLM_STAGE (r->place) {
        while (!(qlm_bits(s->done) & r->busy)) {
            r->request = qlm_next_request(s);
            /* In a batch the kind of slopes must not depend on a fit's neighbours. */
            for (ordinary = r->alone, j = 0; r->request.h && j < QLM_N; j++) ordinary &= qlm_first(s->q[j]) == 1;
            if (ordinary) r->request.h = NULL;
            r->repeats = 0;
            do QLM_ASK();
            while (r->request.unit && qlm_needs_other_units(&r->request, &r->pass, ++r->repeats));
            qlm_advance(s, r->problem->options, &r->pass);
            if (traced && r->problem->trace) qlm_add_to_trace(r->problem, s);
        }
    }
    return 0;
}

/* ---- From a finished lane to its result ---- */

/* A parameter shares in a direction that changes nothing if its part of it is more than this, in squares: well above
   the rounding of a slope. */
#define QLM_SHARES (QLM_FLOAT32 ? QLM_R(1e-6) : QLM_R(1e-14))

QLM_ENTRY void qlm_invert(const qlm_solver *restrict s, qlm_errors *restrict e)
{
    const qlm_factor *f = &s->newton;
    qlm_lane m[QLM_TRIANGLE]; /* L^-1 */
    int i, j, k;
    QLM_UNROLL
    for (i = 0; i < QLM_N; i++) {
        m[QLM_IJ(i, i)] = qlm_splat(1);
        QLM_UNROLL
        for (j = 0; j < i; j++) {
            qlm_lane sum = -f->l[QLM_IJ(i, j)];
            QLM_UNROLL
            for (k = j + 1; k < i; k++) sum -= f->l[QLM_IJ(i, k)] * m[QLM_IJ(k, j)];
            m[QLM_IJ(i, j)] = sum;
        }
    }
    QLM_UNROLL
    for (i = 0; i < QLM_N; i++) {
        QLM_UNROLL
        for (j = 0; j <= i; j++) {
            qlm_lane sum = qlm_splat(0);
            QLM_UNROLL
            for (k = i; k < QLM_N; k++) sum += m[QLM_IJ(k, i)] * f->inverse[k] * m[QLM_IJ(k, j)];
            e->inverse[QLM_IJ(i, j)] = sum;
        }
        e->spread[i] = qlm_sqrt(e->inverse[QLM_IJ(i, i)]) * s->unit[i];
    }
    e->all_free = ~0u;
    for (i = 0; i < QLM_N; i++) {
        const qlm_mask lost = s->movable[i] & qlm_eq(f->inverse[i], qlm_splat(0));
        e->unidentifiable[i] = qlm_bits(lost);
        e->all_free &= qlm_bits(s->movable[i] & ~lost);
        /* Row i of L^-1 is then a direction in which nothing changes, and all who share in it are lost too. */
        for (j = 0; j < i && e->unidentifiable[i]; j++) {
            const qlm_lane share = m[QLM_IJ(i, j)] * s->at.a[QLM_IJ(j, j)] * m[QLM_IJ(i, j)];
            e->unidentifiable[j] |= qlm_bits(lost & qlm_lt(QLM_SHARES * s->at.a[QLM_IJ(i, i)] + QLM_TINY, share));
        }
    }
}

/* No error is made up: it is 0 if fixed, NaN on a bound, and infinite if the data cannot tell. */
QLM_COLD void qlm_blank_errors(qlm_result *r)
{
    int i, j;
    for (i = 0; i < QLM_N; i++)
        for (j = 0; j < QLM_N; j++) {
            qlm_real *entry = &r->covariance[i * QLM_N + j];
            if (r->state[i] == QLM_FIXED || r->state[j] == QLM_FIXED)
                *entry = 0;
            else if (r->state[i] != QLM_FREE || r->state[j] != QLM_FREE || !qlm_is_finite(r->cost))
                *entry = i == j && r->state[i] == QLM_UNIDENTIFIABLE ? QLM_INF : QLM_NAN;
            else
                continue;
            if (i == j) r->error[i] = *entry;
        }
}

/* Blames the parameters that the next step would move furthest, against their errors. */
QLM_COLD void qlm_blame_the_moving(const qlm_solver *s, const qlm_errors *e, int lane, unsigned char *fault)
{
    qlm_lane way[QLM_N], furthest = qlm_splat(0);
    int j;
    qlm_solve(&s->newton, way);
    for (j = 0; j < QLM_N; j++) {
        way[j] = qlm_abs(way[j]) / qlm_sqrt(e->inverse[QLM_IJ(j, j)]);
        furthest = qlm_higher(way[j], furthest);
    }
    for (j = 0; j < QLM_N; j++) fault[j] = 2 * QLM_AT(way[j], lane) > QLM_AT(furthest, lane) ? QLM_UNSETTLED : 0;
    (void)lane;
}

QLM_ENTRY void qlm_deliver(const qlm_solver *restrict s, const qlm_errors *restrict e, int lane, const qlm_problem *p)
{
    const qlm_options *o = p->options;
    qlm_result *restrict r = p->result;
    const qlm_real cost = QLM_AT(s->at.cost, lane);
    qlm_real variance = 1, deviation;
    size_t dof = p->used - QLM_N;
    int i, j;
    QLM_UNROLL
    for (j = 0; j < QLM_N; j++) p->values[j] = QLM_AT(s->x[j], lane);
    if (p->rough) {
        *p->rough = cost;
        return;
    }
    memset(r->state, QLM_FREE, sizeof r->state);
    memset(r->fault, QLM_NO_FAULT, sizeof r->fault);
    for (j = 0; !(e->all_free >> lane & 1) && j < QLM_N; j++) {
        const int on_bound = p->values[j] == p->lower[j] || p->values[j] == p->upper[j];
        if (qlm_is_fixed(p, j))
            r->state[j] = QLM_FIXED, dof++;
        else if (!(qlm_bits(s->movable[j]) >> lane & 1))
            r->state[j] = on_bound ? QLM_BOUND : QLM_UNIDENTIFIABLE;
        else if (e->unidentifiable[j] >> lane & 1)
            r->state[j] = QLM_UNIDENTIFIABLE;
    }
    if (!o->absolute_sigma && (int)o->loss != QLM_POISSON)
        variance = dof ? (cost + s->least_cost) / (qlm_real)(ptrdiff_t)dof : QLM_NAN;
    deviation = QLM_LIBM(sqrt)(variance);
    QLM_UNROLL
    for (i = 0; i < QLM_N; i++) {
        r->error[i] = deviation * QLM_AT(e->spread[i], lane);
        QLM_UNROLL
        for (j = 0; j <= i; j++) {
            const qlm_real entry = variance * QLM_AT(e->inverse[QLM_IJ(i, j)], lane);
            r->covariance[i * QLM_N + j] = entry;
            r->covariance[j * QLM_N + i] = entry;
        }
    }
    for (i = 0; s->careful && i < QLM_N * QLM_N; i++) {
        const qlm_real one = qlm_first(s->unit[i / QLM_N]), other = qlm_first(s->unit[i % QLM_N]);
        r->covariance[i] = r->covariance[i] * (one < other ? one : other) * (one < other ? other : one);
    }
    r->cost = cost;
    r->sse = QLM_AT(s->at.sse, lane);
    r->points = p->used;
    r->dof = dof;
    r->iterations = (int)QLM_AT(s->iterations, lane);
    r->status = (qlm_status)(int)QLM_AT(s->status, lane);
    if (r->status) qlm_blame_the_moving(s, e, lane, r->fault);
    if (p->failures && r->status) ++*p->failures;
    if (!(e->all_free >> lane & 1 && qlm_is_finite(cost))) qlm_blank_errors(r);
}

/* ---- The endings that plain passes leave in doubt ---- */

/* The lanes whose cost is nothing beside even the smallest term, so that it cannot be lowered and hides no row. */
QLM_STATIC qlm_mask qlm_is_negligible(const qlm_solver *s)
{
    qlm_mask negligible = QLM_ALL;
    int j;
    for (j = 0; j < QLM_N; j++)
        negligible &= ~s->movable[j] | qlm_le(s->at.cost, QLM_EPS * s->at.a[QLM_IJ(j, j)] * s->x[j] * s->x[j]);
    return negligible;
}

/* The finished lanes whose endings plain passes do not prove, and which qlm_verdict must take on. */
QLM_INLINE qlm_mask qlm_is_doubtful(const qlm_solver *s, const qlm_errors *e, int warm)
{
    const qlm_lane cost = s->at.cost, visible = qlm_visible(s);
    const qlm_mask converged = qlm_eq(s->status, qlm_splat(QLM_CONVERGED));
    qlm_mask imprecise = qlm_lt(cost + s->size, qlm_splat(QLM_SMALLEST_DATA * QLM_SMALLEST_DATA));
    qlm_mask open = s->faded | qlm_lt(QLM_WEAK * cost, QLM_EPS * QLM_EPS * s->size);
    int j;
    QLM_UNROLL
    for (j = 0; j < QLM_N; j++) {
        const qlm_lane square = s->at.a[QLM_IJ(j, j)];
        imprecise |= qlm_lt(s->lower[j], s->upper[j]) & ~qlm_is_squarable(square);
        imprecise |= s->movable[j] & qlm_lt(s->newton.l[QLM_IJ(j, j)], QLM_WEAK * square);
        open |= qlm_is_open(s, e, j, visible, warm);
    }
    open &= s->done & converged;
    if (qlm_any(open)) open &= ~qlm_is_negligible(s);
    return qlm_finite(cost) & (imprecise | open | ~(converged | qlm_eq(s->status, qlm_splat(QLM_MAX_ITERATIONS))));
}

/* The same, but a search wants only a cost, which it has unless the units were wrong. Otherwise this fills in `e`. */
QLM_ENTRY qlm_mask qlm_in_doubt(const qlm_solver *s, qlm_errors *e, const qlm_problem *p)
{
    if (p->rough) return qlm_eq(s->status, qlm_splat(QLM_UNSCALED));
    qlm_invert(s, e);
    return qlm_is_doubtful(s, e, p->warm);
}

/* ---- What careful passes show of the ending of one fit ---- */

/* The terms of the residuals, weighted, squared and summed. */
QLM_COLD qlm_real qlm_size(const qlm_solver *s)
{
    qlm_real size = 0;
    int j;
    for (j = 0; j < QLM_N; j++) {
        const qlm_real x = qlm_first(s->x[j] / s->unit[j]), term = qlm_first(s->at.a[QLM_IJ(j, j)]) * x * x;
        if (term == term) size += term;
    }
    return size;
}

/* Whether nothing is left of the residuals but rounding, with their weights and without, and that is at most this
   share of the data. Bare residuals have no data, so the size of their terms at first stands in for it. */
QLM_COLD int qlm_is_rounding(const qlm_solver *s, qlm_real share)
{
    const qlm_real residual = qlm_first(s->rounding.residual), error = qlm_first(s->rounding.error);
    const qlm_real observation = qlm_first(s->rounding.observation), most = QLM_HIDDEN_ROUNDING * QLM_EPS;
    return (observation > 0 ? residual + error <= share * observation : error <= share * s->first_terms) &&
           (qlm_first(s->at.cost) <= QLM_TINY ||
            (residual <= QLM_HIDDEN_ROUNDING * error && qlm_first(s->at.cost) <= most * most * qlm_size(s)));
}

/* Whether the data, or for bare residuals the start, is too small for its squares to say anything. */
QLM_COLD int qlm_is_too_small(const qlm_solver *s)
{
    const qlm_real residual = qlm_first(s->iterations) == 0 ? qlm_first(s->rounding.residual) : 0;
    return qlm_first(s->at.cost) + qlm_size(s) < QLM_SMALLEST_DATA * QLM_SMALLEST_DATA &&
           qlm_first(s->rounding.observation) + residual > 0;
}

/* Whether the model meets the data, so that no cost can be lower. */
QLM_COLD int qlm_is_exact(const qlm_solver *s) { return qlm_is_rounding(s, QLM_LIBM(sqrt)(QLM_EPS)); }

/* Whether the cost can be believed: it stands clear of its rounding error, or is 0 and not for cancelling terms. */
QLM_COLD int qlm_is_resolved(const qlm_solver *s)
{
    /* `noise` adds up the rows' worst cases, so it needs less room than a single error does. */
    const qlm_mask clear =
        qlm_lt(QLM_CLEAR / 4 * s->noise, s->at.cost) & qlm_lt(QLM_CLEAR * s->rounding.error, s->rounding.residual);
    return qlm_any(qlm_finite(s->at.cost)) && (qlm_any(clear) || qlm_is_rounding(s, QLM_CANCELLING));
}

/* Whether parameter j is fixed, or has a slope that presses it against a bound. */
QLM_COLD int qlm_is_pinned(const qlm_solver *s, int j)
{
    const qlm_lane square = s->at.a[QLM_IJ(j, j)];
    const qlm_mask on_bound = qlm_eq(s->x[j], s->lower[j]) | qlm_eq(s->x[j], s->upper[j]);
    return qlm_any(qlm_eq(s->lower[j], s->upper[j]) |
                   (on_bound & ~s->movable[j] & qlm_lt(qlm_splat(0), square) & qlm_finite(square)));
}

/* Whether the slopes of a parameter that is not pinned cannot be told from those before it, or from nothing. */
QLM_COLD int qlm_is_lost(const qlm_solver *s, int j)
{
    return !qlm_is_pinned(s, j) && qlm_first(s->newton.inverse[j]) == 0;
}

QLM_COLD int qlm_count_lost(const qlm_solver *s)
{
    int j, count = 0;
    for (j = 0; j < QLM_N; j++) count += qlm_is_lost(s, j);
    return count;
}

/* ---- An inquiry into an ending: who is in doubt, and refits with some parameters held ---- */

/* Costs differ if they are this many times their rounding error apart. */
#define QLM_MARGIN 8
/* Rung t of a walk lies at a distance of 2^t times the parameter. These are a short way, a long one, and the end. */
#define QLM_NEAR (-10)
#define QLM_FAR 10
#define QLM_LAST_RUNG (QLM_FLOAT32 ? FLT_MAX_EXP - 2 : DBL_MAX_EXP - 2)

/* A column is distinct if this share of it is its own: so far above a lost one's that rounding cannot do it. */
#define QLM_DISTINCT (32 * QLM_LOST)

/* How far the steps got. They arrive roughly on a kink, or with a promise that rounding keeps them from testing. */
enum { QLM_BLOCKED, QLM_CREEPING, QLM_ROUGHLY, QLM_ARRIVED };

typedef struct {
    unsigned char suspect;   /* its slopes do not prove that the cost rises around it */
    unsigned char sound;     /* its slopes would prove it, had the steps arrived */
    unsigned char flat;      /* by its slopes, doubling it alone would not show in the cost */
    unsigned char pinned;    /* fixed, or pressed against a bound */
    unsigned char redundant; /* its column is lost, and has not been seen to come back */
    unsigned char blank;     /* its slopes are 0, and have not been seen to be anything else */
    signed char direction;   /* not 0 while it is held, to be walked that way */
    short rung;              /* where a walk begins */
} qlm_mark;

typedef struct {
    const qlm_problem *problem;
    qlm_runner *runner;
    qlm_solver *solver;                   /* the runner's */
    qlm_real x[QLM_N], cost, noise, size; /* at the ending */
    qlm_real best[QLM_N], lowest;         /* a clearly better point, once `lowest` is below `cost` */
    qlm_mark mark[QLM_N];
    int progress;
    int regular;     /* whether the steps arrived, and every parameter has slopes of its own that tell */
    int blurred;     /* whether even the columns that are not lost are hard to tell apart */
    int may_move;    /* whether the fit can go on from another point */
    int fewest_lost; /* of the columns, at any point so far */
    int holds;       /* whether refits hold the redundant parameters too */
    int pressed;     /* whether a bound has held back a refit */
    long effort;     /* passes so far, over all the inquiries of the fit */
    struct {
        qlm_real iterations, damping;
        int method, limit, uses_q;
    } own; /* the fit's, while a refit is under way */
    qlm_place place;
} qlm_inquiry;

QLM_COLD void qlm_note_point(const qlm_solver *s, qlm_real *x)
{
    int j;
    for (j = 0; j < QLM_N; j++) x[j] = qlm_first(s->x[j]);
}

/* Begins at the solver's point. */
QLM_COLD void qlm_open_inquiry(qlm_inquiry *in)
{
    const qlm_solver *s = in->solver;
    qlm_note_point(s, in->x);
    in->lowest = in->cost = qlm_first(s->at.cost);
    in->noise = qlm_first(s->noise);
    in->size = qlm_size(s);
    in->holds = 0;
    memset(in->mark, 0, sizeof in->mark);
}

/* Keeps the solver's point, if it is lower than any before. */
QLM_COLD void qlm_note_best(qlm_inquiry *in)
{
    if (!(qlm_first(in->solver->at.cost) < in->lowest)) return;
    in->lowest = qlm_first(in->solver->at.cost);
    qlm_note_point(in->solver, in->best);
}

QLM_INLINE int qlm_has_fallen(const qlm_inquiry *in) { return in->lowest < in->cost; }

/* Runs the adaptive loop from `from`. The fit's own method, count and trace are left as they were. */
QLM_COLD int qlm_refit(qlm_inquiry *in, const qlm_real *from, int iterations)
{
    qlm_solver *s = in->solver;
    int j;
    QLM_STAGE (in->place) {
        in->own.iterations = qlm_first(s->iterations);
        in->own.damping = qlm_first(s->damping);
        in->own.method = s->method;
        in->own.limit = s->limit;
        in->own.uses_q = s->uses_q;
        qlm_load_bounds(in->problem, s);
        for (j = 0; j < QLM_N; j++) {
            s->x[j] = qlm_splat(from[j]);
            s->dormant[j] = in->mark[j].flat;
            if (in->mark[j].direction || (in->holds && in->mark[j].redundant)) s->lower[j] = s->upper[j] = s->x[j];
        }
        s->method = QLM_ADAPTIVE;
        s->uses_q = 0;
        s->probing = iterations > 0;
        s->bent = QLM_NONE;
        s->iterations = qlm_splat(QLM_EASY_ITERATIONS);
        s->pause = s->limit = QLM_EASY_ITERATIONS + iterations;
        qlm_resume(s, QLM_ALL);
        QLM_AWAIT(qlm_run(in->runner, 0));
    }
    in->effort += 1 + (int)qlm_first(s->iterations) - QLM_EASY_ITERATIONS;
    s->method = in->own.method;
    s->limit = in->own.limit;
    s->uses_q = in->own.uses_q;
    s->probing = 0;
    s->iterations = qlm_splat(in->own.iterations);
    s->damping = qlm_splat(in->own.damping);
    return 0;
}

/* Rung t from x. It is q x, with q = 1 + 2^t away from 0, its inverse towards 0, and -2^t across 0. From 0 it is
   Hahn's shift, 2^t. */
QLM_COLD qlm_real qlm_rung(const qlm_problem *p, int j, qlm_real x, int direction, int across, int t)
{
    const qlm_real u = QLM_LIBM(ldexp)(1, t);
    qlm_real v = (qlm_real)direction * u;
    if (x != 0) v = across ? -x * u : (x > 0) == (direction > 0) ? x * (1 + u) : x / (1 + u);
    return v < p->lower[j] ? p->lower[j] : v > p->upper[j] ? p->upper[j] : v;
}

/* The rung at which a parameter at x, with this spread, should show a rise of some margins. Where that would take
   more than a quarter of x, or there is no spread to go by, the slopes are no guide and the walk starts near. */
QLM_COLD int qlm_first_rung(const qlm_inquiry *in, qlm_real x, qlm_real spread)
{
    const qlm_real noise = in->noise + in->problem->options->tolerance * in->cost;
    const qlm_real way = QLM_LIBM(sqrt)(2 * QLM_CLEAR * QLM_MARGIN * noise) * spread;
    int t = x == 0 ? -QLM_LAST_RUNG : QLM_NEAR;
    if (way > 0 && 4 * way < (x == 0 ? QLM_HUGE : QLM_LIBM(fabs)(x)))
        QLM_LIBM(frexp)(x == 0 ? way : way / QLM_LIBM(fabs)(x) + 4 * QLM_EPS, &t);
    return t;
}

/* How many times the other parameters inflate the variance of one, at most. */
QLM_COLD qlm_real qlm_most_inflation(const qlm_solver *s, const qlm_errors *e)
{
    qlm_lane most = qlm_splat(1);
    int j;
    for (j = 0; j < QLM_N; j++) most = qlm_higher(s->at.a[QLM_IJ(j, j)] * e->inverse[QLM_IJ(j, j)], most);
    return qlm_first(most);
}

/* The fall that moving parameter j alone promises. */
QLM_COLD qlm_lane qlm_pull(const qlm_solver *s, int j)
{
    const qlm_lane square = s->at.a[QLM_IJ(j, j)];
    return qlm_select(s->movable[j] & qlm_lt(qlm_splat(0), square), s->at.g[j] / square * s->at.g[j], qlm_splat(0));
}

/* Marks the suspects by the slopes at the solver's point. Where the steps did not arrive, or only roughly in a very
   narrow valley, they include the parameters of that valley, and those that pull against whatever stopped them. */
QLM_COLD void qlm_mark_suspects(qlm_inquiry *in, int warm)
{
    const qlm_solver *s = in->solver;
    const qlm_lane visible =
        in->progress == QLM_ARRIVED && !qlm_is_exact(s) ? qlm_visible(s) : qlm_sqrt(QLM_EPS * s->at.cost);
    qlm_lane hardest = qlm_splat(0);
    qlm_real narrowest;
    qlm_errors e;
    int j, unfinished;
    qlm_invert(s, &e);
    narrowest = qlm_most_inflation(s, &e);
    unfinished = in->progress < QLM_ROUGHLY || (in->progress == QLM_ROUGHLY && narrowest * QLM_WEAK > 1);
    for (j = 0; j < QLM_N; j++) hardest = qlm_higher(qlm_pull(s, j), hardest);
    in->regular = in->progress == QLM_ARRIVED;
    in->blurred = narrowest * QLM_DISTINCT > 1;
    for (j = 0; j < QLM_N; j++) {
        const qlm_lane square = s->at.a[QLM_IJ(j, j)];
        const qlm_real inflation = qlm_first(square * e.inverse[QLM_IJ(j, j)]);
        const int lost = qlm_is_lost(s, j) || e.unidentifiable[j];
        const int in_valley = 2 * inflation * inflation >= narrowest || inflation * QLM_WEAK > 1;
        const int pulls = qlm_any(qlm_is_real(s, qlm_pull(s, j)) | qlm_lt(hardest, qlm_pull(s, j) + qlm_pull(s, j)));
        qlm_mark *mark = &in->mark[j];
        mark->sound =
            !lost && !qlm_any(qlm_is_open(s, &e, j, visible, warm) | (s->faded & s->fading[j] & s->movable[j]));
        mark->suspect = !mark->sound || (unfinished && (in_valley || (pulls && in->progress != QLM_CREEPING)));
        mark->flat = qlm_any(qlm_is_below(s, j, QLM_EPS)) != 0;
        in->regular &= !lost && !mark->flat;
        mark->pinned = qlm_is_pinned(s, j) != 0;
        mark->rung = (short)qlm_first_rung(in, in->x[j], lost ? 0 : qlm_first(e.spread[j]));
    }
}

/* ---- Where slopes prove nothing, q is widened: a parameter is held at q x + w, and the rest refitted ---- */

/* What the cost does at a probe, or along a walk of them. Each is a bit, so that sets of them can be named. */
enum {
    QLM_FALLS = 1,
    QLM_RISES = 2,    /* as in a bowl */
    QLM_CLIFF = 4,    /* it rises abruptly after level ground, as at the edge of a plateau */
    QLM_JUMP = 8,     /* it rises, but not by its slope */
    QLM_BOUNDED = 16, /* it is level as far as a bound */
    QLM_LEVEL = 32,   /* for as far as it can be followed */
    QLM_UNSURE = 64,  /* a refit cannot be believed */
    QLM_HIGHER = QLM_RISES | QLM_CLIFF | QLM_JUMP
};

/* One rung makes a bowl at most this many times as high, if it is no flatter than a sixth power. */
#define QLM_STEEPEST_BOWL 64

/* Whether a parameter has gone so near the end of the range of reals that the end may be what stops it. */
QLM_COLD int qlm_is_extreme(const qlm_inquiry *in)
{
    int j, extreme = 0;
    for (j = 0; j < QLM_N; j++) {
        const qlm_real x = qlm_first(in->solver->x[j]);
        const int vanished = in->mark[j].direction && x != in->problem->lower[j] && x != in->problem->upper[j];
        extreme |= x != in->x[j] && (x != 0 || vanished) && !qlm_any(qlm_is_squarable(qlm_abs(in->solver->x[j])));
    }
    return extreme;
}

/* How much of a rise from the ending the slope at the solver's point accounts for, with the others following. That is
   all of it in a bowl or on a kink and half on a cusp, but none if the rise is a jump, or rounding inside the model. */
QLM_COLD qlm_real qlm_climb(const qlm_inquiry *in)
{
    const qlm_solver *s = in->solver;
    qlm_lane way[QLM_N], step[QLM_N], along = qlm_splat(0);
    qlm_mask free[QLM_N];
    qlm_factor f;
    int j;
    for (j = 0; j < QLM_N; j++) {
        free[j] = in->mark[j].direction ? QLM_ALL : s->movable[j];
        way[j] = in->mark[j].direction ? (s->x[j] - in->x[j]) / s->unit[j] : qlm_splat(0);
    }
    qlm_factorise(s, &f, free, NULL);
    qlm_solve(&f, step);
    for (j = 0; j < QLM_N; j++) along = qlm_select(qlm_ne(way[j], qlm_splat(0)), way[j] * step[j], along);
    for (j = 0; j < QLM_N; j++) step[j] = qlm_splat(in->mark[j].direction != 0);
    return qlm_first(QLM_R(-2.0) * along / qlm_inverse_form(&f, step));
}

/* Notes whether bounds hold back a refit that is level with the ending. If they hold more than they did there, a term
   that was a copy of another has been switched off, and that plainer form of the same fit counts as a lower point. */
QLM_COLD void qlm_note_bounds(qlm_inquiry *in)
{
    const qlm_solver *s = in->solver;
    int j, gained = 0;
    for (j = 0; j < QLM_N; j++) {
        if (qlm_any(qlm_eq(s->lower[j], s->upper[j]))) continue;
        in->pressed |= qlm_is_pinned(s, j);
        gained += qlm_is_pinned(s, j) - in->mark[j].pinned;
    }
    if (gained <= 0 || !in->may_move || qlm_has_fallen(in) || qlm_count_lost(s)) return;
    in->lowest = in->cost * (1 - QLM_EPS);
    qlm_note_point(s, in->best);
}

/* Refits from `from`, and compares the result with `cost`. A refit can only overstate the lowest cost, so a fall needs
   no more proof. A rise needs a refit that has converged, with no more than `lost` columns lost. */
QLM_COLD int qlm_probe(qlm_inquiry *in, const qlm_real *from, int iterations, qlm_real cost, int lost)
{
    const qlm_solver *s = in->solver;
    qlm_real change, margin;
    int outcome;
    if (qlm_refit(in, from, iterations) == QLM_WAITING) return QLM_WAITING;
    change = qlm_first(s->at.cost) - cost;
    margin = QLM_MARGIN / 2 * (in->noise + qlm_first(s->noise) + in->problem->options->tolerance * cost) + QLM_TINY;
    /* Terms that have grown may hide residuals in their rounding. */
    if (qlm_size(s) > QLM_CLEAR * QLM_CLEAR * in->size) margin += QLM_CLEAR * QLM_EPS * QLM_EPS * qlm_size(s);
    if (!qlm_is_resolved(s) || qlm_is_extreme(in))
        outcome = QLM_UNSURE;
    else if (change <= margin)
        outcome = change < -margin ? QLM_FALLS : QLM_LEVEL;
    else if ((qlm_first(s->status) != QLM_CONVERGED && !(QLM_CLEAR * qlm_first(s->newton_fall) < change)) ||
             qlm_count_lost(s) > lost)
        outcome = QLM_UNSURE;
    else
        outcome = !(4 * qlm_climb(in) > change)          ? QLM_JUMP
                  : change <= QLM_STEEPEST_BOWL * margin ? QLM_RISES
                                                         : QLM_CLIFF;
    if (outcome == QLM_LEVEL && iterations) qlm_note_bounds(in);
    return outcome;
}

/* ---- Exact redundancy: a column that is lost at the ending, and everywhere else too ---- */

/* Scattered points to try for each parameter. One is nearly always enough to bring a column back. */
#define QLM_ELSEWHERE 12
/* Every third may lie across 0. */
#define QLM_MAY_CROSS(k) ((k) % 3 == 2)

/* A lost column is taken for redundant until it is seen to come back. But where the others are nearly lost too, as
   the powers of a calendar year are, it is rounding that has lost it. */
QLM_COLD void qlm_mark_redundant(qlm_inquiry *in)
{
    const qlm_solver *s = in->solver;
    int j;
    in->fewest_lost = qlm_count_lost(s);
    for (j = 0; j < QLM_N; j++) {
        const qlm_real square = qlm_first(s->at.a[QLM_IJ(j, j)]);
        in->mark[j].blank = qlm_is_lost(s, j) && square == 0;
        in->mark[j].redundant = qlm_is_lost(s, j) && square > 0 && qlm_is_finite(square) && !in->blurred;
    }
}

/* Takes the evidence of the solver's point, and spoils its factor. */
QLM_COLD void qlm_note_columns(qlm_inquiry *in)
{
    qlm_solver *s = in->solver;
    qlm_mask free[QLM_N];
    qlm_errors e;
    int j, lost = 0;
    if (!in->fewest_lost || qlm_is_extreme(in) || qlm_any(qlm_ne(s->at.cost, s->at.cost))) return;
    for (j = 0; j < QLM_N; j++) {
        /* With its amplitude on a bound of 0, a term is off by the user's own choice. */
        if (in->mark[j].pinned && qlm_first(s->x[j]) != in->x[j]) return;
    }
    for (j = 0; j < QLM_N; j++) {
        const qlm_lane square = s->at.a[QLM_IJ(j, j)];
        /* Slopes near underflow have lost digits, and with them their likeness. */
        const qlm_mask whole = qlm_lt(qlm_splat(QLM_TINY / QLM_EPS / QLM_EPS), qlm_sqrt(square) / s->unit[j]);
        free[j] = in->mark[j].pinned ? QLM_NONE : whole & qlm_finite(square);
        if (qlm_first(square) > 0) in->mark[j].blank = 0;
    }
    qlm_factorise(s, &s->newton, free, NULL);
    qlm_invert(s, &e);
    if (qlm_most_inflation(s, &e) * (QLM_DISTINCT * QLM_DISTINCT) > 1) return;
    for (j = 0; j < QLM_N; j++) lost += !in->mark[j].pinned && qlm_first(s->newton.inverse[j]) == 0;
    if (lost >= in->fewest_lost) return;
    in->fewest_lost = lost;
    for (j = 0; j < QLM_N; j++)
        if (qlm_first(s->newton.inverse[j]) != 0) in->mark[j].redundant = 0;
}

typedef struct {
    uint32_t random;
    int k;
    qlm_real x[QLM_N];
    qlm_place place;
} qlm_looking;

/* Looks around the start and the ending in turn, with one parameter, any zeros and half of the suspects moved. */
QLM_COLD int qlm_look_elsewhere(qlm_inquiry *in, qlm_looking *l)
{
    static const signed char rungs[] = {-6, -4, -2, -1, 0, 1, 2, 3, 4, 6, 9, 14, 22, 35, 60, 100};
    int j, outcome;
    QLM_STAGE (l->place) {
        for (l->random = 1, l->k = 0; l->k < QLM_ELSEWHERE * (QLM_N + 1); l->k++) {
            for (j = 0; j < QLM_N; j++) {
                /* A linear congruence, whose high bits are the good ones. */
                const uint32_t bits = l->random = l->random * 1664525u + 1013904223u;
                l->x[j] = l->k % 2 || in->mark[j].pinned ? in->x[j] : qlm_first(in->solver->start[j]);
                if (l->k > 0 && !in->mark[j].pinned &&
                    (l->k / 2 % QLM_N == j || l->x[j] == 0 || (in->mark[j].suspect && bits >> 31)))
                    l->x[j] = qlm_rung(in->problem, j, l->x[j], bits >> 30 & 1 ? 1 : -1,
                                       QLM_MAY_CROSS(l->k) && bits >> 29 & 1, rungs[bits >> 24 & 15]);
            }
            QLM_AWAIT(outcome = qlm_probe(in, l->x, 0, in->lowest, 0));
            /* Beyond 0 may lie another branch of the model, which is no place for a local fit to go. */
            if (outcome == QLM_FALLS && !QLM_MAY_CROSS(l->k)) qlm_note_best(in);
            qlm_note_columns(in);
        }
    }
    return 0;
}

/* ---- Walks: a parameter is held ever further from the ending, until the cost changes ---- */

typedef struct {
    int out, back; /* away from 0; and towards it and on across */
} qlm_sides;

typedef struct {
    qlm_real x[QLM_N], cost; /* where the next refit starts, and what it is compared with */
    int t, k;                /* the rung, and a count of probes */
    int level, changed;      /* the last rung known to be level, and the first known not to be */
    int bounded, edge;
    int lost; /* the columns that are lost at the ending, with the walker held */
    int signs;
    qlm_sides sides;
    qlm_place place, outer; /* of one walk, and of the stage that asks for it */
} qlm_walker;

/* Iterations for a refit, which starts next to its answer. */
#define QLM_REFIT_ITERATIONS 30
/* Probes to cross level ground: enough to reach the last rung from the first, and to search a long stride twice. */
#define QLM_MOST_PROBES 48
/* Rungs to look at beyond the edge of level ground, the most between two, and the share of the cost that ends them. */
#define QLM_RUNGS_BEYOND 14
#define QLM_LONGEST_STRIDE 4
#define QLM_HILL QLM_R(0.05)
/* A fall whose last rung adds less than this share to it is levelling out. */
#define QLM_DWINDLED QLM_R(0.01)

/* Puts the walking parameters on rung t. Returns whether all are then on their bounds. */
QLM_COLD int qlm_put_on_rung(const qlm_inquiry *in, int across, int t, qlm_real *x)
{
    const qlm_problem *p = in->problem;
    int j, bounded = 1;
    for (j = 0; j < QLM_N; j++) {
        const int direction = in->mark[j].direction;
        if (!direction) continue;
        x[j] = qlm_rung(p, j, in->x[j], direction, across, t);
        bounded &= qlm_is_finite(x[j]) && x[j] == (direction < 0 ? p->lower[j] : p->upper[j]);
    }
    return bounded;
}

/* Walks out from rung `first`, each refit starting from the last. */
QLM_COLD int qlm_walk(qlm_inquiry *in, qlm_walker *w, int first, int across)
{
    qlm_real here;
    int outcome;
    QLM_STAGE (w->place) {
        memcpy(w->x, in->x, sizeof w->x);
        w->cost = in->cost;
        w->t = first;
        w->level = first - 1;
        w->changed = QLM_LAST_RUNG + 1;

        /* Strides grow, to cross level ground of any width, and are halved to find its edge. */
        for (w->k = 0;; w->k++) {
            w->bounded = qlm_put_on_rung(in, across, w->t, w->x);
            QLM_AWAIT(outcome = qlm_probe(in, w->x, QLM_REFIT_ITERATIONS, w->cost, w->lost));
            qlm_note_columns(in);
            if (outcome != QLM_LEVEL && w->t == w->level + 1) break;
            if (outcome == QLM_LEVEL && (w->bounded || w->t == QLM_LAST_RUNG))
                return w->bounded ? QLM_BOUNDED : QLM_LEVEL;
            if (w->k == QLM_MOST_PROBES) return w->level < QLM_FAR ? QLM_UNSURE : QLM_LEVEL;
            if (outcome == QLM_LEVEL) {
                qlm_note_point(in->solver, w->x);
                if (w->t == w->changed && w->t > QLM_FAR) return outcome; /* refits cannot keep up with such strides */
                if (w->t == w->changed) w->changed = QLM_LAST_RUNG + 1;
                w->level = w->t;
            } else {
                w->changed = w->t;
            }
            w->t = w->level + (w->changed <= QLM_LAST_RUNG ? (w->changed - w->level + 1) / 2
                                                           : 1 + (w->level < 0 ? -w->level : w->level) * 2 / 3);
            if (w->t > QLM_LAST_RUNG) w->t = QLM_LAST_RUNG;
        }
        w->edge = outcome == QLM_UNSURE && w->t != first && (w->t > 0 || across) ? QLM_LEVEL : outcome;
        if (w->t == first && !across && outcome & (QLM_RISES | QLM_CLIFF)) return QLM_RISES;

        /* More ground may lie beyond the edge: a term that comes back to life can raise the cost before it lowers it,
           and rounding inside the model makes level ground rough. A fall that has dwindled is not followed for ever. */
        for (w->k = 0;; w->k++) {
            here = qlm_first(in->solver->at.cost);
            if (outcome == QLM_FALLS && w->cost - here >= QLM_DWINDLED * (in->cost - here)) {
                qlm_note_best(in);
                w->cost = here;
                w->edge = QLM_FALLS;
            }
            w->t += w->k < 2 * QLM_LONGEST_STRIDE ? 1 + w->k / 2 : QLM_LONGEST_STRIDE;
            if (w->k == QLM_RUNGS_BEYOND || !(here <= (1 + QLM_HILL) * w->cost + QLM_TINY)) break;
            if (outcome != QLM_UNSURE) qlm_note_point(in->solver, w->x);
            qlm_put_on_rung(in, across, w->t, w->x);
            QLM_AWAIT(outcome = qlm_probe(in, w->x, QLM_REFIT_ITERATIONS, w->cost, w->lost));
            qlm_note_columns(in);
        }
    }
    return w->edge;
}

/* Leaves what the cost does on the two sides of parameter j in w->sides. */
QLM_COLD int qlm_walk_both_ways(qlm_inquiry *in, qlm_walker *w, int j)
{
    const int can_cross = in->problem->lower[j] < 0 && 0 < in->problem->upper[j];
    qlm_mark *mark = &in->mark[j];
    qlm_sides *sides = &w->sides;
    int outcome;
    QLM_STAGE (w->outer) {
        in->pressed = w->lost = 0;
        mark->direction = in->x[j] < 0 ? -1 : 1;
        /* With this one held, steps that it blocked may get further. This also shows the columns lost without it. */
        if (!in->regular) {
            QLM_AWAIT(outcome = qlm_probe(in, in->x, QLM_REFIT_ITERATIONS, in->cost, 0));
            if (outcome == QLM_FALLS) qlm_note_best(in);
            w->lost = qlm_count_lost(in->solver);
        }
        QLM_AWAIT(sides->out = qlm_walk(in, w, mark->rung, 0));
        mark->direction = in->x[j] < 0 ? 1 : -1;
        QLM_AWAIT(sides->back = qlm_walk(in, w, mark->rung, 0));
        if (in->x[j] != 0 && sides->back == QLM_LEVEL) {
            /* Level ground from a cliff down to a bound of 0 is a term that has shrunk away, not one that is held. */
            if (can_cross)
                QLM_AWAIT(sides->back = qlm_walk(in, w, -QLM_LAST_RUNG / 8, 1));
            else if (!(sides->out & (QLM_CLIFF | QLM_JUMP)))
                sides->back = QLM_BOUNDED;
        } else if (in->x[j] != 0 && sides->back & (QLM_FALLS | QLM_UNSURE) && can_cross) {
            QLM_AWAIT(qlm_walk(in, w, 0, 1)); /* the way down may lead on beyond a pole at 0 */
        }
    }
    mark->direction = 0;
    return 0;
}

/* A product such as a*b at (0, 0) falls only when its factors move at once, with the right signs. */
QLM_COLD int qlm_walk_zeros(qlm_inquiry *in, qlm_walker *w)
{
    int j, count;
    QLM_STAGE (w->outer) {
        for (w->lost = w->signs = 0; w->signs < 4 && !qlm_has_fallen(in); w->signs++) {
            for (count = j = 0; j < QLM_N; j++)
                if (in->mark[j].suspect && in->x[j] == 0)
                    in->mark[j].direction = (signed char)(w->signs & (count++ ? 2 : 1) ? -1 : 1);
            if (count > 1) QLM_AWAIT(qlm_walk(in, w, -QLM_LAST_RUNG, 0));
        }
    }
    for (j = 0; j < QLM_N; j++) in->mark[j].direction = 0;
    return 0;
}

/* ---- Kinks, where a minimum has no vanishing gradient ---- */

typedef struct {
    qlm_real part; /* of the step that is being tried */
    int round;
    qlm_place place;
} qlm_following;

/* Blends the gradient on the far side of a kink, from the pass at the trial, into the solver's factor. Returns 0 if
   what lies between the two points is no kink. */
QLM_COLD int qlm_blend_gradients(qlm_inquiry *in, qlm_system *far)
{
    qlm_solver *s = in->solver;
    qlm_factor *f = &s->newton;
    qlm_lane *other = far->g, along = qlm_splat(0), square = along;
    qlm_real climb = 0;
    int j;
    /* Across a kink the slopes jump and the cost does not. If it does, this is a step, or rounding inside the model. */
    for (j = 0; j < QLM_N; j++)
        climb += qlm_first(qlm_select(s->movable[j], other[j] * (s->trial[j] - s->x[j]) / s->unit[j], qlm_splat(0)));
    if (!(qlm_first(far->cost) - in->cost <= QLM_MARGIN * in->noise + 4 * climb)) return 0;
    qlm_inverse_form(f, other);
    for (j = 0; j < QLM_N; j++) {
        other[j] = qlm_select(s->movable[j], other[j] * f->inverse[j] - f->z[j], qlm_splat(0));
        along -= f->l[QLM_IJ(j, j)] * other[j] * f->z[j];
        square += f->l[QLM_IJ(j, j)] * other[j] * other[j];
    }
    /* Unless the slope on the far side is about level or uphill, this is a wall. */
    if (!(qlm_first(along) > QLM_R(0.5) * qlm_first(qlm_descent(f)) && qlm_is_finite(qlm_first(square)))) return 0;
    for (j = 0; j < QLM_N; j++) f->z[j] += qlm_lower(along / square, qlm_splat(1)) * other[j];
    return 1;
}

/* A fit stalls on a kink, where each side's gradient leads into the other. The shortest blend of the two leads
   along the kink, and vanishes at a minimum. Returns whether it does; or else it may note a lower point. */
QLM_COLD int qlm_follow_kink(qlm_inquiry *in, qlm_following *k)
{
    qlm_runner *r = in->runner;
    qlm_solver *s = in->solver;
    const qlm_real noise = QLM_MARGIN * in->noise;
    qlm_real promised = qlm_first(qlm_descent(&s->newton));
    qlm_lane step[QLM_N];
    int j;
    QLM_STAGE (k->place) {
        r->request = qlm_next_request(s);
        r->request.h = NULL;
        r->request.unit = s->unit;
        for (k->round = 0; k->round < 4 + 2 * QLM_N; k->round++) {
            if (!qlm_any(qlm_is_real(s, qlm_splat(promised / QLM_MARGIN)))) return 1;
            k->part = 1;
            do {
                qlm_solve(&s->newton, step);
                for (j = 0; j < QLM_N; j++)
                    s->trial[j] =
                        qlm_lower(qlm_higher(s->x[j] + k->part * step[j] * s->unit[j], s->lower[j]), s->upper[j]);
                QLM_ASK();
                if (in->cost - qlm_first(r->pass.system.cost) > noise + QLM_R(0.1) * k->part * promised &&
                    !qlm_any(qlm_leaps(s))) {
                    in->lowest = qlm_first(r->pass.system.cost);
                    for (j = 0; j < QLM_N; j++) in->best[j] = qlm_first(s->trial[j]);
                    return 0;
                }
            } while ((k->part /= 8) * promised > noise && k->part > QLM_EPS);
            if (!qlm_blend_gradients(in, &r->pass.system)) break;
            promised = qlm_first(qlm_descent(&s->newton));
        }
    }
    return 0;
}

/* ---- The verdict.
 *
 * A success is a point that is
 *   resolved:  its cost is not mere rounding, unless the model meets the data;
 *   lowest:    no step, and no walk of one parameter with the rest refitted, lowers the cost;
 *   enclosed:  along every parameter the cost rises on both sides, by its slopes or else by a walk.
 * Level ground passes only where it is no accident of this point: an exact redundancy, a bound, an exact fit. ---- */

/* Careful iterations until the first pause. Each pause that finds nothing doubles them. */
#define QLM_CAREFUL_PATIENCE (40 + 2 * QLM_N)
/* Passes that the inquiries of a fit may take before the last one begins: about twice its default iterations. */
#define QLM_MOST_EFFORT (2000L + 400 * QLM_N)
/* A share of the cost too large to be left on promise: about that of one point among a thousand. */
#define QLM_UNTESTED QLM_R(1e-3)

typedef struct {
    qlm_inquiry inquiry;
    qlm_following kink;
    qlm_looking look;
    qlm_walker walker;
    unsigned char fault[QLM_N];
    int patience, ending, status;
    int last, spent;              /* whether this is the last inquiry; and whether the iterations have run out */
    int resolved, exact, trusted; /* of the ending; a trusted one need not have moved from its start */
    int j, cornered;
    qlm_place place, inquiring, walking;
} qlm_hearing;

/* The fault of parameter j, by what the cost does on its two sides. */
QLM_COLD int qlm_fault_of(const qlm_inquiry *in, int j, qlm_sides sides, int exact)
{
    const qlm_mark *mark = &in->mark[j];
    const int both = sides.out | sides.back;
    const qlm_real start = QLM_LIBM(fabs)(qlm_first(in->solver->start[j])), size = QLM_LIBM(fabs)(in->x[j]);
    if (both == QLM_RISES) return QLM_NO_FAULT;
    /* Level ground that ends at a bound, or between two steps of a model that has no slopes. */
    if (!(both & ~(QLM_HIGHER | QLM_BOUNDED)) && (both & QLM_BOUNDED || mark->blank)) return QLM_NO_FAULT;
    /* A parameter that has no effect anywhere, or whose term a bound has switched off. */
    if (!(both & ~(QLM_LEVEL | QLM_BOUNDED)) && (mark->blank || in->pressed)) return QLM_NO_FAULT;
    if (sides.out == QLM_LEVEL && sides.back & QLM_HIGHER && (!exact || size > start)) return QLM_RUNS_AWAY;
    if (exact) return QLM_NO_FAULT;

    /* It is not enclosed. The rest only finds the best words for that. */
    if (mark->flat) return QLM_NO_EFFECT;
    if (start > 0 && size > QLM_LIBM(ldexp)(start, QLM_FAR)) return QLM_RUNS_AWAY;
    if (in->blurred) return QLM_DROWNED;
    return both & (QLM_LEVEL | QLM_CLIFF) ? QLM_NO_EFFECT : QLM_UNSETTLED;
}

/* Half the cost is gain enough to go on with. A smaller fall may be one of many, so the rest are looked for. */
QLM_INLINE int qlm_has_plunged(const qlm_inquiry *in) { return 2 * in->lowest < in->cost; }

/* Walks each suspect, and returns the status that their faults add up to. */
QLM_COLD int qlm_walk_suspects(qlm_hearing *h)
{
    qlm_inquiry *in = &h->inquiry;
    int j, both, status = QLM_CONVERGED;
    QLM_STAGE (h->walking) {
        for (h->cornered = h->j = 0; h->j < QLM_N && !qlm_has_plunged(in); h->j++) {
            if (!in->mark[h->j].suspect) continue;
            QLM_AWAIT(qlm_walk_both_ways(in, &h->walker, h->j));
            both = h->walker.sides.out | h->walker.sides.back;
            h->fault[h->j] = (unsigned char)qlm_fault_of(in, h->j, h->walker.sides, h->exact);
            if (!h->resolved && h->fault[h->j] != QLM_RUNS_AWAY) h->fault[h->j] = QLM_DROWNED;
            h->cornered |= both == QLM_RISES && in->progress != QLM_CREEPING;
            if (both & ~(QLM_RISES | QLM_UNSURE)) in->mark[h->j].sound = 0;
        }
    }
    for (j = 0; j < QLM_N; j++) {
        /* The rest converge once the one on the corner is held. It blocks their refits, so their walks are mute. */
        if (h->cornered && h->resolved && in->mark[j].sound) h->fault[j] = QLM_NO_FAULT;
        if (h->fault[j] && status != QLM_FLAT) status = in->mark[j].flat ? QLM_FLAT : QLM_STALLED;
    }
    return h->resolved || status ? status : QLM_STALLED;
}

/* How far the steps got, by the way they ended and the share of the cost that they still promise. */
QLM_COLD int qlm_progress(const qlm_inquiry *in, int ending, int resolved)
{
    const qlm_real promise = qlm_first(in->solver->promise) / in->cost;
    if (ending != QLM_CONVERGED) return ending == QLM_PAUSED ? QLM_CREEPING : QLM_BLOCKED;
    if (!resolved || promise * QLM_CLEAR > 1) return QLM_CREEPING;
    return promise > QLM_UNTESTED ? QLM_ROUGHLY : QLM_ARRIVED;
}

/* Looks into the solver's ending. Returns the status that it earns, provided that nothing lower has turned up. */
QLM_COLD int qlm_inquire(qlm_hearing *h)
{
    qlm_inquiry *in = &h->inquiry;
    qlm_solver *s = in->solver;
    int j, found;
    QLM_STAGE (h->inquiring) {
        h->resolved = qlm_is_resolved(s);
        h->exact = qlm_is_exact(s);
        h->trusted = h->exact || in->problem->warm || (s->method != QLM_ADAPTIVE && s->uses_q);
        qlm_open_inquiry(in);
        in->progress = h->exact ? QLM_ARRIVED : qlm_progress(in, h->ending, h->resolved);
        /* Equations that are solved, and data that is all 0, leave nothing to ask. */
        if (h->exact && qlm_first(s->rounding.observation) == 0) return QLM_CONVERGED;
        if (in->progress == QLM_BLOCKED && h->resolved) {
            QLM_AWAIT(found = qlm_follow_kink(in, &h->kink));
            if (found) in->progress = QLM_ROUGHLY;
        }
        if (qlm_has_fallen(in)) return QLM_STALLED;

        qlm_mark_suspects(in, h->trusted);
        qlm_mark_redundant(in);
        QLM_AWAIT(qlm_walk_zeros(in, &h->walker));
        if (in->fewest_lost && !qlm_has_fallen(in)) QLM_AWAIT(qlm_look_elsewhere(in, &h->look));
        for (h->j = 0; h->j < QLM_N && !qlm_has_plunged(in); h->j++)
            if (in->mark[h->j].redundant) QLM_AWAIT(qlm_walk_both_ways(in, &h->walker, h->j));
        /* Those that are redundant still are held, so that no other is suspect on their account. */
        for (j = 0; j < QLM_N; j++) in->holds |= in->mark[j].redundant;
        if (in->holds) {
            QLM_AWAIT(qlm_refit(in, in->x, 0));
            qlm_mark_suspects(in, h->trusted);
        }
        QLM_AWAIT(found = qlm_walk_suspects(h));
    }
    return found;
}

/* Makes the solver go on from its x with careful passes. The adaptive method may pause after this many. */
QLM_COLD void qlm_turn_careful(const qlm_problem *p, qlm_solver *s, int patience)
{
    int j;
    if (s->method != QLM_ADAPTIVE)
        for (j = 0; j < QLM_N; j++) s->q[j] = qlm_splat(p->options->q[j]);
    s->careful = 1;
    s->pause = s->method == QLM_ADAPTIVE ? (int)qlm_first(s->iterations) + patience : s->limit;
    qlm_load_bounds(p, s);
    qlm_resume(s, QLM_ALL);
}

/* Takes a doubtful fit on, from each lower point that an inquiry finds, until its ending is proved or disproved.
   Returns its status. `h` must be all 0 at first. */
QLM_COLD int qlm_verdict(qlm_runner *r, qlm_hearing *h)
{
    const qlm_problem *p = r->problem;
    const int adaptive = (int)p->options->method == QLM_ADAPTIVE, interim = p->warm == QLM_START_INTERIM;
    qlm_inquiry *in = &h->inquiry;
    qlm_solver *s = &r->solver;
    int j;
    QLM_STAGE (h->place) {
        in->problem = p;
        in->runner = r;
        in->solver = s;
        for (h->patience = QLM_CAREFUL_PATIENCE;;) {
            h->last = interim || p->rough || in->effort >= QLM_MOST_EFFORT;
            qlm_turn_careful(p, s, h->last ? s->limit : h->patience);
            QLM_AWAIT(qlm_run(r, 1));
            h->ending = (int)qlm_first(s->status);
            h->spent = qlm_first(s->iterations) >= (qlm_real)s->limit;
            memset(h->fault, QLM_NO_FAULT, QLM_N);
            if (p->rough || !qlm_any(qlm_finite(s->at.cost))) return h->ending;
            if (qlm_is_too_small(s)) return QLM_OUT_OF_RANGE;
            if (p->options->sse_tolerance > 0 && qlm_first(s->at.sse) <= p->options->sse_tolerance)
                return QLM_CONVERGED;
            if (h->ending != QLM_CONVERGED && (h->spent || !adaptive) && !qlm_is_exact(s)) return h->ending;
            if (interim) return qlm_is_resolved(s) ? h->ending : QLM_STALLED;

            in->may_move = adaptive && !h->spent && !h->last;
            QLM_AWAIT(h->status = qlm_inquire(h));
            if (qlm_has_fallen(in) && in->may_move) {
                for (j = 0; j < QLM_N; j++) s->x[j] = qlm_splat(in->best[j]);
                s->iterations += QLM_R(1.0);
                continue;
            }
            /* Back to the ending, with nothing held. */
            in->holds = 0;
            QLM_AWAIT(qlm_refit(in, in->x, 0));
            if (qlm_has_fallen(in)) return !adaptive ? QLM_FLAT : h->spent ? QLM_MAX_ITERATIONS : QLM_STALLED;
            if (h->ending != QLM_PAUSED || in->progress == QLM_ARRIVED) break;
            if (h->patience < s->limit) h->patience *= 2;
        }
    }
    if (qlm_is_exact(s)) s->least_cost = QLM_EPS * QLM_EPS * qlm_size(s) + QLM_TINY * (qlm_real)(ptrdiff_t)p->used;
    return h->status && h->ending == QLM_NOT_FINITE && qlm_first(s->iterations) == 0 ? h->ending : h->status;
}

/* ---- The course of a fit by itself, from its start to its result, and its plainest driver ---- */

typedef struct {
    qlm_runner runner;
    qlm_hearing hearing;
    int doubted; /* whether the hearing has begun */
    qlm_place place;
} qlm_course;

/* Begins a problem whose data has passed qlm_check_data. Returns 0 if it was refused instead. */
QLM_INLINE int qlm_start_course(qlm_course *c, const qlm_problem *p)
{
    const int refusal = qlm_check_start(p);
    qlm_solver *s = &c->runner.solver;
    int j;
    if (refusal) {
        qlm_refuse(p, refusal);
        return 0;
    }
    qlm_clear_runner(&c->runner, p, 1);
    for (j = 0; j < QLM_N; j++) s->start[j] = s->x[j] = qlm_splat(qlm_start(p, j));
    qlm_load_bounds(p, s);
    s->root_points = qlm_splat(QLM_LIBM(sqrt)((qlm_real)(ptrdiff_t)p->used));
    qlm_begin(s, p->options, QLM_ALL);
    c->doubted = 0;
    c->place = 0;
    return 1;
}

/* Waits for passes until it has written the result. */
QLM_INLINE int qlm_follow_course(qlm_course *c)
{
    const qlm_problem *p = c->runner.problem;
    qlm_solver *s = &c->runner.solver;
    qlm_errors errors;
    int j, status, blamed = 0;
    QLM_STAGE (c->place) {
        QLM_AWAIT(qlm_run(&c->runner, 1));
        c->doubted = qlm_any(qlm_in_doubt(s, &errors, p));
        if (c->doubted) {
            memset(&c->hearing, 0, sizeof c->hearing);
            QLM_AWAIT(status = qlm_verdict(&c->runner, &c->hearing));
            s->status = qlm_splat((qlm_real)status);
            qlm_invert(s, &errors);
            for (j = 0; j < QLM_N; j++) blamed |= c->hearing.fault[j];
        }
    }
    qlm_deliver(s, &errors, 0, p);
    if (blamed) memcpy(p->result->fault, c->hearing.fault, sizeof c->hearing.fault);
    return 0;
}

/* Ends a course that is waiting, with the lowest point so far and no figures. */
QLM_COLD void qlm_interrupt(const qlm_course *c)
{
    const qlm_problem *p = c->runner.problem;
    const qlm_inquiry *in = &c->hearing.inquiry;
    qlm_refuse(p, QLM_INTERRUPTED);
    if (c->doubted && (c->hearing.inquiring || in->place))
        memcpy(p->values, qlm_has_fallen(in) ? in->best : in->x, sizeof in->x);
    else
        qlm_note_point(&c->runner.solver, p->values);
}

/* One slice of a course, which makes at most one pass. Returns whether there is more to do. */
QLM_INLINE int qlm_step_course(qlm_course *c)
{
    if (qlm_follow_course(c) != QLM_WAITING) return 0;
    if (!qlm_measure(c->runner.problem, &c->runner.request, &c->runner.pass)) return 1;
    qlm_interrupt(c);
    return 0;
}

QLM_ENTRY void qlm_fit_checked(const qlm_problem *p)
{
    qlm_course course;
    if (qlm_start_course(&course, p))
        while (qlm_step_course(&course)) continue;
}

/* ---- Weights and losses: each rescales a row so that plain least squares takes the right step ---- */

typedef struct {
    qlm_lane cost;     /* what the residual adds to the cost */
    qlm_lane square;   /* and to the weighted sum of squares */
    qlm_lane residual; /* rescaled, so that it times the rescaled slopes is half the gradient */
    qlm_lane stretch;  /* the factor on the slopes */
} qlm_term;

/* With z = (r/scale)^2 the cost is scale^2 rho(z), and its curvature rho' + 2 z rho''. An outlier has
   none, or less than none, so `least` times rho' is the floor. */
QLM_INLINE qlm_term qlm_robust_term(const qlm_options *o, qlm_lane r, qlm_lane least)
{
    const qlm_lane one = qlm_splat(1), u = qlm_abs(r) * (1 / o->loss_scale), z = u * u;
    qlm_lane rho, slope, curvature;
    qlm_term t;
    if ((int)o->loss == QLM_HUBER) {
        const qlm_mask inside = qlm_le(u, one);
        rho = qlm_select(inside, z, u + u - one);
        slope = one / qlm_higher(u, one);
        curvature = qlm_select(inside, one, qlm_splat(0));
    } else if ((int)o->loss == QLM_SOFT_L1) {
        const qlm_lane root = qlm_sqrt(one + z);
        rho = (z + z) / (root + one);
        slope = one / root;
        curvature = slope * slope * slope;
    } else {
        rho = qlm_log1p(z);
        slope = one / (one + z);
        curvature = (one - z) * slope * slope;
    }
    t.cost = rho * (o->loss_scale * o->loss_scale);
    t.square = r * r;
    t.stretch = qlm_sqrt(qlm_higher(curvature, least * slope));
    t.residual = r * slope / t.stretch;
    return t;
}

/* The cost is the deviance, the curvature Fisher's information, and the square Pearson's.
   A count of 0 costs 2 mean, which has no curvature; Fisher's grows without limit as the mean vanishes, and would
   pass for convergence, so it is capped until the last pass. Below 0 a steep parabola stands in for the wall. */
QLM_INLINE qlm_term qlm_poisson_term(qlm_lane mean, qlm_lane count, qlm_lane least)
{
    const qlm_real wall = QLM_FLOAT32 ? QLM_R(1e3) : QLM_R(1e7), tiny = QLM_FLOAT32 ? QLM_R(1e-12) : QLM_R(1e-30);
    const qlm_lane zero = qlm_splat(0), ratio = mean / count;
    const qlm_mask empty = qlm_eq(count, zero), below = qlm_lt(mean, zero);
    const qlm_lane floor =
        qlm_select(empty & qlm_lt(qlm_splat(QLM_EPS), least), qlm_splat(QLM_R(0.1)), qlm_splat(tiny));
    const qlm_lane half = qlm_select(empty, mean, count * (ratio - QLM_R(1.0) - qlm_log(ratio)));
    qlm_term t;
    t.stretch = QLM_R(1.0) / qlm_sqrt(qlm_select(below, qlm_splat(1 / wall), qlm_higher(mean, floor)));
    t.residual = qlm_select(empty & ~below, qlm_higher(mean, floor), mean - count) * t.stretch;
    t.square = qlm_select(empty, qlm_abs(mean), t.residual * t.residual);
    t.cost = qlm_select(below, t.residual * t.residual, half + half);
    t.cost = qlm_select(empty | (qlm_le(zero, mean) & qlm_le(zero, count)), t.cost, qlm_splat(QLM_NAN));
    return t;
}

/* Rewrites `count` rows of `width` lanes as (residual, 0, slopes). `weights` is NULL, or 1/sigma with 0
   for a row that is left out. A loss other than the linear one adds to the cost and sse here. */
QLM_STATIC void qlm_weigh(const qlm_options *o, qlm_lane *restrict rows, size_t width, size_t count,
                          const qlm_lane *weights, qlm_lane least, qlm_lane *cost, qlm_lane *sse)
{
    const qlm_lane zero = qlm_splat(0);
    qlm_lane costs = zero, squares = zero;
    size_t i, j;
    for (i = 0; i < count; i++, rows += width) {
        qlm_lane weight = weights ? weights[i] : qlm_splat(1), r = (rows[0] - rows[1]) * weight;
        /* Selected, not multiplied by 0, because a row that is left out may hold NaN. */
        const qlm_mask used = qlm_ne(weight, zero);
        if ((int)o->loss != QLM_LINEAR) {
            const qlm_term t =
                (int)o->loss == QLM_POISSON ? qlm_poisson_term(rows[0], rows[1], least) : qlm_robust_term(o, r, least);
            costs += qlm_select(used, t.cost, zero);
            squares += qlm_select(used, t.square, zero);
            r = t.residual;
            weight *= t.stretch;
        }
        rows[0] = qlm_select(used, r, zero);
        rows[1] = zero;
        for (j = 2; j < width; j++) rows[j] = qlm_select(used, rows[j] * weight, zero);
    }
    *cost += costs;
    *sse += squares;
}

/* ---- Making a pass: the cost, J'r and J'J together, with no Jacobian kept ---- */

/* Adds rows `from` to `to` of A and g. The sums stay in registers, so a large model takes several sweeps. */
QLM_INLINE void qlm_sweep(qlm_system *restrict s, const qlm_lane *restrict rows, size_t count, int plain,
                          const int from, const int to)
{
    qlm_lane square = qlm_splat(0), g[QLM_N], a[QLM_TRIANGLE];
    int i, j;
    if (from == to) return;
    QLM_UNROLL
    for (i = from; i < to; i++) {
        g[i] = qlm_splat(0);
        QLM_UNROLL
        for (j = 0; j <= i; j++) a[QLM_IJ(i, j)] = qlm_splat(0);
    }
    for (; count; count--, rows += QLM_ROW) {
        const qlm_lane r = rows[0] - rows[1];
        if (from == 0) square += r * r;
        QLM_UNROLL
        for (i = from; i < to; i++) {
            g[i] += rows[2 + i] * r;
            QLM_UNROLL
            for (j = 0; j <= i; j++) a[QLM_IJ(i, j)] += rows[2 + i] * rows[2 + j];
        }
    }
    if (from == 0 && plain) s->sse = s->cost += square;
    QLM_UNROLL
    for (i = from; i < to; i++) {
        s->g[i] += g[i];
        QLM_UNROLL
        for (j = 0; j <= i; j++) s->a[QLM_IJ(i, j)] += a[QLM_IJ(i, j)];
    }
}

#if defined(__AVX512F__) || defined(__aarch64__)
#define QLM_SUMS_IN_REGISTERS 26
#else
#define QLM_SUMS_IN_REGISTERS 12
#endif

QLM_ENTRY void qlm_accumulate(qlm_system *restrict s, const qlm_lane *restrict rows, size_t count, int plain)
{
    enum { SUMS = QLM_TRIANGLE + QLM_N + 1 };
    if (QLM_LANES == 1 || QLM_N > 10 || SUMS <= QLM_SUMS_IN_REGISTERS) {
        qlm_sweep(s, rows, count, plain, 0, QLM_N);
    } else if (SUMS <= 2 * QLM_SUMS_IN_REGISTERS) {
        qlm_sweep(s, rows, count, plain, 0, 2 * QLM_N / 3);
        qlm_sweep(s, rows, count, plain, 2 * QLM_N / 3, QLM_N);
    } else {
        qlm_sweep(s, rows, count, plain, 0, QLM_N / 2);
        qlm_sweep(s, rows, count, plain, QLM_N / 2, QLM_N - 2);
        qlm_sweep(s, rows, count, plain, QLM_N - 2, QLM_N);
    }
}

/* Adds one lane of `part` to every lane of `sum`. */
QLM_COLD void qlm_add_rounding(qlm_rounding *sum, const qlm_rounding *part, int lane)
{
    sum->noise += QLM_AT(part->noise, lane);
    sum->observation = qlm_higher(qlm_splat(QLM_AT(part->observation, lane)), sum->observation);
    sum->residual = qlm_higher(qlm_splat(QLM_AT(part->residual, lane)), sum->residual);
    sum->error = qlm_higher(qlm_splat(QLM_AT(part->error, lane)), sum->error);
}

/* Weighs a row in place, and rotates it into the root. Its rounding error is what the last digits of its two sides
   and of the parameters are worth. A residual within that counts as 0, or the last digit of one huge or pinned row
   would drown all the others. */
QLM_STATIC void qlm_add_carefully(const qlm_options *o, const qlm_request *request, qlm_measurement *m, qlm_lane *row,
                                  const qlm_lane *weight)
{
    const qlm_lane zero = qlm_splat(0);
    const qlm_mask used = weight ? qlm_ne(*weight, zero) : QLM_ALL;
    qlm_rounding *rounding = &m->rounding;
    qlm_lane error = QLM_EPS * qlm_abs(row[0]) + QLM_EPS * qlm_abs(row[1]), copy[QLM_ROW + 1];
    qlm_mask met;
    int j;
    for (j = 0; j < QLM_N; j++) {
        const qlm_lane term = qlm_abs(row[2 + j] * request->x[j]);
        error += qlm_select(qlm_finite(term), QLM_EPS * term, zero);
        copy[2 + j] = row[2 + j] * request->unit[j];
    }
    met = qlm_lt(qlm_abs(row[0] - row[1]), error);
    copy[0] = qlm_select(met, row[1], row[0]);
    copy[1] = row[1];
    copy[QLM_ROW] = qlm_select(met, zero, error); /* to be weighed like a slope */
    rounding->observation = qlm_higher(qlm_select(used, qlm_abs(row[1]), zero), rounding->observation);
    rounding->residual = qlm_higher(qlm_select(used, qlm_abs(copy[0] - row[1]), zero), rounding->residual);
    rounding->error = qlm_higher(qlm_select(used, error, zero), rounding->error);
    qlm_weigh(o, copy, QLM_ROW + 1, 1, weight, request->least, &m->system.cost, &m->system.sse);
    rounding->noise += QLM_R(2.0) * qlm_abs(copy[0]) * copy[QLM_ROW];
    row[0] = copy[0];
    row[1] = zero;
    /* A fixed parameter's slope may be anything; J'J still shows a free one that is not finite. */
    for (j = 0; j < QLM_N; j++) {
        row[2 + j] = copy[2 + j];
        copy[j] = qlm_select(qlm_finite(row[2 + j] * row[2 + j]), row[2 + j], zero);
    }
    copy[QLM_N] = row[0];
    qlm_absorb(&m->root, copy, qlm_splat(1), NULL);
}

QLM_STATIC void qlm_add_rows(const qlm_options *o, const qlm_request *request, qlm_measurement *m, qlm_lane *rows,
                             size_t count, const qlm_lane *weights)
{
    const int plain = (int)o->loss == QLM_LINEAR;
    size_t i;
    if (request->unit)
        for (i = 0; i < count; i++) qlm_add_carefully(o, request, m, rows + i * QLM_ROW, weights ? weights + i : NULL);
    else if (weights || !plain)
        qlm_weigh(o, rows, QLM_ROW, count, weights, request->least, &m->system.cost, &m->system.sse);
    qlm_accumulate(&m->system, rows, count, plain);
}

QLM_INLINE void qlm_model_rows(const qlm_pass *pass, const qlm_loose *const *columns, size_t count, qlm_lane *rows)
{
    if (pass->h)
        qlm_q_slopes(pass, columns, count, rows);
    else
        qlm_slopes(pass, columns, count, rows);
}

/* Points a kernel at the next rows of one fit, and says how many vectors there are. A last, short vector is copied to
   `spare` and padded with its last point. */
QLM_INLINE size_t qlm_next_block(const qlm_pass *pass, const qlm_loose **columns, qlm_lane *spare)
{
    const size_t row = pass->first * QLM_LANES, left = pass->count - row, whole = left / QLM_LANES;
    size_t l;
    int c;
    for (c = 0; c < QLM_COLUMNS; c++) {
        if (whole) {
            columns[c] = (const qlm_loose *)(pass->column[c] + row);
        } else {
            for (l = 0; l < QLM_LANES; l++) QLM_AT(spare[c], l) = pass->column[c][row + (l < left ? l : left - 1)];
            columns[c] = (const qlm_loose *)&spare[c];
        }
    }
    return whole == 0 ? 1 : whole < QLM_BLOCK ? whole : QLM_BLOCK;
}

/* Adds up the lanes, so that each holds the whole fit. */
QLM_STATIC void qlm_join_lanes(qlm_measurement *m, int careful)
{
    int j;
    m->system.cost = qlm_total(m->system.cost);
    m->system.sse = qlm_total(m->system.sse);
    QLM_UNROLL
    for (j = 0; j < QLM_N; j++) m->system.g[j] = qlm_total(m->system.g[j]);
    QLM_UNROLL
    for (j = 0; j < QLM_TRIANGLE; j++) m->system.a[j] = qlm_total(m->system.a[j]);
    if (careful && QLM_LANES > 1) {
        const qlm_factor parts = m->root;
        const qlm_rounding roundings = m->rounding;
        qlm_clear_factor(&m->root);
        memset(&m->rounding, 0, sizeof m->rounding);
        for (j = 0; j < QLM_LANES; j++) {
            qlm_absorb_factor(&m->root, &parts, j, NULL);
            qlm_add_rounding(&m->rounding, &roundings, j);
        }
    }
}

/* Nonzero stops the fit. */
QLM_ENTRY int qlm_measure(const qlm_problem *p, const qlm_request *request, qlm_measurement *m)
{
    qlm_lane rows[QLM_BLOCK * QLM_OUTPUTS * QLM_ROW], weights[QLM_BLOCK * QLM_OUTPUTS], spare[QLM_COLUMN_SLOTS];
    const qlm_loose *columns[QLM_COLUMN_SLOTS] = {NULL};
    qlm_pass pass = qlm_pass_over(p, request->x, request->h);
    size_t row, count, i;
    if (p->measure) return p->measure(p, request, m);
    qlm_clear_measurement(m, request->unit != NULL);
    for (; (row = pass.first * QLM_LANES) < p->count; pass.first += count) {
        const int weighted = qlm_is_weighted(p), padded = p->count - row < QLM_LANES;
        count = qlm_next_block(&pass, columns, spare);
        qlm_model_rows(&pass, columns, count, rows);
        if (weighted)
            for (i = 0; i < count * QLM_OUTPUTS; i++)
                weights[i] = qlm_weights(p, row + i / QLM_OUTPUTS * QLM_LANES, i % QLM_OUTPUTS);
        else if (padded)
            for (i = 0; i < QLM_OUTPUTS; i++)
                weights[i] = qlm_select(qlm_mask_of((1u << (p->count - row)) - 1), qlm_splat(1), qlm_splat(0));
        qlm_add_rows(p->options, request, m, rows, count * QLM_OUTPUTS, weighted || padded ? weights : NULL);
    }
    qlm_join_lanes(m, request->unit != NULL);
    return 0;
}

/* ---- Many fits, one in each lane. A lane that finishes takes the next fit at once ---- */

QLM_STATIC void qlm_fit_one(qlm_problem *p)
{
    const int refusal = qlm_check_data(p, NULL);
    if (refusal)
        qlm_refuse(p, refusal);
    else
        qlm_fit_checked(p);
}

QLM_STATIC void qlm_fit_in_turn(const void *batch, qlm_describe describe, size_t first, size_t end)
{
    qlm_problem p;
    for (; first < end; first++) {
        describe(batch, first, &p);
        qlm_fit_one(&p);
    }
}

#if QLM_LANES > 1

/* The longest series whose lanes are kept side by side. Longer ones fill the lanes well by themselves. */
#define QLM_SHORT (1 + 1535 / (QLM_COLUMNS + QLM_OUTPUTS))

#define QLM_CACHE_LINE 64

typedef struct {
    qlm_runner runner;
    qlm_problem problem[QLM_LANES];
    const qlm_real *held[QLM_LANES][QLM_COLUMN_SLOTS];       /* what each lane has copied, and found finite */
    qlm_lane store[QLM_SHORT * (QLM_COLUMNS + QLM_OUTPUTS)]; /* the columns, then the weights */
    const qlm_real *column[QLM_COLUMN_SLOTS];                /* where each begins */
    qlm_pass pass;                                           /* over the store, at the solver's trial */
    size_t count;
    int weighted;
} qlm_batch;

/* Copies a fit into a lane. Returns 0 if it was refused instead. */
QLM_STATIC int qlm_load_lane(qlm_batch *b, int lane)
{
    qlm_problem *p = &b->problem[lane];
    qlm_solver *s = &b->runner.solver;
    const size_t count = b->count;
    size_t i, k, l;
    int j, refusal = qlm_check_data(p, b->held[lane]);
    if (!refusal) refusal = qlm_check_start(p);
    if (refusal) {
        qlm_refuse(p, refusal);
        return 0;
    }
    for (j = 0; j < QLM_COLUMNS; j++) {
        const qlm_real *restrict from = p->column[j];
        qlm_real *restrict to = (qlm_real *)(b->store + (size_t)j * count) + lane;
        if (b->held[lane][j] == from) continue;
        b->held[lane][j] = from;
        /* Copied as integers, which some CPUs store twice as fast. */
        for (i = 0; i + 4 <= count; i += 4) {
            QLM_UNROLL
            for (k = 0; k < 4; k++) memcpy(to + (i + k) * QLM_LANES, from + i + k, sizeof *to);
        }
        for (; i < count; i++) memcpy(to + i * QLM_LANES, from + i, sizeof *to);
    }
    for (i = 0; b->weighted && i < count; i += QLM_LANES)
        for (k = 0; k < QLM_OUTPUTS; k++) {
            const qlm_lane weights = qlm_weights(p, i, k);
            qlm_lane *to = b->store + QLM_COLUMNS * count + i * QLM_OUTPUTS + k;
            for (l = 0; l < QLM_LANES && i + l < count; l++) QLM_AT(to[l * QLM_OUTPUTS], lane) = QLM_AT(weights, l);
        }
    QLM_UNROLL
    for (j = 0; j < QLM_N; j++) {
        QLM_AT(s->start[j], lane) = QLM_AT(s->x[j], lane) = qlm_start(p, j);
        QLM_AT(s->lower[j], lane) = p->options->fixed[j] ? p->start[j] : p->lower[j];
        QLM_AT(s->upper[j], lane) = p->options->fixed[j] ? p->start[j] : p->upper[j];
    }
    /* The result is written a few passes from now, by when it can be in the cache. */
    for (i = 0; i < sizeof *p->result; i += QLM_CACHE_LINE) __builtin_prefetch((const char *)p->result + i, 1);
    QLM_AT(s->root_points, lane) = QLM_LIBM(sqrt)((qlm_real)(ptrdiff_t)p->used);
    return 1;
}

/* Describes the store once: copying what has only just been written would stall each pass. */
QLM_INLINE void qlm_open_store(qlm_batch *b)
{
    int c;
    memset(b->held, 0, sizeof b->held);
    memset(b->store, 0, b->count * (QLM_COLUMNS + QLM_OUTPUTS) * sizeof(qlm_lane));
    for (c = 0; c < QLM_COLUMNS; c++) b->column[c] = (const qlm_real *)(b->store + (size_t)c * b->count);
    b->pass = qlm_pass_over(b->runner.problem, b->runner.solver.trial, NULL);
    b->pass.column = b->column;
    b->pass.fits = b->pass.step = QLM_LANES;
}

QLM_INLINE void qlm_measure_lanes(qlm_batch *b)
{
    const qlm_request *request = &b->runner.request;
    const qlm_lane *weights = b->store + QLM_COLUMNS * b->count;
    const qlm_loose *columns[QLM_COLUMN_SLOTS] = {NULL};
    qlm_lane rows[QLM_BLOCK * QLM_OUTPUTS * QLM_ROW];
    size_t first, count;
    int c;
    b->pass.h = request->h;
    qlm_clear_measurement(&b->runner.pass, 0);
    for (first = 0; first < b->count; first += count) {
        count = b->count - first < QLM_BLOCK ? b->count - first : QLM_BLOCK;
        for (c = 0; c < QLM_COLUMNS; c++) columns[c] = (const qlm_loose *)b->column[c] + first;
        b->pass.first = first;
        qlm_model_rows(&b->pass, columns, count, rows);
        qlm_add_rows(b->runner.problem->options, request, &b->runner.pass, rows, count * QLM_OUTPUTS,
                     b->weighted ? weights + first * QLM_OUTPUTS : NULL);
    }
}

QLM_STATIC void qlm_fit_in_lanes(const void *batch, qlm_describe describe, const qlm_problem *like, size_t next,
                                 size_t end)
{
    qlm_batch b;
    qlm_runner *r = &b.runner;
    b.count = like->count;
    b.weighted = qlm_is_weighted(like);
    qlm_clear_runner(r, like, 0);
    qlm_open_store(&b);
    for (;;) {
        unsigned loaded = 0, doubtful, bits;
        qlm_errors errors;
        for (bits = qlm_bits(QLM_ALL) & ~r->busy; bits && next < end; next++) {
            const int lane = __builtin_ctz(bits);
            describe(batch, next, &b.problem[lane]);
            if (!qlm_load_lane(&b, lane)) continue;
            loaded |= 1u << lane;
            bits &= bits - 1;
        }
        if (loaded) qlm_begin(&r->solver, like->options, qlm_mask_of(loaded));
        if (!(r->busy |= loaded)) return;
        while (qlm_run(r, 0) == QLM_WAITING) qlm_measure_lanes(&b);
        doubtful = qlm_bits(qlm_in_doubt(&r->solver, &errors, like));
        for (bits = r->busy & qlm_bits(r->solver.done); bits; bits &= bits - 1) {
            const int lane = __builtin_ctz(bits);
            /* A doubtful fit is rare, and takes a course of its own so that the others need not wait. */
            if (doubtful >> lane & 1)
                qlm_fit_checked(&b.problem[lane]);
            else
                qlm_deliver(&r->solver, &errors, lane, &b.problem[lane]);
            r->busy &= ~(1u << lane);
        }
    }
}

#endif

/* The layout depends on the length of a series alone, so a fit gives the same bits in any batch. */
QLM_ENTRY void qlm_fit_batch(const void *batch, qlm_describe describe, size_t first, size_t end)
{
#if QLM_LANES > 1
    qlm_problem like;
    if (first == end) return;
    describe(batch, first, &like);
    if (like.count <= QLM_SHORT && !like.measure) {
        qlm_fit_in_lanes(batch, describe, &like, first, end);
        return;
    }
#endif
    qlm_fit_in_turn(batch, describe, first, end);
}

/* ---- The model at given parameters, point by point ---- */

/* Writes whichever are not NULL: a prediction, an observation, a residual, and QLM_N slopes, for each output
   of each row. `offsets` is NULL for ordinary slopes. */
QLM_ENTRY void qlm_evaluate_probed(const qlm_problem *p, const qlm_real *values, const qlm_real *offsets,
                                   qlm_real *predictions, qlm_real *observations, qlm_real *residuals, qlm_real *slopes)
{
    qlm_lane rows[QLM_BLOCK * QLM_OUTPUTS * QLM_ROW], spare[QLM_COLUMN_SLOTS], x[QLM_N], h[QLM_N];
    const qlm_loose *columns[QLM_COLUMN_SLOTS] = {NULL};
    const size_t width = slopes ? QLM_ROW : 2;
    qlm_pass pass;
    size_t row, count, i, j, k;
    for (j = 0; j < QLM_N; j++) {
        x[j] = qlm_splat(values[j]);
        h[j] = qlm_splat(offsets ? offsets[j] : 0);
    }
    for (pass = qlm_pass_over(p, x, offsets ? h : NULL); (row = pass.first * QLM_LANES) < p->count;
         pass.first += count) {
        count = qlm_next_block(&pass, columns, spare);
        if (slopes)
            qlm_model_rows(&pass, columns, count, rows);
        else
            qlm_values(&pass, columns, count, rows);
        for (i = 0; i < count * QLM_LANES && row + i < p->count; i++)
            for (k = 0; k < QLM_OUTPUTS; k++) {
                const qlm_lane *from = rows + (i / QLM_LANES * QLM_OUTPUTS + k) * width;
                const size_t to = (row + i) * QLM_OUTPUTS + k;
                if (predictions) predictions[to] = QLM_AT(from[0], i % QLM_LANES);
                if (observations) observations[to] = QLM_AT(from[1], i % QLM_LANES);
                if (residuals) residuals[to] = QLM_AT(from[0], i % QLM_LANES) - QLM_AT(from[1], i % QLM_LANES);
                for (j = 0; slopes && j < QLM_N; j++) slopes[to * QLM_N + j] = QLM_AT(from[2 + j], i % QLM_LANES);
            }
    }
}

/* The same for a q for each parameter, or NULL. */
QLM_COLD void qlm_evaluate(const qlm_problem *p, const qlm_real *values, const qlm_real *q, qlm_real *predictions,
                           qlm_real *observations, qlm_real *residuals, qlm_real *slopes)
{
    qlm_real offsets[QLM_N];
    int j, bent = 0;
    for (j = 0; q && j < QLM_N; j++) {
        offsets[j] = (q[j] - 1) * values[j];
        bent |= q[j] != 1;
    }
    qlm_evaluate_probed(p, values, bent ? offsets : NULL, predictions, observations, residuals, slopes);
}

/* ---- The search's side of the seam: how each parameter meets the data ---- */

enum {
    QLM_ROLE_LINEAR,    /* solved exactly at every probe */
    QLM_ROLE_POSITION,  /* subtracted from a column */
    QLM_ROLE_PHASE,     /* added inside a sine */
    QLM_ROLE_FREQUENCY, /* multiplies a column inside a sine */
    QLM_ROLE_POWER,     /* an exponent */
    QLM_ROLE_RATE,      /* multiplies a column inside another function */
    QLM_ROLE_BALANCE,   /* sets a term against the others of its sum */
    QLM_ROLE_SIZE       /* sets a term against the observations, or has no clue at all */
};

/* A value for parameter j, from a draw that suits its role and from the parameters guessed before it. `rows` has the
   columns at a row, at a second row, at their lowest and at their highest. */
QLM_ENTRY qlm_lane qlm_guess(int j, const qlm_lane *params, const qlm_lane *rows, qlm_lane draw);

#ifdef QLM_APART
extern const unsigned char qlm_role[QLM_N];
extern const int qlm_guess_count, qlm_move_count;
extern const unsigned char qlm_order[];        /* of guessing */
extern const unsigned char qlm_moves[][QLM_N]; /* what a scan moves together: each guess alone, and then groups */
#endif

QLM_CONSTANT int qlm_guess_count = 1, qlm_move_count = 1;
QLM_CONSTANT unsigned char qlm_role[QLM_N] = {QLM_ROLE_SIZE, QLM_ROLE_LINEAR};
/* The order of guessing, since a guess may use those before it. */
QLM_CONSTANT unsigned char qlm_order[] = {0, 0};
/* What a scan moves together: each parameter alone, and then those that shape one feature. */
QLM_CONSTANT unsigned char qlm_moves[][QLM_N] = {{1,0}, {0}};

QLM_ENTRY qlm_lane qlm_guess(int j, const qlm_lane *params, const qlm_lane *rows, qlm_lane draw)
{
    (void)params, (void)rows;
    switch (j) {
    case 0: {
        const qlm_lane target = draw;
        return target;
    }
    default:
        return draw;
    }
}

/* ---- What the two parts of the search share: the sample, its random numbers, and scans of it ---- */

#define QLM_PI QLM_R(3.141592653589793)
#define QLM_SAMPLE (1 + 1535 / (QLM_COLUMNS + QLM_OUTPUTS))

typedef struct {
    qlm_problem problem; /* of the sample, with every residual usable or given an infinite sigma */
    qlm_options options;
    qlm_real column[QLM_COLUMN_SLOTS][QLM_SAMPLE], sigma[QLM_SAMPLE * QLM_OUTPUTS];
    qlm_real misfit[QLM_SAMPLE * QLM_OUTPUTS]; /* how badly each row is fitted just now */
    qlm_real lowest[QLM_COLUMN_SLOTS], highest[QLM_COLUMN_SLOTS];
    qlm_real start[QLM_N], lower[QLM_N], upper[QLM_N];
    size_t rows; /* usable ones in the whole series */
    uint32_t random;
} qlm_sample;

/* A Weyl sequence through MurmurHash3's finaliser. */
QLM_INLINE uint32_t qlm_random_bits(qlm_sample *s)
{
    uint32_t z = s->random += 0x9e3779b9u;
    z = (z ^ z >> 16) * 0x85ebca6bu;
    z = (z ^ z >> 13) * 0xc2b2ae35u;
    return z ^ z >> 16;
}

QLM_INLINE qlm_real qlm_uniform(qlm_sample *s)
{
    return ((qlm_real)(int32_t)(qlm_random_bits(s) >> 9) + QLM_R(0.5)) * QLM_R(1.0 / 8388608);
}

QLM_INLINE size_t qlm_random_below(qlm_sample *s, size_t end)
{
    return (size_t)((uint64_t)qlm_random_bits(s) * end >> 32);
}

typedef struct {
    qlm_real x[QLM_N], cost;
} qlm_point;

QLM_ENTRY void qlm_take_sample(qlm_sample *s, const qlm_problem *p);
QLM_ENTRY void qlm_note_misfit(qlm_sample *s, const qlm_real *x);
QLM_ENTRY void qlm_scan(qlm_sample *s, qlm_point from, const unsigned char *moved, int afresh, int probes,
                        qlm_point *best);

/* ---- The rows that a search looks at. A long series is thinned, which bounds the work ---- */

QLM_INLINE int qlm_row_is_used(const qlm_problem *p, size_t row)
{
    size_t k;
    for (k = 0; qlm_is_weighted(p) && k < QLM_OUTPUTS; k++)
        if (qlm_weight(p, row, k) != 0) return 1;
    return !qlm_is_weighted(p);
}

QLM_STATIC void qlm_survey_columns(qlm_sample *s, const qlm_problem *p, size_t *extremes)
{
    size_t row;
    int c;
    s->rows = 0;
    for (row = 0; row < p->count; row++) {
        if (!qlm_row_is_used(p, row)) continue;
        for (c = 0; c < QLM_COLUMNS; c++) {
            const qlm_real v = p->column[c][row];
            if (!s->rows || v < s->lowest[c]) s->lowest[c] = v, extremes[2 * c] = row;
            if (!s->rows || v > s->highest[c]) s->highest[c] = v, extremes[2 * c + 1] = row;
        }
        s->rows++;
    }
}

/* One of the `left` usable rows from *row on, which moves past them. It is a random one, since an even stride would
   alias, unless the stretch holds a column's extreme, which may be all that shows of a narrow peak. */
QLM_INLINE size_t qlm_choose_row(qlm_sample *s, const qlm_problem *p, const size_t *extremes, size_t *row, size_t left)
{
    size_t chosen = *row, wanted = 1 + qlm_random_below(s, left);
    int c;
    for (; left; ++*row) {
        if (!qlm_row_is_used(p, *row)) continue;
        if (left-- == wanted) chosen = *row;
        for (c = 0; c < 2 * QLM_COLUMNS; c++)
            if (extremes[c] == *row) chosen = *row, wanted = 0;
    }
    return chosen;
}

/* One row from each stretch of the series; or where none can be skipped, the first rows. */
QLM_ENTRY void qlm_take_sample(qlm_sample *s, const qlm_problem *p)
{
    size_t extremes[2 * QLM_COLUMN_SLOTS] = {0}, row = 0, count, i, k;
    int c, weighted = 0;
    s->random = (uint32_t)p->options->seed * 0x2c1b3c6du;
    qlm_survey_columns(s, p, extremes);
    count = qlm_rows_are_coupled ? p->count : s->rows;
    if (count > QLM_SAMPLE) count = QLM_SAMPLE;
    for (i = 0; i < count; i++) {
        const size_t stretch = (size_t)((uint64_t)s->rows * (i + 1) / count - (uint64_t)s->rows * i / count);
        const size_t chosen = qlm_rows_are_coupled ? i : qlm_choose_row(s, p, extremes, &row, stretch);
        for (c = 0; c < QLM_COLUMNS; c++) s->column[c][i] = p->column[c][chosen];
        for (k = 0; k < QLM_OUTPUTS; k++) {
            const qlm_real weight = qlm_weight(p, chosen, k);
            s->sigma[i * QLM_OUTPUTS + k] = weight > 0 ? 1 / weight : QLM_INF;
            weighted |= weight != 1;
        }
    }
    s->options = *p->options;
    s->options.method = 0;
    s->options.omit_nan = 0;
    s->options.sse_tolerance = 0;
    /* A rough guess may well expect a negative count. */
    if ((int)s->options.loss == QLM_POISSON) s->options.loss = 0;
    for (c = 0; c < QLM_N; c++) {
        s->start[c] = qlm_start(p, c);
        s->lower[c] = p->options->fixed[c] ? p->start[c] : p->lower[c];
        s->upper[c] = p->options->fixed[c] ? p->start[c] : p->upper[c];
        s->options.q[c] = 1;
        s->options.fixed[c] = 0;
    }
    memset(&s->problem, 0, sizeof s->problem);
    s->problem.options = &s->options;
    s->problem.count = count;
    s->problem.workspace = p->workspace;
    for (c = 0; c < QLM_COLUMNS; c++) s->problem.column[c] = s->column[c];
    s->problem.sigma = weighted ? s->sigma : NULL;
    s->problem.sigma_step = 1;
    s->problem.lower = s->lower;
    s->problem.upper = s->upper;
}

/* Notes how far each row is from the model at x, or with no x, from the mean observation. */
QLM_ENTRY void qlm_note_misfit(qlm_sample *s, const qlm_real *x)
{
    const size_t count = s->problem.count;
    qlm_real mean[QLM_OUTPUTS] = {0};
    size_t i, k;
    qlm_evaluate_probed(&s->problem, x ? x : s->start, NULL, NULL, x ? NULL : s->misfit, x ? s->misfit : NULL, NULL);
    for (i = 0; !x && i < count * QLM_OUTPUTS; i++) mean[i % QLM_OUTPUTS] += s->misfit[i] / (qlm_real)(int)count;
    for (i = 0; i < count; i++) {
        qlm_real sum = 0;
        for (k = 0; k < QLM_OUTPUTS; k++)
            sum += QLM_LIBM(fabs)(s->misfit[i * QLM_OUTPUTS + k] - mean[k]) / s->sigma[i * QLM_OUTPUTS + k];
        s->misfit[i] = sum;
    }
}

/* ---- Values to probe, a different one in each lane: dilations of a point, and guesses from the data ---- */

typedef struct {
    qlm_lane column[4 * QLM_COLUMN_SLOTS]; /* at a row, at a second row, at their lowest and at their highest */
} qlm_rows;

QLM_STATIC qlm_lane qlm_uniforms(qlm_sample *s)
{
    qlm_lane u = qlm_splat(0);
    int l;
    for (l = 0; l < QLM_LANES; l++) QLM_AT(u, l) = qlm_uniform(s);
    return u;
}

QLM_INLINE qlm_mask qlm_chance(qlm_sample *s, qlm_real odds) { return qlm_lt(qlm_uniforms(s), qlm_splat(odds)); }

/* From low to high as u goes from 0 to 1, evenly in the logarithm. */
QLM_STATIC qlm_lane qlm_spread(qlm_lane u, qlm_real low, qlm_real high)
{
    return low * qlm_exp(u * QLM_LIBM(log)(high / low));
}

/* The first row tends to be badly fitted. The second is at any distance from it, from the next row to the last. */
QLM_STATIC void qlm_draw_rows(qlm_sample *s, qlm_rows *rows, int position)
{
    const size_t count = s->problem.count;
    const qlm_lane distance = qlm_spread(qlm_uniforms(s), 1, (qlm_real)(int)count);
    int l, c;
    for (l = 0; l < QLM_LANES; l++) {
        const uint32_t bits = qlm_random_bits(s);
        const size_t apart = 1 + (size_t)(int)QLM_AT(distance, l) % count;
        size_t here = qlm_random_below(s, count), there;
        unsigned tries;
        for (tries = position && bits & 1 ? 1u << (bits >> 1 & 7) % 6 : 0; tries; tries--) {
            there = qlm_random_below(s, count);
            if (s->misfit[there] > s->misfit[here]) here = there;
        }
        there = here >= apart && (bits & 16 || here + apart >= count) ? here - apart : here + apart;
        if (there >= count) there = 2 * here < count ? count - 1 : 0;
        for (c = 0; c < QLM_COLUMNS; c++) {
            /* A position falls between two rows, where the model is seldom singular. */
            const qlm_real v = s->column[c][here], next = s->column[c][here + 1 < count ? here + 1 : here - (here > 0)];
            QLM_AT(rows->column[c], l) =
                position ? v + (next - v) * QLM_R(1.0 / 1024) * (qlm_real)(int)(1 + (bits >> 23)) : v;
            QLM_AT(rows->column[QLM_COLUMNS + c], l) = s->column[c][there];
        }
    }
    for (c = 0; c < QLM_COLUMNS; c++) {
        rows->column[2 * QLM_COLUMNS + c] = qlm_splat(s->lowest[c]);
        rows->column[3 * QLM_COLUMNS + c] = qlm_splat(s->highest[c]);
    }
}

/* Brings values inside the bounds, without heaping them on an end. */
QLM_STATIC qlm_lane qlm_confine(qlm_sample *s, int j, qlm_lane v, qlm_real odds_of_any)
{
    const qlm_real low = s->lower[j], high = s->upper[j];
    qlm_mask inside = qlm_finite(v) & qlm_le(qlm_splat(low), v) & qlm_le(v, qlm_splat(high));
    qlm_lane other = qlm_select(qlm_finite(v), qlm_abs(v), qlm_splat(1));
    if (qlm_is_finite(high - low)) {
        const qlm_lane u = qlm_uniforms(s);
        inside &= ~qlm_chance(s, odds_of_any);
        other = low > 0 && qlm_is_finite(high / low) ? qlm_spread(u, low, high) : low + (high - low) * u;
    } else if (qlm_is_finite(low) != qlm_is_finite(high)) {
        other = qlm_is_finite(low) ? low + other : high - other;
    }
    return qlm_lower(qlm_higher(qlm_select(inside, v, other), qlm_splat(low)), qlm_splat(high));
}

/* A value for parameter j by its role. `u` is uniform on (0, 1), and a scan spaces it evenly. */
QLM_STATIC qlm_lane qlm_draw_guess(qlm_sample *s, int j, const qlm_lane *x, const qlm_rows *rows, qlm_lane u)
{
    const int role = qlm_role[j];
    const qlm_real half_turns = (qlm_real)(int)(s->rows < 4096 ? s->rows : 4096);
    qlm_lane draw, a, b, v;
    if (role == QLM_ROLE_PHASE)
        draw = QLM_PI * u;
    else if (role == QLM_ROLE_FREQUENCY) /* up to the sampling limit, and denser towards 0 */
        draw = QLM_PI * (half_turns - QLM_R(0.99)) * u * (QLM_R(0.2) + QLM_R(0.8) * u);
    else if (role == QLM_ROLE_POWER || role == QLM_ROLE_RATE)
        draw = qlm_spread(u, role == QLM_ROLE_RATE ? QLM_R(0.03) : QLM_R(0.2), 6);
    else
        draw = qlm_spread(u, QLM_R(0.02), role == QLM_ROLE_SIZE && QLM_COLUMNS > 0 ? 5 : 50);
    a = qlm_guess(j, x, rows->column, draw);
    b = qlm_guess(j, x, rows->column, -draw);
    /* Of the two signs, people mostly write a model for the positive one. */
    if (role == QLM_ROLE_FREQUENCY)
        v = qlm_higher(a, b);
    else
        v = qlm_select(qlm_chance(s, role == QLM_ROLE_PHASE ? QLM_R(0.5) : QLM_R(0.75)), qlm_higher(a, b),
                       qlm_lower(b, a));
    v = qlm_select(qlm_finite(v), v, qlm_select(qlm_finite(a), a, b));
    if (role == QLM_ROLE_POSITION) qlm_set(&v, qlm_chance(s, QLM_R(0.9)), qlm_guess(j, x, rows->column, qlm_splat(-1)));
    return qlm_confine(s, j, v, QLM_R(0.3));
}

/* The probe q x + w. It has q in [1/4, 4], sometimes negated, and w = 0. But dilation cannot move a 0, and
   overshoots a position far from 0, so those and a share of the rest get Hahn's shift towards a guess. */
QLM_STATIC qlm_lane qlm_draw_dilation(qlm_sample *s, int j, const qlm_lane *x, const qlm_rows *rows, qlm_lane u)
{
    const int shifts = qlm_role[j] == QLM_ROLE_POSITION || qlm_role[j] == QLM_ROLE_PHASE;
    const qlm_mask shifted = qlm_chance(s, shifts ? QLM_R(0.7) : QLM_R(0.15)) | qlm_eq(x[j], qlm_splat(0));
    qlm_lane v = x[j] * qlm_spread(u, QLM_R(0.25), 4);
    qlm_set(&v, qlm_chance(s, QLM_R(0.1)), -v);
    if (qlm_any(shifted)) {
        const qlm_lane guess = qlm_draw_guess(s, j, x, rows, u);
        qlm_set(&v, shifted, qlm_select(qlm_chance(s, QLM_R(0.25)), x[j] + (guess - x[j]) * qlm_uniforms(s), guess));
    }
    return qlm_confine(s, j, v, 0);
}

/* ---- A q-scan: the cost at many probes, one in each lane, with the linear parameters solved exactly ---- */

/* A pass over the sample by least squares, whatever the loss, since only that is exact in the linear parameters. */
QLM_STATIC void qlm_measure_probes(const qlm_sample *s, const qlm_lane *x, const qlm_lane *unit, qlm_measurement *m)
{
    qlm_lane rows[QLM_BLOCK * QLM_OUTPUTS * QLM_ROW], spread[QLM_COLUMN_SLOTS][QLM_BLOCK];
    const qlm_loose *columns[QLM_COLUMN_SLOTS] = {NULL};
    qlm_pass pass = qlm_pass_over(&s->problem, x, NULL);
    size_t row, count, i, j;
    int c;
    pass.fits = QLM_LANES;
    qlm_clear_measurement(m, 0);
    for (; (row = pass.first) < s->problem.count; pass.first += count) {
        count = s->problem.count - row < QLM_BLOCK ? s->problem.count - row : QLM_BLOCK;
        for (c = 0; c < QLM_COLUMNS; c++) {
            for (i = 0; i < count; i++) spread[c][i] = qlm_splat(s->column[c][row + i]);
            columns[c] = (const qlm_loose *)spread[c];
        }
        qlm_slopes(&pass, columns, count, rows);
        for (i = 0; unit && i < count * QLM_OUTPUTS; i++)
            for (j = 0; j < QLM_N; j++) rows[i * QLM_ROW + 2 + j] *= unit[j];
        for (i = 0; s->problem.sigma && i < count * QLM_OUTPUTS; i++) {
            const qlm_real weight = 1 / s->sigma[row * QLM_OUTPUTS + i];
            for (j = 0; j < QLM_ROW; j++)
                rows[i * QLM_ROW + j] = weight > 0 ? rows[i * QLM_ROW + j] * weight : qlm_splat(0);
        }
        qlm_accumulate(&m->system, rows, count * QLM_OUTPUTS, 1);
    }
}

/* The same pass, with units that bring any linear parameter's column back into the range where it can be squared. */
QLM_INLINE void qlm_measure_scaled(const qlm_sample *s, const qlm_lane *x, qlm_lane *unit, qlm_measurement *m)
{
    int j, pass, again = 1;
    for (j = 0; j < QLM_N; j++) unit[j] = qlm_splat(1);
    for (pass = 0; again && pass < 3; pass++) {
        qlm_measure_probes(s, x, pass ? unit : NULL, m);
        for (again = j = 0; pass < 2 && j < QLM_N; j++) {
            const qlm_lane square = m->system.a[QLM_IJ(j, j)];
            const qlm_mask lost = ~qlm_is_squarable(square) & qlm_lt(qlm_splat(0), qlm_abs(m->system.g[j]));
            if (qlm_role[j] == QLM_ROLE_LINEAR && qlm_any(lost))
                again |= qlm_any(qlm_regauge(&unit[j], qlm_select(lost, square, qlm_splat(1))));
        }
    }
}

/* Sets the linear parameters of x to their best values, and returns the cost there. */
QLM_STATIC qlm_lane qlm_probe_cost(const qlm_sample *s, qlm_lane *x)
{
    qlm_lane ridge[QLM_N], step[QLM_N], unit[QLM_N];
    qlm_mask movable[QLM_N], outside;
    qlm_measurement m;
    qlm_system *at = &m.system;
    qlm_factor f;
    int i, j;
    for (j = 0; j < QLM_N; j++) {
        movable[j] = qlm_role[j] == QLM_ROLE_LINEAR && s->lower[j] < s->upper[j] ? QLM_ALL : QLM_NONE;
        if (qlm_role[j] == QLM_ROLE_LINEAR)
            x[j] = qlm_splat(s->lower[j] > 0 ? s->lower[j] : s->upper[j] < 0 ? s->upper[j] : 0);
    }
    qlm_measure_scaled(s, x, unit, &m);
    /* The ridge keeps two nearly equal terms from promising a fall that is only rounding. */
    for (j = 0; j < QLM_N; j++) ridge[j] = qlm_select(movable[j], (1024 * QLM_EPS) * at->a[QLM_IJ(j, j)], qlm_splat(0));
    do {
        qlm_factor_normal(&f, at, movable, ridge);
        qlm_solve(&f, step);
        outside = QLM_NONE;
        /* One that would pass a bound is put on it, and the rest are solved again. */
        for (j = 0; j < QLM_N; j++) {
            const qlm_lane to = x[j] + step[j] * unit[j],
                           wall = qlm_lower(qlm_higher(to, qlm_splat(s->lower[j])), qlm_splat(s->upper[j]));
            const qlm_mask passes = movable[j] & (qlm_lt(to, wall) | qlm_lt(wall, to)) & qlm_finite(wall) & ~outside;
            qlm_lane way;
            if (!qlm_any(passes)) continue;
            way = (wall - x[j]) / unit[j];
            qlm_set(&at->cost, passes, at->cost + way * (at->g[j] + at->g[j] + way * at->a[QLM_IJ(j, j)]));
            for (i = 0; i < QLM_N; i++)
                qlm_set(&at->g[i], passes, at->g[i] + way * at->a[i < j ? QLM_IJ(j, i) : QLM_IJ(i, j)]);
            qlm_set(&x[j], passes, wall);
            movable[j] &= ~passes;
            outside |= passes;
        }
    } while (qlm_any(outside));
    for (j = 0; j < QLM_N; j++) qlm_set(&x[j], movable[j], x[j] + step[j] * unit[j]);
    return qlm_abs(at->cost - qlm_descent(&f));
}

/* Probes `from` with some parameters moved, or with `moved` NULL all of them, and keeps in `best` any probe
   that beats it. A parameter is dilated unless it is NaN or `afresh` is set, and then it is guessed. */
QLM_ENTRY void qlm_scan(qlm_sample *s, qlm_point from, const unsigned char *moved, int afresh, int probes,
                        qlm_point *best)
{
    int first, k, j, l;
    for (first = 0; first < probes; first += QLM_LANES) {
        qlm_lane x[QLM_N], cost;
        qlm_rows rows, spot;
        int drawn = 0, placed = 0;
        for (j = 0; j < QLM_N; j++) x[j] = qlm_splat(from.x[j]);
        for (k = 0; k < qlm_guess_count; k++) {
            const int position = qlm_role[j = qlm_order[k]] == QLM_ROLE_POSITION;
            qlm_lane u;
            if ((moved && !moved[j]) || s->lower[j] == s->upper[j]) continue;
            u = qlm_uniforms(s);
            if (!drawn++)
                for (l = 0; l < QLM_LANES; l++)
                    QLM_AT(u, l) = ((qlm_real)(first + l) + QLM_AT(u, l)) / (qlm_real)probes;
            /* The coordinates of one feature, such as a spot, mostly come from one row. */
            if (!(position && placed++ && moved && qlm_random_bits(s) & 3))
                qlm_draw_rows(s, position ? &spot : &rows, position);
            x[j] = (afresh || from.x[j] != from.x[j] ? qlm_draw_guess : qlm_draw_dilation)(s, j, x,
                                                                                           position ? &spot : &rows, u);
        }
        cost = qlm_probe_cost(s, x);
        for (l = 0; l < QLM_LANES; l++) {
            if (!(QLM_AT(cost, l) < best->cost)) continue;
            best->cost = QLM_AT(cost, l);
            for (j = 0; j < QLM_N; j++) best->x[j] = QLM_AT(x[j], l);
        }
    }
}

/* ---- The best minima found so far ---- */

#define QLM_POOL 8
/* Costs this close belong to one minimum, or to its mirror image. */
#define QLM_ROUGH_TIE (QLM_FLOAT32 ? QLM_R(1e-3) : QLM_R(1e-4))
#define QLM_TIE (QLM_FLOAT32 ? QLM_R(1e-5) : QLM_R(1e-9))

typedef struct {
    qlm_point point[QLM_POOL]; /* lowest first */
    int count;
    qlm_real floor; /* costs below this are all rounding */
} qlm_pool;

QLM_INLINE int qlm_ties(qlm_real a, qlm_real b, qlm_real share, qlm_real floor)
{
    return QLM_LIBM(fabs)(a - b) <= share * (a < b ? a : b) + floor;
}

/* 1 for a frequency and -1 for a period: whether the parameter grows with the number of turns. */
QLM_COLD qlm_real qlm_sense(const qlm_sample *s, int j, const qlm_real *values)
{
    qlm_lane x[QLM_N], rows[4 * QLM_COLUMN_SLOTS];
    int k;
    for (k = 0; k < QLM_N; k++) x[k] = qlm_splat(values[k]);
    for (k = 0; k < 4 * QLM_COLUMN_SLOTS; k++)
        rows[k] = qlm_splat(k < 3 * QLM_COLUMNS ? s->lowest[k % QLM_COLUMN_SLOTS] : s->highest[k % QLM_COLUMN_SLOTS]);
    return qlm_any(qlm_lt(qlm_abs(qlm_guess(j, x, rows, qlm_splat(2))), qlm_abs(qlm_guess(j, x, rows, qlm_splat(1)))))
               ? -1
               : 1;
}

/* Of equal minima, the one to report is nearest the start. With none, it has the lowest frequency, and then the most
   positive values: an alias 2% higher weighs as much as a negative height. */
QLM_STATIC qlm_real qlm_oddness(const qlm_sample *s, const qlm_real *x)
{
    qlm_real sum = 0;
    int j;
    for (j = 0; j < QLM_N; j++) {
        const qlm_real size = QLM_LIBM(fabs)(x[j]), start = s->start[j];
        if (start == start && start != 0) {
            sum += 4 * QLM_LIBM(fabs)(x[j] - start) / (size + QLM_LIBM(fabs)(start) + QLM_TINY);
        } else if (qlm_role[j] == QLM_ROLE_PHASE) {
            sum += size > QLM_PI ? QLM_R(0.01) * size : 0;
        } else {
            if (x[j] < 0) sum += qlm_role[j] == QLM_ROLE_LINEAR ? 1 : QLM_R(2.0);
            if (qlm_role[j] == QLM_ROLE_FREQUENCY) sum += 50 * qlm_sense(s, j, x) * QLM_LIBM(log)(size + QLM_TINY);
        }
    }
    return sum;
}

/* Whether a is b but for signs, phases and order, as when two peaks change places. */
QLM_STATIC int qlm_mirrors(const qlm_real *a, const qlm_real *b)
{
    int i, j;
    for (i = 0; i < QLM_N; i++) {
        int found = qlm_role[i] == QLM_ROLE_PHASE || qlm_role[i] == QLM_ROLE_LINEAR;
        for (j = 0; j < QLM_N && !found; j++)
            found = !(QLM_LIBM(fabs)(QLM_LIBM(fabs)(a[i]) - QLM_LIBM(fabs)(b[j])) > QLM_R(0.02) * QLM_LIBM(fabs)(b[j]));
        if (!found) return 0;
    }
    return 1;
}

/* Returns whether the point is a clear gain on all before it. */
QLM_STATIC int qlm_offer(qlm_pool *pool, const qlm_sample *s, const qlm_point *point)
{
    const qlm_real best = pool->count ? pool->point[0].cost : QLM_INF;
    int i, end = pool->count < QLM_POOL ? pool->count : QLM_POOL - 1;
    if (!qlm_is_finite(point->cost)) return 0;
    for (i = 0; i < pool->count; i++) {
        qlm_point *other = &pool->point[i];
        if (!qlm_ties(point->cost, other->cost, QLM_ROUGH_TIE, pool->floor) || !qlm_mirrors(point->x, other->x))
            continue;
        if (qlm_oddness(s, point->x) < qlm_oddness(s, other->x) - QLM_R(0.01))
            memcpy(other->x, point->x, sizeof other->x);
        return 0;
    }
    if (pool->count == QLM_POOL && !(point->cost < pool->point[end].cost)) return 0;
    pool->count = end + 1;
    for (i = end; i > 0 && point->cost < pool->point[i - 1].cost; i--) pool->point[i] = pool->point[i - 1];
    pool->point[i] = *point;
    return point->cost < best * (1 - 3 * QLM_ROUGH_TIE) - pool->floor;
}

/* ---- The q-search: scans give candidates, the loop polishes them, and this goes on while it gains ---- */

#define QLM_CANDIDATES 16 /* in a round: half built anew, and half by a change to a minimum in the pool */
#define QLM_PROBES 16     /* in a scan */
#define QLM_MOST_ROUNDS 40

typedef struct {
    qlm_sample sample;
    qlm_pool pool;
    qlm_point candidate[QLM_CANDIDATES];
    qlm_result scratch;
} qlm_search;

static void qlm_describe_candidate(const void *batch, size_t i, qlm_problem *p)
{
    qlm_search *search = *(qlm_search *const *)batch;
    *p = search->sample.problem;
    p->start = p->values = search->candidate[i].x;
    p->rough = &search->candidate[i].cost;
    p->result = &search->scratch;
}

/* Returns whether one of them was a gain. */
QLM_STATIC int qlm_polish(qlm_search *search, size_t count, int iterations)
{
    size_t i;
    int gained = 0;
    for (i = 0; i < count; i++) search->candidate[i].cost = QLM_INF;
    search->sample.options.max_iterations = iterations;
    search->sample.options.tolerance = QLM_ROUGH_TIE / 30;
    qlm_fit_batch(&search, qlm_describe_candidate, 0, count);
    for (i = 0; i < count; i++) gained |= qlm_offer(&search->pool, &search->sample, &search->candidate[i]);
    return gained;
}

/* The point with its linear parameters solved, and its cost. */
QLM_STATIC qlm_point qlm_solved(qlm_sample *s, qlm_point point)
{
    static const unsigned char nothing[QLM_N] = {0};
    point.cost = QLM_INF;
    qlm_scan(s, point, nothing, 0, 1, &point);
    return point;
}

/* A frequency fits only within a turn over the whole series, so a thorough scan steps more finely than that. */
QLM_STATIC int qlm_probes_for(const qlm_sample *s, const unsigned char *moved, int thorough)
{
    int j;
    for (j = 0; thorough && j < QLM_N; j++)
        if (moved[j] && qlm_role[j] == QLM_ROLE_FREQUENCY && s->lower[j] < s->upper[j])
            return QLM_PROBES * (2 + (int)(s->rows < 4096 ? s->rows : 4096) / 6);
    return QLM_PROBES;
}

/* From the start, dilated or with its gaps filled, or from guesses alone; then a sweep of scans. */
QLM_STATIC qlm_point qlm_build_candidate(qlm_sample *s, int kind)
{
    const int afresh = kind & 1;
    qlm_point point;
    int move, j, known = 0;
    for (j = 0; j < QLM_N; j++) known += (point.x[j] = s->start[j]) == s->start[j] || qlm_role[j] == QLM_ROLE_LINEAR;
    point.cost = QLM_INF;
    qlm_note_misfit(s, NULL);
    if (kind == 0 && known == QLM_N) point = qlm_solved(s, point);
    if (kind % 4 == 0 && known < QLM_N) {
        unsigned char gaps[QLM_N];
        for (j = 0; j < QLM_N; j++) gaps[j] = s->start[j] != s->start[j];
        qlm_scan(s, point, gaps, 0, QLM_PROBES, &point);
    }
    if (!qlm_is_finite(point.cost)) qlm_scan(s, point, NULL, afresh, QLM_PROBES, &point);
    /* Sweeps tend to end in the same place, so some candidates go without. */
    for (move = qlm_move_count - 1; kind < 5 && move >= 0 && qlm_is_finite(point.cost); move--) {
        if (move >= qlm_guess_count) qlm_note_misfit(s, point.x);
        qlm_scan(s, point, qlm_moves[move], afresh || known < QLM_N, qlm_probes_for(s, qlm_moves[move], kind < 2),
                 &point);
    }
    return point;
}

/* A minimum with one feature moved elsewhere, though that raises the cost. */
QLM_STATIC qlm_point qlm_kick(qlm_sample *s, const qlm_point *minimum, int thorough)
{
    const unsigned char *moved = qlm_moves[qlm_random_below(s, (size_t)qlm_move_count)];
    const uint32_t bits = qlm_random_bits(s);
    qlm_point point = *minimum;
    point.cost = QLM_INF;
    qlm_scan(s, point, moved, thorough || bits & 1, qlm_probes_for(s, moved, thorough), &point);
    if (bits & 2) {
        point.cost = QLM_INF;
        qlm_scan(s, point, qlm_moves[qlm_random_below(s, (size_t)qlm_move_count)], bits >> 2 & 1, QLM_PROBES / 2,
                 &point);
    }
    return point;
}

/* Tries each negative parameter of the best minimum with the other sign, to find its plainest mirror image. */
QLM_STATIC void qlm_try_signs(qlm_search *search)
{
    int j, k;
    for (j = 0; j < QLM_N && search->pool.count; j++) {
        qlm_point point = search->pool.point[0];
        const int phase = qlm_role[j] == QLM_ROLE_PHASE;
        if (qlm_role[j] == QLM_ROLE_LINEAR || !(phase || point.x[j] < 0)) continue;
        for (k = 0; k < 2; k++) {
            point.x[j] = phase ? QLM_LIBM(remainder)(point.x[j] + QLM_PI, 2 * QLM_PI) : QLM_LIBM(fabs)(point.x[j]);
            search->candidate[k] = qlm_solved(&search->sample, point);
        }
        qlm_polish(search, phase ? 2 : 1, 10);
    }
}

QLM_STATIC void qlm_explore(qlm_search *search)
{
    qlm_sample *s = &search->sample;
    qlm_pool *pool = &search->pool;
    int round, i, free = 0, idle = 0, hits = 0;
    for (i = 0; i < QLM_N; i++) free += qlm_role[i] != QLM_ROLE_LINEAR && s->lower[i] < s->upper[i];
    for (round = 0; round < QLM_MOST_ROUNDS; round++) {
        const int built = !free ? 1 : pool->count ? QLM_CANDIDATES / 2 : QLM_CANDIDATES;
        const int count = free ? QLM_CANDIDATES : 1;
        for (i = 0; i < built; i++) search->candidate[i] = qlm_build_candidate(s, i % (QLM_CANDIDATES / 2));
        if (built < count) qlm_note_misfit(s, pool->point[0].x);
        for (; i < count; i++) {
            const size_t which = i % 4 == 3 ? qlm_random_below(s, (size_t)pool->count) : 0;
            /* The first only goes on, in case the last polish ran out of iterations. */
            search->candidate[i] = i == built ? pool->point[qlm_random_below(s, (size_t)(pool->count + 1) / 2)]
                                              : qlm_kick(s, &pool->point[which], i == built + 1);
        }
        idle++;
        if (qlm_polish(search, (size_t)count, 20 + 4 * free)) idle = hits = 0;
        for (i = 0; i < built && pool->count; i++)
            hits += qlm_ties(search->candidate[i].cost, pool->point[0].cost, 10 * QLM_ROUGH_TIE, pool->floor);
        /* A minimum that fresh candidates keep finding is trusted sooner. */
        if (idle >= (hits >= 2 + 2 * free ? 1 + free / 3 : 3 + 2 * free)) break;
        if (!free || (pool->count && pool->point[0].cost <= pool->floor)) break;
    }
    qlm_try_signs(search);
}

/* ---- From the pool to the answer: full fits on all the data, the best of them, and its rivals ---- */

/* Under the Poisson loss, raises linear parameters until no expected count is negative. */
QLM_COLD void qlm_make_feasible(qlm_search *search, const qlm_problem *p, qlm_point *point)
{
    const qlm_point given = *point;
    qlm_options options = *p->options;
    qlm_problem once = *p;
    qlm_real largest = QLM_TINY, lift = QLM_R(1e-4);
    int j;
    options.max_iterations = 0;
    once.options = &options;
    once.start = once.values = point->x;
    once.rough = &point->cost;
    once.result = &search->scratch;
    for (j = 0; j < QLM_N; j++)
        if (qlm_role[j] == QLM_ROLE_LINEAR && QLM_LIBM(fabs)(given.x[j]) > largest)
            largest = QLM_LIBM(fabs)(given.x[j]);
    for (qlm_fit_checked(&once); !qlm_is_finite(point->cost) && lift < 1000; lift *= 10) {
        for (j = 0; j < QLM_N; j++) {
            const qlm_real raised = (given.x[j] > 0 || lift >= 1 ? QLM_LIBM(fabs)(given.x[j]) : 0) + lift * largest;
            if (qlm_role[j] == QLM_ROLE_LINEAR && raised <= search->sample.upper[j]) point->x[j] = raised;
        }
        qlm_fit_checked(&once);
    }
}

/* Whether a full fit should replace the best one so far. One that did not converge must be clearly lower. */
QLM_STATIC int qlm_is_better(const qlm_search *search, const qlm_real *values, const qlm_problem *p)
{
    const qlm_result *own = &search->scratch, *best = p->result;
    if (!qlm_is_finite(best->cost)) return qlm_is_finite(own->cost) || (int)best->status != QLM_NOT_FINITE;
    if (own->status && !best->status) return own->cost < QLM_R(0.95) * best->cost - search->pool.floor;
    if (!qlm_ties(own->cost, best->cost, QLM_TIE, search->pool.floor)) return own->cost < best->cost;
    if (!own->status != !best->status) return !own->status;
    return qlm_oddness(&search->sample, values) < qlm_oddness(&search->sample, p->values) - QLM_R(0.01);
}

/* Whether two minima give the same values at the rows, as mirror images and aliases do. */
QLM_COLD int qlm_same_curve(qlm_search *search, const qlm_point *a, const qlm_point *b, qlm_real tolerance)
{
    qlm_sample *s = &search->sample;
    qlm_real other[QLM_SAMPLE * QLM_OUTPUTS], apart = 0, whole = 0;
    const qlm_real share = QLM_ROUGH_TIE + 4 * tolerance;
    size_t i;
    if (!qlm_ties(a->cost, b->cost, share, search->pool.floor)) return 0;
    qlm_evaluate_probed(&s->problem, a->x, NULL, NULL, NULL, s->misfit, NULL);
    qlm_evaluate_probed(&s->problem, b->x, NULL, NULL, NULL, other, NULL);
    for (i = 0; i < s->problem.count * QLM_OUTPUTS; i++) {
        const qlm_real sigma = s->sigma[i], own = s->misfit[i] / sigma;
        if (sigma > QLM_HUGE) continue;
        apart += (own - other[i] / sigma) * (own - other[i] / sigma);
        whole += own * own;
    }
    return apart <= share * whole + 4 * search->pool.floor;
}

/* Rivals are other curves that the data can hardly tell from the best: within three sigmas, or 5% of the cost. */
QLM_STATIC void qlm_name_rivals(qlm_search *search, const qlm_problem *p, const qlm_point *minima, const qlm_real *sse,
                                int count, qlm_rival *rivals)
{
    const qlm_result *r = p->result;
    const int known = p->options->absolute_sigma || (int)p->options->loss == QLM_POISSON;
    const qlm_real variance = known ? 1 : r->dof ? r->cost / (qlm_real)(ptrdiff_t)r->dof : 0;
    const qlm_real noise = 9 * variance, share = QLM_R(0.05) * r->cost, tolerance = p->options->tolerance;
    qlm_point best;
    int i, k, named = 0;
    memcpy(best.x, p->values, sizeof best.x);
    best.cost = r->cost;
    for (i = 0; i < count && named < QLM_RIVALS; i++) {
        int skip = !(minima[i].cost <= r->cost + (noise > share ? noise : share) + search->pool.floor) ||
                   qlm_same_curve(search, &minima[i], &best, tolerance);
        for (k = 0; k < i && !skip; k++) skip = qlm_same_curve(search, &minima[i], &minima[k], tolerance);
        if (skip) continue;
        memcpy(rivals[named].values, minima[i].x, sizeof minima[i].x);
        rivals[named++].sse = sse[i];
    }
}

/* The rounding error of a cost that should be 0. */
QLM_STATIC qlm_real qlm_cost_floor(qlm_sample *s)
{
    qlm_real sum = 0;
    size_t i;
    qlm_evaluate_probed(&s->problem, s->start, NULL, NULL, s->misfit, NULL, NULL);
    for (i = 0; i < s->problem.count * QLM_OUTPUTS; i++) {
        const qlm_real error = 16 * QLM_EPS * s->misfit[i] / s->sigma[i];
        if (qlm_is_finite(error * error)) sum += error * error;
    }
    return sum + QLM_TINY;
}

/* A start of NaN is unknown. `rivals` is NULL, or has room for QLM_RIVALS. */
QLM_ENTRY void qlm_search_one(qlm_problem *p, qlm_rival *rivals)
{
    qlm_search search;
    qlm_sample *s = &search.sample;
    qlm_point point, minima[QLM_POOL + 1];
    qlm_real sse[QLM_POOL + 1];
    qlm_problem full;
    int i, j, found = 0, complete = 1, refusal = qlm_check_data(p, NULL);
    full = *p;
    full.start = full.values = point.x;
    full.result = &search.scratch;
    full.failures = NULL;
    for (j = 0; j < QLM_N; j++) {
        const int unknown = p->start[j] != p->start[j] && !qlm_is_fixed(p, j);
        point.x[j] = !unknown ? p->start[j] : p->lower[j] > 0 ? p->lower[j] : p->upper[j] < 0 ? p->upper[j] : 0;
        complete &= !unknown;
    }
    if (refusal || (refusal = qlm_check_start(&full))) {
        qlm_refuse(p, refusal);
        return;
    }
    qlm_take_sample(s, p);
    search.pool.count = 0;
    search.pool.floor = qlm_cost_floor(s);
    p->result->cost = QLM_NAN;
    p->result->status = (qlm_status)QLM_BAD_INPUT;

    /* The local fit comes first, so that the search is never worse. */
    for (i = complete ? -1 : 0; i < QLM_POOL; i++) {
        if (i == 0) qlm_explore(&search);
        if (i >= 0 && i < search.pool.count) {
            /* Only those near the best are worth a full fit, but a sample ranks them less surely. */
            const int exact = s->problem.count == s->rows && !p->measure && s->options.loss == p->options->loss;
            const qlm_real near = exact || i > 2 ? QLM_R(1.05) + 12 / (qlm_real)(int)s->problem.count : 4;
            point = search.pool.point[i];
            if (i > 0 && !p->result->status && point.cost > near * search.pool.point[0].cost + search.pool.floor) break;
            if ((int)p->options->loss == QLM_POISSON) qlm_make_feasible(&search, &full, &point);
        } else if (i > 0 || (i == 0 && complete)) {
            break;
        }
        qlm_fit_checked(&full);
        point.cost = search.scratch.cost;
        if ((int)search.scratch.status == QLM_INTERRUPTED || qlm_is_better(&search, point.x, p)) {
            memcpy(p->values, point.x, sizeof point.x);
            *p->result = search.scratch;
            if ((int)p->result->status == QLM_INTERRUPTED) return;
        }
        if (!search.scratch.status) sse[found] = search.scratch.sse, minima[found++] = point;
        if (i < 0) {
            search.candidate[0] = point;
            qlm_polish(&search, 1, 5);
        }
    }
    if (rivals && !p->result->status) qlm_name_rivals(&search, p, minima, sse, found, rivals);
}

/* ---- The public functions ---- */

static void qlm_point_at(qlm_problem *p, const rosenbrock_data *data)
{
    memset(p, 0, sizeof *p);
    p->count = 1;
    p->sigma_step = 1;
    if (!data) return;
    p->sigma = data->sigma;
}

static void qlm_pose(qlm_problem *p, const rosenbrock_data *data, qlm_real *params, const qlm_options *options,
                     qlm_result *result)
{
    qlm_point_at(p, data);
    p->options = options;
    p->start = p->values = params;
    p->lower = options->lower;
    p->upper = options->upper;
    p->result = result;
}

rosenbrock_options rosenbrock_default_options(void)
{
    qlm_options options;
    int j;
    memset(&options, 0, sizeof options);
    options.tolerance = QLM_R(1e-15);
    options.sse_tolerance = QLM_R(0.0);
    options.damping = QLM_R(0.001);
    options.increase = QLM_R(10.0);
    options.decrease = QLM_R(0.1);
    options.loss_scale = QLM_R(1.0);
    options.max_iterations = 1200;
    for (j = 0; j < QLM_N; j++) {
        options.q[j] = 1;
        options.lower[j] = -QLM_INF;
        options.upper[j] = QLM_INF;
    }
    return options;
}

rosenbrock_status rosenbrock_fit(const rosenbrock_data *data, double *params,
    const rosenbrock_options *options, rosenbrock_result *result)
{
    const qlm_options defaults = rosenbrock_default_options();
    qlm_result unwanted;
    qlm_problem p;
    qlm_pose(&p, data, params, options ? options : &defaults, result ? result : &unwanted);
    if (!params || qlm_check_options(p.options))
        qlm_refuse(&p, QLM_BAD_INPUT);
    else
        qlm_fit_one(&p);
    return p.result->status;
}

rosenbrock_status rosenbrock_search(const rosenbrock_data *data, double *params,
    const rosenbrock_options *options, rosenbrock_result *result)
{
    const qlm_options defaults = rosenbrock_default_options();
    qlm_result unwanted;
    qlm_problem p;
    qlm_pose(&p, data, params, options ? options : &defaults, result ? result : &unwanted);
    if (!params || qlm_check_options(p.options))
        qlm_refuse(&p, QLM_BAD_INPUT);
    else
        qlm_search_one(&p, NULL);
    return p.result->status;
}

typedef struct {
    const rosenbrock_data *data;
    qlm_real *params;
    const qlm_options *options;
    qlm_result *results;
    size_t result_step; /* 0 where one scratch result serves all */
    size_t *failures;
} qlm_series;

static void qlm_describe_series(const void *batch, size_t i, qlm_problem *p)
{
    const qlm_series *s = (const qlm_series *)batch;
    qlm_pose(p, s->data ? s->data + i : NULL, s->params ? s->params + i * QLM_N : NULL, s->options,
             s->results + i * s->result_step);
    p->failures = s->failures;
}

size_t rosenbrock_fit_many(size_t fits, const rosenbrock_data *data, double *params,
    const rosenbrock_options *options, rosenbrock_result *results)
{
    const qlm_options defaults = rosenbrock_default_options();
    size_t first, end, failures = 0;
    qlm_result unwanted;
    qlm_series s;
    s.data = data;
    s.params = params;
    s.options = options ? options : &defaults;
    s.results = results ? results : &unwanted;
    s.result_step = results != NULL;
    s.failures = &failures;
    if (!params || qlm_check_options(s.options)) {
        for (first = 0; first < fits; first++) {
            qlm_problem p;
            qlm_describe_series(&s, first, &p);
            qlm_refuse(&p, QLM_BAD_INPUT);
        }
        return fits;
    }
    for (first = 0; first < fits; first = end) {
        for (end = first + 1; end < fits; end++) {
            if (data && QLM_COLUMNS > 0 && data[end].count != data[first].count) break;
            if (data && !data[end].sigma != !data[first].sigma) break;
        }
        qlm_fit_batch(&s, qlm_describe_series, first, end);
    }
    return failures;
}

/* Writes residuals or slopes. Without their inputs they are NaN. */
static void qlm_write_rows(const rosenbrock_data *data, const qlm_real *params, const qlm_real *q, qlm_real *out,
                           int slopes)
{
    qlm_problem p;
    size_t i;
    qlm_point_at(&p, data);
    if (!out) return;
    if (params && !qlm_lacks_a_column(&p))
        qlm_evaluate(&p, params, q, NULL, NULL, slopes ? NULL : out, slopes ? out : NULL);
    else
        for (i = 0; i < p.count * QLM_OUTPUTS * (slopes ? QLM_N : 1); i++) out[i] = QLM_NAN;
}

void rosenbrock_residuals(const rosenbrock_data *data, const double *params, double *residuals)
{
    qlm_write_rows(data, params, NULL, residuals, 0);
}

void rosenbrock_q_jacobian(const rosenbrock_data *data, const double *params, const double *q,
    double *jacobian)
{
    qlm_write_rows(data, params, q, jacobian, 1);
}
