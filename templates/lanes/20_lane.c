/* A lane holds one real for each of QLM_LANES independent computations: a vector, or else one plain real. */
#if QLM_VECTOR_BYTES
#define QLM_LANES (QLM_VECTOR_BYTES / QLM_REAL_BYTES)
#else
#define QLM_LANES 1
#endif

#if QLM_LANES > 1 && !defined(QLM_GENERIC_LANE_BYTES)
#if defined(__x86_64__)
#define QLM_X86
#if QLM_VECTOR_BYTES == 64
#define QLM_AVX512
#endif
#elif defined(__aarch64__)
#define QLM_NEON
#else
#define QLM_WASM
#endif
#endif

#if QLM_LANES > 1
#if QLM_FLOAT32
typedef uint32_t qlm_uint;
#else
typedef uint64_t qlm_uint;
#endif
typedef qlm_real qlm_lane __attribute__((vector_size(QLM_VECTOR_BYTES)));
/* A lane anywhere in the caller's arrays. */
typedef qlm_real qlm_loose __attribute__((vector_size(QLM_VECTOR_BYTES), aligned(QLM_REAL_BYTES), may_alias));
/* The bits of a lane. */
typedef qlm_uint qlm_word __attribute__((vector_size(QLM_VECTOR_BYTES)));
#define QLM_AT(v, i) ((v)[i])
#else
typedef qlm_real qlm_lane;
typedef qlm_real qlm_loose;
#define QLM_AT(v, i) (*((void)(i), &(v)))
#endif

/* One truth value a lane. Combine masks with & | ~ and read them through the functions below. */
#if defined(__AVR__)
typedef unsigned char qlm_mask;
#elif QLM_LANES == 1 || defined(QLM_AVX512)
typedef unsigned qlm_mask;
#else
typedef qlm_word qlm_mask;
#endif

#if QLM_LANES > 1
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
/* The same as a vector. C++ has such literals only as an extension. */
#define QLM_VECTOR(type, f, k) (__extension__(type){QLM_EACH(f, k)})
#endif

/* Unrolling keeps a few lanes in registers, and so a small model's matrices. Scalar targets want small code. */
#if QLM_LANES == 1 || !defined(__OPTIMIZE__)
#define QLM_UNROLL_FEW
#elif defined(__clang__)
#pragma clang diagnostic ignored "-Wpass-failed"
#define QLM_UNROLL_FEW _Pragma("unroll")
#elif __GNUC__ >= 8
#define QLM_UNROLL_FEW _Pragma("GCC unroll 100")
#else
#define QLM_UNROLL_FEW
#endif
#define QLM_MOST_UNROLLED 10
#if QLM_N > QLM_MOST_UNROLLED
#define QLM_UNROLL
#else
#define QLM_UNROLL QLM_UNROLL_FEW
#endif
