/* decay.h: written by qlm_codegen for the model decay. Edits will be lost. */
/* Least-squares fitting of
 *
 *     y ~ a*exp(-k*t) + c
 *
 * by the q-Levenberg-Marquardt method. Compile decay.c as C99 or C++11, without -ffast-math, and link libm.
 * The functions are re-entrant: they use no heap, no I/O and no mutable globals. */

#ifndef DECAY_QLM_H
#define DECAY_QLM_H

#include <float.h>
#include <stddef.h>
#include <stdint.h>

#if DBL_MANT_DIG < 53
#error "This target's double is too narrow for float64. Generate the model with --dtype float32."
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* The parameters, in order:
 *     0  a
 *     1  k
 *     2  c
 */
#define DECAY_NUM_PARAMS 3
/* Residuals for each point. A complex one counts as two, the real part first. */
#define DECAY_NUM_OUTPUTS 1

typedef double decay_real;

typedef enum {
    DECAY_CONVERGED = 0, /* The fit reached a minimum. */
    DECAY_MAX_ITERATIONS = 1, /* The iteration limit was reached. Try a better start, a search, or a higher limit. */
    DECAY_STALLED = 2, /* No step lowers the cost, yet this is no minimum. Try another start, bounds, or a search. */
    DECAY_FLAT = 3, /* The cost is level here, so the slopes show no way down. Try a better start, or a search. */
    DECAY_NOT_FINITE = 4, /* The model or its slope is not finite at the start. Start inside the model's domain. */
    DECAY_BAD_DATA = 5, /* The data holds NaN or infinity, or a sigma that is not positive. */
    DECAY_TOO_FEW_POINTS = 6, /* There are fewer usable points than free parameters. */
    DECAY_BAD_INPUT = 7, /* The start is not finite or lies outside the bounds, or an option is invalid. */
    DECAY_OUT_OF_RANGE = 8, /* The data is too small to be squared at this precision. Rescale it. */
    DECAY_INTERRUPTED = 9, /* The fit was stopped from outside. */
    DECAY_NO_SIGNAL = 10, /* The series is noise about a level, so its batch gave it up. Fit it by itself to insist. */
    DECAY_RUNNING = 11 /* A fit in time slices has not ended yet. */
} decay_status;

typedef enum {
    DECAY_ADAPTIVE = 0, /* the q-step in a scaled trust region; always ends at q = 1 */
    DECAY_PAPER = 1, /* the published loop: q fixed, damping unscaled */
    DECAY_GAUSS_NEWTON = 2, /* its limit for no damping, with a safeguarded step length */
    DECAY_STEEPEST_DESCENT = 3 /* its limit for infinite damping, with a safeguarded step length */
} decay_method;

typedef enum {
    DECAY_LINEAR = 0, /* least squares */
    DECAY_HUBER = 1, /* quadratic up to loss_scale, linear beyond */
    DECAY_SOFT_L1 = 2, /* a smooth form of huber */
    DECAY_CAUCHY = 3, /* logarithmic beyond loss_scale */
    DECAY_POISSON = 4 /* maximum likelihood for counts */
} decay_loss;

typedef enum {
    DECAY_FREE = 0, /* estimated, with an error */
    DECAY_FIXED = 1, /* held; its error is 0 */
    DECAY_BOUND = 2, /* pressed against a bound; its error is NaN */
    DECAY_UNIDENTIFIABLE = 3 /* the data cannot determine it; its error is infinite */
} decay_state;

typedef enum {
    DECAY_NO_FAULT = 0, /* the fit did not fail on its account */
    DECAY_RUNS_AWAY = 1, /* the cost does not rise however large it grows */
    DECAY_NO_EFFECT = 2, /* it has no effect here, though it has one elsewhere */
    DECAY_UNSETTLED = 3, /* its slope promises a fall that the steps did not reach */
    DECAY_DROWNED = 4 /* its term all but cancels with others, and rounding hides the rest */
} decay_fault;

typedef enum {
    DECAY_NO_CAVEAT = 0, /* The search came to its end, and saw no pattern in what is left. */
    DECAY_PATTERN_LEFT = 1, /* The residuals are plainly not noise: the model lacks something, or the search missed a better minimum. */
    DECAY_EFFORT_SPENT = 2 /* The search ran out of effort, so a better minimum may exist. Try a start, bounds, or another seed. */
} decay_caveat;

