/* The widest vector that the target has, within the model's limit and -DQLM_MAX_LANE_BYTES; or 0 for none.
 * -DQLM_GENERIC_LANE_BYTES=64 asks for a width that the target lacks, for tests. */
#ifdef QLM_MAX_LANE_BYTES
#define QLM_ALLOWS(bytes) (bytes <= QLM_WIDEST && bytes <= QLM_MAX_LANE_BYTES)
#else
#define QLM_ALLOWS(bytes) (bytes <= QLM_WIDEST)
#endif
#if !defined(__GNUC__) || !QLM_ALLOWS(16)
#define QLM_VECTOR_BYTES 0
#elif defined(QLM_GENERIC_LANE_BYTES)
#define QLM_VECTOR_BYTES (QLM_ALLOWS(QLM_GENERIC_LANE_BYTES) ? QLM_GENERIC_LANE_BYTES : QLM_WIDEST)
#elif defined(__x86_64__) && defined(__SSE2__) && (defined(_WIN32) || defined(__CYGWIN__)) && !defined(__clang__)
#define QLM_VECTOR_BYTES 16 /* GCC on Windows cannot align the stack any further. */
#elif defined(__x86_64__) && defined(__AVX512F__) && QLM_ALLOWS(64)
#define QLM_VECTOR_BYTES 64
#elif defined(__x86_64__) && defined(__AVX2__) && QLM_ALLOWS(32)
#define QLM_VECTOR_BYTES 32
#elif (defined(__x86_64__) && defined(__SSE2__)) || (defined(__aarch64__) && defined(__ARM_NEON))
#define QLM_VECTOR_BYTES 16
#elif defined(__wasm_simd128__)
#define QLM_VECTOR_BYTES 16
#else
#define QLM_VECTOR_BYTES 0
#endif
