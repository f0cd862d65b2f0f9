/* peak.h: written by qlm_codegen for the model peak. Edits will be lost. */
/* Least-squares fitting of
 *
 *     y ~ a*exp(-((x - mu)/s)**2/2) + c
 *
 * by the q-Levenberg-Marquardt method. Compile peak.c as C99 or C++11, without -ffast-math, and link libm.
 * The functions are re-entrant: they use no heap, no I/O and no mutable globals. */

#ifndef PEAK_QLM_H
#define PEAK_QLM_H

#include <float.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The parameters, in order:
 *     0  a
 *     1  mu
 *     2  s
 *     3  c
 */
#define PEAK_NUM_PARAMS 4
/* Residuals for each point. A complex one counts as two, the real part first. */
#define PEAK_NUM_OUTPUTS 1

typedef float peak_real;

typedef enum {
    PEAK_CONVERGED = 0, /* The fit reached a minimum. */
    PEAK_MAX_ITERATIONS = 1, /* The iteration limit was reached. Try a better start, a search, or a higher limit. */
    PEAK_STALLED = 2, /* No step lowers the cost, yet this is no minimum. Try another start, bounds, or a search. */
    PEAK_FLAT = 3, /* The cost is level here, so the slopes show no way down. Try a better start, or a search. */
    PEAK_NOT_FINITE = 4, /* The model or its slope is not finite at the start. Start inside the model's domain. */
    PEAK_BAD_DATA = 5, /* The data holds NaN or infinity, or a sigma that is not positive. */
    PEAK_TOO_FEW_POINTS = 6, /* There are fewer usable points than free parameters. */
    PEAK_BAD_INPUT = 7, /* The start is not finite or lies outside the bounds, or an option is invalid. */
    PEAK_OUT_OF_RANGE = 8, /* The data is too small to be squared at this precision. Rescale it. */
    PEAK_INTERRUPTED = 9, /* The fit was stopped from outside. */
    PEAK_NO_SIGNAL = 10, /* The series is noise about a level, so its batch gave it up. Fit it by itself to insist. */
    PEAK_RUNNING = 11 /* A fit in time slices has not ended yet. */
} peak_status;

typedef enum {
    PEAK_ADAPTIVE = 0, /* the q-step in a scaled trust region; always ends at q = 1 */
    PEAK_PAPER = 1, /* the published loop: q fixed, damping unscaled */
    PEAK_GAUSS_NEWTON = 2, /* its limit for no damping, with a safeguarded step length */
    PEAK_STEEPEST_DESCENT = 3 /* its limit for infinite damping, with a safeguarded step length */
} peak_method;

typedef enum {
    PEAK_LINEAR = 0, /* least squares */
    PEAK_HUBER = 1, /* quadratic up to loss_scale, linear beyond */
    PEAK_SOFT_L1 = 2, /* a smooth form of huber */
    PEAK_CAUCHY = 3, /* logarithmic beyond loss_scale */
    PEAK_POISSON = 4 /* maximum likelihood for counts */
} peak_loss;

typedef enum {
    PEAK_FREE = 0, /* estimated, with an error */
    PEAK_FIXED = 1, /* held; its error is 0 */
    PEAK_BOUND = 2, /* pressed against a bound; its error is NaN */
    PEAK_UNIDENTIFIABLE = 3 /* the data cannot determine it; its error is infinite */
} peak_state;

typedef enum {
    PEAK_NO_FAULT = 0, /* the fit did not fail on its account */
    PEAK_RUNS_AWAY = 1, /* the cost does not rise however large it grows */
    PEAK_NO_EFFECT = 2, /* it has no effect here, though it has one elsewhere */
    PEAK_UNSETTLED = 3, /* its slope promises a fall that the steps did not reach */
    PEAK_DROWNED = 4 /* its term all but cancels with others, and rounding hides the rest */
} peak_fault;

typedef enum {
    PEAK_NO_CAVEAT = 0, /* The search came to its end, and saw no pattern in what is left. */
    PEAK_PATTERN_LEFT = 1, /* The residuals are plainly not noise: the model lacks something, or the search missed a better minimum. */
    PEAK_EFFORT_SPENT = 2 /* The search ran out of effort, so a better minimum may exist. Try a start, bounds, or another seed. */
} peak_caveat;