/* Start from decay_default_options(). */
typedef struct {
    decay_method method;
    decay_loss loss;
    int max_iterations; /* accepted and rejected steps both count */
    int absolute_sigma; /* nonzero: do not scale the covariance by cost/dof */
    int omit_nan; /* nonzero: leave out points that hold NaN, instead of refusing the data */
    unsigned long seed; /* of the search */
    double tolerance; /* stop once the predicted relative fall of the cost is below this */
    double sse_tolerance; /* stop once the sum of squares is no more than this */
    double damping; /* the published loop's first damping */
    double increase; /* its factor after a rejected step */
    double decrease; /* and after an accepted one */
    double loss_scale; /* where a robust loss departs from least squares, in sigmas */
    double q[DECAY_NUM_PARAMS]; /* at least 0; 1 is the ordinary derivative */
    double lower[DECAY_NUM_PARAMS]; /* the start must lie within these */
    double upper[DECAY_NUM_PARAMS];
    unsigned char fixed[DECAY_NUM_PARAMS]; /* nonzero: keep the start value */
    int aim_q; /* nonzero: choose q afresh for each step. Needs the adaptive method, and q left at 1 */
} decay_options;

typedef struct {
    double covariance[DECAY_NUM_PARAMS * DECAY_NUM_PARAMS]; /* row by row */
    double sse; /* the weighted sum of squares */
    double cost; /* what was minimised: sse, the robust cost, or the Poisson deviance */
    size_t points; /* residuals that took part */
    size_t dof; /* points less the parameters that are not fixed */
    int iterations;
    decay_status status;
    unsigned char state[DECAY_NUM_PARAMS]; /* a decay_state for each parameter */
    unsigned char fault[DECAY_NUM_PARAMS]; /* a decay_fault for each: which ones a failure is due to */
    double error[DECAY_NUM_PARAMS]; /* standard errors, which stay in range where their squares do not */
    unsigned char caveats; /* after a search, the sum of each decay_caveat that holds */
} decay_result;

#if defined(__GNUC__) || defined(_MSC_VER) /* in case a macro has one of these names */
#pragma push_macro("t")
#undef t
#pragma push_macro("y")
#undef y
#endif
typedef struct {
    size_t count; /* points in each column */
    const double *t;
    const double *y;
    const double *sigma; /* NULL, or the error of each residual; INFINITY leaves one out */
} decay_data;
#if defined(__GNUC__) || defined(_MSC_VER)
#pragma pop_macro("t")
#pragma pop_macro("y")
#endif

decay_options decay_default_options(void);

/* Takes the start in `params` and leaves the answer there. `options` and `result` may be NULL. */
decay_status decay_fit(const decay_data *data, double *params,
    const decay_options *options, decay_result *result);

/* The same, but looks for the lowest minimum. A parameter whose start is NAN gets one from the data. */
decay_status decay_search(const decay_data *data, double *params,
    const decay_options *options, decay_result *result);

/* Fits data[i] from the i-th row of `params` into results[i], and returns how many did not converge.
 * Neighbours with the same count share the vector lanes. `options` and `results` may be NULL. */
size_t decay_fit_many(size_t fits, const decay_data *data, double *params,
    const decay_options *options, decay_result *results);

/* The same, but the series have each parameter j in common for which shared[j] is not 0. Its start is in the first row
 * of `params`. A series that cannot be fitted fails alone. Errors and `dof` are those of the whole fit. `results`
 * is also the workspace, so it must not be NULL. */
size_t decay_fit_shared(size_t fits, const decay_data *data, const unsigned char *shared,
    double *params, const decay_options *options, decay_result *results);

/* The name of a status, such as "converged". */
const char *decay_status_text(decay_status status);

/* Writes count * DECAY_NUM_OUTPUTS values of the model, point by point. The observations may be NULL.
 * Here and below, any other column or `params` that is NULL gives NaN. */
void decay_predict(const decay_data *data, const double *params, double *values);

/* Writes as many residuals, unweighted. */
void decay_residuals(const decay_data *data, const double *params, double *residuals);

/* Writes a row of DECAY_NUM_PARAMS slopes for each residual. `q` has a value for each parameter,
 * or is NULL for ordinary derivatives. */
void decay_q_jacobian(const decay_data *data, const double *params, const double *q,
    double *jacobian);

/* What the sizes below are made of. These names are private. */
#define DECAY_QLM_WORD_BYTES (UINTPTR_MAX > 0xffffffffu ? 8 : UINTPTR_MAX > 0xffffu ? 4 : 2)
#define DECAY_QLM_WIDEST 64
/* The widest vector that the target has, within the model's limit and -DQLM_MAX_LANE_BYTES; or 0 for none.
 * -DQLM_GENERIC_LANE_BYTES=64 asks for a width that the target lacks, for tests. */
