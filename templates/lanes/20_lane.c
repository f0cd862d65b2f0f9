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