/* Start from peak_default_options(). */
typedef struct {
    peak_method method;
    peak_loss loss;
    int max_iterations; /* accepted and rejected steps both count */
    int absolute_sigma; /* nonzero: do not scale the covariance by cost/dof */
    int omit_nan; /* nonzero: leave out points that hold NaN, instead of refusing the data */
    unsigned long seed; /* of the search */
    float tolerance; /* stop once the predicted relative fall of the cost is below this */
    float sse_tolerance; /* stop once the sum of squares is no more than this */
    float damping; /* the published loop's first damping */
    float increase; /* its factor after a rejected step */
    float decrease; /* and after an accepted one */
    float loss_scale; /* where a robust loss departs from least squares, in sigmas */
    float q[PEAK_NUM_PARAMS]; /* at least 0; 1 is the ordinary derivative */
    float lower[PEAK_NUM_PARAMS]; /* the start must lie within these */
    float upper[PEAK_NUM_PARAMS];
    unsigned char fixed[PEAK_NUM_PARAMS]; /* nonzero: keep the start value */
    int aim_q; /* nonzero: choose q afresh for each step. Needs the adaptive method, and q left at 1 */
} peak_options;

typedef struct {
    float covariance[PEAK_NUM_PARAMS * PEAK_NUM_PARAMS]; /* row by row */
    float sse; /* the weighted sum of squares */
    float cost; /* what was minimised: sse, the robust cost, or the Poisson deviance */
    size_t points; /* residuals that took part */
    size_t dof; /* points less the parameters that are not fixed */
    int iterations;
    peak_status status;
    unsigned char state[PEAK_NUM_PARAMS]; /* a peak_state for each parameter */
    unsigned char fault[PEAK_NUM_PARAMS]; /* a peak_fault for each: which ones a failure is due to */
    float error[PEAK_NUM_PARAMS]; /* standard errors, which stay in range where their squares do not */
    unsigned char caveats; /* after a search, the sum of each peak_caveat that holds */
} peak_result;

#if defined(__GNUC__) || defined(_MSC_VER) /* in case a macro has one of these names */
#pragma push_macro("x")
#undef x
#pragma push_macro("y")
#undef y
#endif
typedef struct {
    size_t count; /* points in each column */
    const float *x;
    const float *y;
    const float *sigma; /* NULL, or the error of each residual; INFINITY leaves one out */
} peak_data;
#if defined(__GNUC__) || defined(_MSC_VER)
#pragma pop_macro("x")
#pragma pop_macro("y")
#endif

peak_options peak_default_options(void);

/* Takes the start in `params` and leaves the answer there. `options` and `result` may be NULL. */
peak_status peak_fit(const peak_data *data, float *params,
    const peak_options *options, peak_result *result);

/* The same, but looks for the lowest minimum. A parameter whose start is NAN gets one from the data. */
peak_status peak_search(const peak_data *data, float *params,
    const peak_options *options, peak_result *result);

/* Fits data[i] from the i-th row of `params` into results[i], and returns how many did not converge.
 * Neighbours with the same count share the vector lanes. `options` and `results` may be NULL. */
size_t peak_fit_many(size_t fits, const peak_data *data, float *params,
    const peak_options *options, peak_result *results);

/* The same, but the series have each parameter j in common for which shared[j] is not 0. Its start is in the first row
 * of `params`. A series that cannot be fitted fails alone. Errors and `dof` are those of the whole fit. `results`
 * is also the workspace, so it must not be NULL. */
size_t peak_fit_shared(size_t fits, const peak_data *data, const unsigned char *shared,
    float *params, const peak_options *options, peak_result *results);

/* The name of a status, such as "converged". */
const char *peak_status_text(peak_status status);

/* Writes count * PEAK_NUM_OUTPUTS values of the model, point by point. The observations may be NULL.
 * Here and below, any other column or `params` that is NULL gives NaN. */
void peak_predict(const peak_data *data, const float *params, float *values);

/* Writes as many residuals, unweighted. */
void peak_residuals(const peak_data *data, const float *params, float *residuals);

/* Writes a row of PEAK_NUM_PARAMS slopes for each residual. `q` has a value for each parameter,
 * or is NULL for ordinary derivatives. */
void peak_q_jacobian(const peak_data *data, const float *params, const float *q,
    float *jacobian);

/* What the sizes below are made of. These names are private. */
#define PEAK_QLM_WORD_BYTES (UINTPTR_MAX > 0xffffffffu ? 8 : UINTPTR_MAX > 0xffffu ? 4 : 2)
#define PEAK_QLM_WIDEST 64
/* The widest vector that the target has, within the model's limit and -DQLM_MAX_LANE_BYTES; or 0 for none.
 * -DQLM_GENERIC_LANE_BYTES=64 asks for a width that the target lacks, for tests. */