#ifdef QLM_MAX_LANE_BYTES
#define DECAY_QLM_ALLOWS(bytes) (bytes <= DECAY_QLM_WIDEST && bytes <= QLM_MAX_LANE_BYTES)
#else
#define DECAY_QLM_ALLOWS(bytes) (bytes <= DECAY_QLM_WIDEST)
#endif
#if !defined(__GNUC__) || !DECAY_QLM_ALLOWS(16)
#define DECAY_QLM_VECTOR_BYTES 0
#elif defined(QLM_GENERIC_LANE_BYTES)
#define DECAY_QLM_VECTOR_BYTES (DECAY_QLM_ALLOWS(QLM_GENERIC_LANE_BYTES) ? QLM_GENERIC_LANE_BYTES : DECAY_QLM_WIDEST)
#elif defined(__x86_64__) && defined(__SSE2__) && (defined(_WIN32) || defined(__CYGWIN__)) && !defined(__clang__)
#define DECAY_QLM_VECTOR_BYTES 16 /* GCC on Windows cannot align the stack any further. */
#elif defined(__x86_64__) && defined(__AVX512F__) && DECAY_QLM_ALLOWS(64)
#define DECAY_QLM_VECTOR_BYTES 64
#elif defined(__x86_64__) && defined(__AVX2__) && DECAY_QLM_ALLOWS(32)
#define DECAY_QLM_VECTOR_BYTES 32
#elif (defined(__x86_64__) && defined(__SSE2__)) || (defined(__aarch64__) && defined(__ARM_NEON))
#define DECAY_QLM_VECTOR_BYTES 16
#elif defined(__wasm_simd128__)
#define DECAY_QLM_VECTOR_BYTES 16
#else
#define DECAY_QLM_VECTOR_BYTES 0
#endif
#define DECAY_QLM_LANE_BYTES (DECAY_QLM_VECTOR_BYTES ? DECAY_QLM_VECTOR_BYTES : 8)
#define DECAY_QLM_STACK_LANES (DECAY_QLM_VECTOR_BYTES == 16 ? 831 : DECAY_QLM_VECTOR_BYTES == 32 ? 831 : DECAY_QLM_VECTOR_BYTES == 64 ? 547 : 292)
/* The state's size goes by the architecture alone, so that files may be compiled with different flags. */
#if defined(__x86_64__) || defined(_M_X64)
#define DECAY_QLM_STATE_LANE_BYTES 64
#elif defined(__aarch64__) || defined(_M_ARM64) || defined(__wasm__)
#define DECAY_QLM_STATE_LANE_BYTES 16
#else
#define DECAY_QLM_STATE_LANE_BYTES 8
#endif
#ifdef __OPTIMIZE__
#define DECAY_QLM_STACK_WORDS 228
#else
#define DECAY_QLM_STACK_WORDS 338
#endif
#define DECAY_QLM_CALL_BYTES (DECAY_QLM_STACK_LANES * DECAY_QLM_LANE_BYTES + 608 + DECAY_QLM_STACK_WORDS * DECAY_QLM_WORD_BYTES)
#define DECAY_QLM_SEARCH_BYTES (18888 + 240 * DECAY_QLM_WORD_BYTES)
#define DECAY_QLM_SHARED_BYTES (74 * DECAY_QLM_LANE_BYTES + 1496 + 230 * DECAY_QLM_WORD_BYTES)
#define DECAY_QLM_STATE_BYTES (142 * DECAY_QLM_STATE_LANE_BYTES + 272 + 89 * DECAY_QLM_WORD_BYTES)

/* Bounds on the stack of any call that has none of its own, libm aside, whatever the number of points and
 * series. They go by the flags that this file is compiled with, so give decay.c the same. */
#define DECAY_STACK_BYTES DECAY_QLM_CALL_BYTES
#define DECAY_SEARCH_STACK_BYTES (DECAY_STACK_BYTES + DECAY_QLM_SEARCH_BYTES)
#define DECAY_SHARED_STACK_BYTES (2 * DECAY_STACK_BYTES + DECAY_QLM_SHARED_BYTES)

/* All the state of a fit in time slices. It may be copied or moved between calls, and its fields are private. */
typedef struct {
    size_t offset;
    unsigned char bytes[sizeof(decay_data) + sizeof(decay_options) + sizeof(decay_result) +
                        DECAY_QLM_STATE_BYTES];
} decay_solver;

/* Begins a fit, and checks the data. It copies its arguments but not the columns, which must stay as they are.
 * This and decay_step return DECAY_RUNNING until the fit has ended, and its status from then on. */
decay_status decay_begin(decay_solver *solver, const decay_data *data, const double *params,
    const decay_options *options);

/* Makes one pass over the data, and works out what the next must be. */
decay_status decay_step(decay_solver *solver);

/* Gives the same bits as decay_fit. Before the end it gives the lowest point so far, its cost and
 * DECAY_INTERRUPTED, and the fit can still go on. `params` and `result` may be NULL. */
decay_status decay_finish(decay_solver *solver, double *params, decay_result *result);

#ifdef __cplusplus
}
#endif

#endif
