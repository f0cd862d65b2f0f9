/* The real type, and what the compiler is told about functions and loops. */

#include <float.h>
#include <math.h>
#include <stddef.h>
#include <stdint.h>

#if QLM_FLOAT32
typedef float qlm_real;
#define QLM_R(literal) ((float)(literal))
#define QLM_BY_TYPE(single, wide) (single)
#define QLM_LIBM(name) name##f
#define QLM_REAL_BYTES 4
#define QLM_EPS FLT_EPSILON
#define QLM_TINY FLT_MIN
#define QLM_HUGE FLT_MAX
#else
typedef double qlm_real;
#define QLM_R(literal) ((double)(literal))
#define QLM_BY_TYPE(single, wide) (wide)
#define QLM_LIBM(name) name
#define QLM_REAL_BYTES 8
#define QLM_EPS DBL_EPSILON
#define QLM_TINY DBL_MIN
#define QLM_HUGE DBL_MAX
/* Fails under -fsingle-precision-constant, which would take half the digits of every constant. */
typedef char qlm_constants_must_be_doubles[sizeof 1.0 == sizeof(double) ? 1 : -1];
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
/* Forced inlining would cost a small target its flash, and an unoptimised build its stack. */
#if !defined(__OPTIMIZE__) || (defined(__OPTIMIZE_SIZE__) && !defined(__x86_64__) && !defined(__aarch64__))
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

/* For the smallest operations. On an 8-bit CPU even a comparison of reals is longer than a call. */
#ifdef __AVR__
#define QLM_BRIEF QLM_STATIC
#else
#define QLM_BRIEF QLM_INLINE
#endif

#if defined(__cplusplus) && !defined(restrict)
#define restrict __restrict
#endif

/* What one part offers to the others. It stays private unless the parts are compiled apart. */
#ifdef QLM_APART
#define QLM_ENTRY
#define QLM_CONSTANT const
#else
#define QLM_ENTRY QLM_STATIC
#define QLM_CONSTANT static const
#endif