#ifdef QLM_MAX_LANE_BYTES
#define PEAK_QLM_ALLOWS(bytes) (bytes <= PEAK_QLM_WIDEST && bytes <= QLM_MAX_LANE_BYTES)
#else
#define PEAK_QLM_ALLOWS(bytes) (bytes <= PEAK_QLM_WIDEST)
#endif
#if !defined(__GNUC__) || !PEAK_QLM_ALLOWS(16)
#define PEAK_QLM_VECTOR_BYTES 0
#elif defined(QLM_GENERIC_LANE_BYTES)
#define PEAK_QLM_VECTOR_BYTES (PEAK_QLM_ALLOWS(QLM_GENERIC_LANE_BYTES) ? QLM_GENERIC_LANE_BYTES : PEAK_QLM_WIDEST)
#elif defined(__x86_64__) && defined(__SSE2__) && (defined(_WIN32) || defined(__CYGWIN__)) && !defined(__clang__)
#define PEAK_QLM_VECTOR_BYTES 16 /* GCC on Windows cannot align the stack any further. */
#elif defined(__x86_64__) && defined(__AVX512F__) && PEAK_QLM_ALLOWS(64)
#define PEAK_QLM_VECTOR_BYTES 64
#elif defined(__x86_64__) && defined(__AVX2__) && PEAK_QLM_ALLOWS(32)
#define PEAK_QLM_VECTOR_BYTES 32
#elif (defined(__x86_64__) && defined(__SSE2__)) || (defined(__aarch64__) && defined(__ARM_NEON))
#define PEAK_QLM_VECTOR_BYTES 16
#elif defined(__wasm_simd128__)
#define PEAK_QLM_VECTOR_BYTES 16
#else
#define PEAK_QLM_VECTOR_BYTES 0
#endif
#define PEAK_QLM_LANE_BYTES (PEAK_QLM_VECTOR_BYTES ? PEAK_QLM_VECTOR_BYTES : 4)
#define PEAK_QLM_STACK_LANES (PEAK_QLM_VECTOR_BYTES == 16 ? 921 : PEAK_QLM_VECTOR_BYTES == 32 ? 921 : PEAK_QLM_VECTOR_BYTES == 64 ? 646 : 366)
/* The state's size goes by the architecture alone, so that files may be compiled with different flags. */
#if defined(__x86_64__) || defined(_M_X64)
#define PEAK_QLM_STATE_LANE_BYTES 64
#elif defined(__aarch64__) || defined(_M_ARM64) || defined(__wasm__)
#define PEAK_QLM_STATE_LANE_BYTES 16
#else
#define PEAK_QLM_STATE_LANE_BYTES 4
#endif
#ifdef __OPTIMIZE__
#define PEAK_QLM_STACK_WORDS 232
#else
#define PEAK_QLM_STACK_WORDS 342
#endif
#define PEAK_QLM_CALL_BYTES (PEAK_QLM_STACK_LANES * PEAK_QLM_LANE_BYTES + 392 + PEAK_QLM_STACK_WORDS * PEAK_QLM_WORD_BYTES)
#define PEAK_QLM_SEARCH_BYTES (9696 + 240 * PEAK_QLM_WORD_BYTES)
#define PEAK_QLM_SHARED_BYTES (100 * PEAK_QLM_LANE_BYTES + 992 + 240 * PEAK_QLM_WORD_BYTES)
#define PEAK_QLM_STATE_BYTES (185 * PEAK_QLM_STATE_LANE_BYTES + 160 + 96 * PEAK_QLM_WORD_BYTES)

/* Bounds on the stack of any call that has none of its own, libm aside, whatever the number of points and
 * series. They go by the flags that this file is compiled with, so give peak.c the same. */
#define PEAK_STACK_BYTES PEAK_QLM_CALL_BYTES
#define PEAK_SEARCH_STACK_BYTES (PEAK_STACK_BYTES + PEAK_QLM_SEARCH_BYTES)
#define PEAK_SHARED_STACK_BYTES (2 * PEAK_STACK_BYTES + PEAK_QLM_SHARED_BYTES)

/* All the state of a fit in time slices. It may be copied or moved between calls, and its fields are private. */
typedef struct {
    size_t offset;
    unsigned char bytes[sizeof(peak_data) + sizeof(peak_options) + sizeof(peak_result) +
                        PEAK_QLM_STATE_BYTES];
} peak_solver;

/* Begins a fit, and checks the data. It copies its arguments but not the columns, which must stay as they are.
 * This and peak_step return PEAK_RUNNING until the fit has ended, and its status from then on. */
peak_status peak_begin(peak_solver *solver, const peak_data *data, const float *params,
    const peak_options *options);

/* Makes one pass over the data, and works out what the next must be. */
peak_status peak_step(peak_solver *solver);

/* Gives the same bits as peak_fit. Before the end it gives the lowest point so far, its cost and
 * PEAK_INTERRUPTED, and the fit can still go on. `params` and `result` may be NULL. */
peak_status peak_finish(peak_solver *solver, float *params, peak_result *result);

#ifdef __cplusplus
}
#endif

#endif
