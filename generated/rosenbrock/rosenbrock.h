/* rosenbrock.h: written by qlm_codegen for the model rosenbrock. Edits will be lost. */
/* Least-squares fitting of
 *
 *     10*(v - u**2)
 *     1 - u
 *
 * by the q-Levenberg-Marquardt method. Compile rosenbrock.c as C99 or C++11, without -ffast-math, and link libm.
 * The functions are re-entrant: they use no heap, no I/O and no mutable globals. */

#ifndef ROSENBROCK_QLM_H
#define ROSENBROCK_QLM_H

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
 *     0  u
 *     1  v
 */
#define ROSENBROCK_NUM_PARAMS 2
/* Residuals for each point. A complex one counts as two, the real part first. */
#define ROSENBROCK_NUM_OUTPUTS 2

typedef double rosenbrock_real;

typedef enum {
    ROSENBROCK_CONVERGED = 0, /* The fit reached a minimum. */
    ROSENBROCK_MAX_ITERATIONS = 1, /* The iteration limit was reached. Try a better start, a search, or a higher limit. */
    ROSENBROCK_STALLED = 2, /* No step lowers the cost, yet this is no minimum. Try another start, bounds, or a search. */
    ROSENBROCK_FLAT = 3, /* The cost is level here, so the slopes show no way down. Try a better start, or a search. */
    ROSENBROCK_NOT_FINITE = 4, /* The model or its slope is not finite at the start. Start inside the model's domain. */
    ROSENBROCK_BAD_DATA = 5, /* The data holds NaN or infinity, or a sigma that is not positive. */
    ROSENBROCK_TOO_FEW_POINTS = 6, /* There are fewer usable points than free parameters. */
    ROSENBROCK_BAD_INPUT = 7, /* The start is not finite or lies outside the bounds, or an option is invalid. */
    ROSENBROCK_OUT_OF_RANGE = 8, /* The data is too small to be squared at this precision. Rescale it. */
    ROSENBROCK_INTERRUPTED = 9, /* The fit was stopped from outside. */
    ROSENBROCK_NO_SIGNAL = 10, /* The series is noise about a level, so its batch gave it up. Fit it by itself to insist. */
    ROSENBROCK_RUNNING = 11 /* A fit in time slices has not ended yet. */
} rosenbrock_status;

typedef enum {
    ROSENBROCK_ADAPTIVE = 0, /* the q-step in a scaled trust region; always ends at q = 1 */
    ROSENBROCK_PAPER = 1, /* the published loop: q fixed, damping unscaled */
    ROSENBROCK_GAUSS_NEWTON = 2, /* its limit for no damping, with a safeguarded step length */
    ROSENBROCK_STEEPEST_DESCENT = 3 /* its limit for infinite damping, with a safeguarded step length */
} rosenbrock_method;

typedef enum {
    ROSENBROCK_LINEAR = 0, /* least squares */
    ROSENBROCK_HUBER = 1, /* quadratic up to loss_scale, linear beyond */
    ROSENBROCK_SOFT_L1 = 2, /* a smooth form of huber */
    ROSENBROCK_CAUCHY = 3, /* logarithmic beyond loss_scale */
    ROSENBROCK_POISSON = 4 /* maximum likelihood for counts */
} rosenbrock_loss;

typedef enum {
    ROSENBROCK_FREE = 0, /* estimated, with an error */
    ROSENBROCK_FIXED = 1, /* held; its error is 0 */
    ROSENBROCK_BOUND = 2, /* pressed against a bound; its error is NaN */
    ROSENBROCK_UNIDENTIFIABLE = 3 /* the data cannot determine it; its error is infinite */
} rosenbrock_state;

typedef enum {
    ROSENBROCK_NO_FAULT = 0, /* the fit did not fail on its account */
    ROSENBROCK_RUNS_AWAY = 1, /* the cost does not rise however large it grows */
    ROSENBROCK_NO_EFFECT = 2, /* it has no effect here, though it has one elsewhere */
    ROSENBROCK_UNSETTLED = 3, /* its slope promises a fall that the steps did not reach */
    ROSENBROCK_DROWNED = 4 /* its term all but cancels with others, and rounding hides the rest */
} rosenbrock_fault;

typedef enum {
    ROSENBROCK_NO_CAVEAT = 0, /* The search came to its end, and saw no pattern in what is left. */
    ROSENBROCK_PATTERN_LEFT = 1, /* The residuals are plainly not noise: the model lacks something, or the search missed a better minimum. */
    ROSENBROCK_EFFORT_SPENT = 2 /* The search ran out of effort, so a better minimum may exist. Try a start, bounds, or another seed. */
} rosenbrock_caveat;

/* Start from rosenbrock_default_options(). */
typedef struct {
    rosenbrock_method method;
    rosenbrock_loss loss;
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
    double q[ROSENBROCK_NUM_PARAMS]; /* at least 0; 1 is the ordinary derivative */
    double lower[ROSENBROCK_NUM_PARAMS]; /* the start must lie within these */
    double upper[ROSENBROCK_NUM_PARAMS];
    unsigned char fixed[ROSENBROCK_NUM_PARAMS]; /* nonzero: keep the start value */
    int aim_q; /* nonzero: choose q afresh for each step. Needs the adaptive method, and q left at 1 */
} rosenbrock_options;

typedef struct {
    double covariance[ROSENBROCK_NUM_PARAMS * ROSENBROCK_NUM_PARAMS]; /* row by row */
    double sse; /* the weighted sum of squares */
    double cost; /* what was minimised: sse, the robust cost, or the Poisson deviance */
    size_t points; /* residuals that took part */
    size_t dof; /* points less the parameters that are not fixed */
    int iterations;
    rosenbrock_status status;
    unsigned char state[ROSENBROCK_NUM_PARAMS]; /* a rosenbrock_state for each parameter */
    unsigned char fault[ROSENBROCK_NUM_PARAMS]; /* a rosenbrock_fault for each: which ones a failure is due to */
    double error[ROSENBROCK_NUM_PARAMS]; /* standard errors, which stay in range where their squares do not */
    unsigned char caveats; /* after a search, the sum of each rosenbrock_caveat that holds */
} rosenbrock_result;

typedef struct {
    size_t count; /* points in each column; this model has none, so it is not read */
    const double *sigma; /* NULL, or the error of each residual; INFINITY leaves one out */
} rosenbrock_data;

rosenbrock_options rosenbrock_default_options(void);

/* Takes the start in `params` and leaves the answer there. `options` and `result` may be NULL. */
rosenbrock_status rosenbrock_fit(const rosenbrock_data *data, double *params,
    const rosenbrock_options *options, rosenbrock_result *result);

/* The same, but looks for the lowest minimum. A parameter whose start is NAN gets one from the data. */
rosenbrock_status rosenbrock_search(const rosenbrock_data *data, double *params,
    const rosenbrock_options *options, rosenbrock_result *result);

/* Fits data[i] from the i-th row of `params` into results[i], and returns how many did not converge.
 * Neighbours with the same count share the vector lanes. `options` and `results` may be NULL. */
size_t rosenbrock_fit_many(size_t fits, const rosenbrock_data *data, double *params,
    const rosenbrock_options *options, rosenbrock_result *results);

/* The same, but the series have each parameter j in common for which shared[j] is not 0. Its start is in the first row
 * of `params`. A series that cannot be fitted fails alone. Errors and `dof` are those of the whole fit. `results`
 * is also the workspace, so it must not be NULL. */
size_t rosenbrock_fit_shared(size_t fits, const rosenbrock_data *data, const unsigned char *shared,
    double *params, const rosenbrock_options *options, rosenbrock_result *results);

/* The name of a status, such as "converged". */
const char *rosenbrock_status_text(rosenbrock_status status);

/* Writes count * ROSENBROCK_NUM_OUTPUTS values of the model, point by point. The observations may be NULL.
 * Here and below, any other column or `params` that is NULL gives NaN. */
void rosenbrock_predict(const rosenbrock_data *data, const double *params, double *values);

/* Writes as many residuals, unweighted. */
void rosenbrock_residuals(const rosenbrock_data *data, const double *params, double *residuals);

/* Writes a row of ROSENBROCK_NUM_PARAMS slopes for each residual. `q` has a value for each parameter,
 * or is NULL for ordinary derivatives. */
void rosenbrock_q_jacobian(const rosenbrock_data *data, const double *params, const double *q,
    double *jacobian);

/* What the sizes below are made of. These names are private. */
#define ROSENBROCK_QLM_WORD_BYTES (UINTPTR_MAX > 0xffffffffu ? 8 : UINTPTR_MAX > 0xffffu ? 4 : 2)
#define ROSENBROCK_QLM_WIDEST 64
/* The widest vector that the target has, within the model's limit and -DQLM_MAX_LANE_BYTES; or 0 for none.
 * -DQLM_GENERIC_LANE_BYTES=64 asks for a width that the target lacks, for tests. */
#ifdef QLM_MAX_LANE_BYTES
#define ROSENBROCK_QLM_ALLOWS(bytes) (bytes <= ROSENBROCK_QLM_WIDEST && bytes <= QLM_MAX_LANE_BYTES)
#else
#define ROSENBROCK_QLM_ALLOWS(bytes) (bytes <= ROSENBROCK_QLM_WIDEST)
#endif
#if !defined(__GNUC__) || !ROSENBROCK_QLM_ALLOWS(16)
#define ROSENBROCK_QLM_VECTOR_BYTES 0
#elif defined(QLM_GENERIC_LANE_BYTES)
#define ROSENBROCK_QLM_VECTOR_BYTES (ROSENBROCK_QLM_ALLOWS(QLM_GENERIC_LANE_BYTES) ? QLM_GENERIC_LANE_BYTES : ROSENBROCK_QLM_WIDEST)
#elif defined(__x86_64__) && defined(__SSE2__) && (defined(_WIN32) || defined(__CYGWIN__)) && !defined(__clang__)
#define ROSENBROCK_QLM_VECTOR_BYTES 16 /* GCC on Windows cannot align the stack any further. */
#elif defined(__x86_64__) && defined(__AVX512F__) && ROSENBROCK_QLM_ALLOWS(64)
#define ROSENBROCK_QLM_VECTOR_BYTES 64
#elif defined(__x86_64__) && defined(__AVX2__) && ROSENBROCK_QLM_ALLOWS(32)
#define ROSENBROCK_QLM_VECTOR_BYTES 32
#elif (defined(__x86_64__) && defined(__SSE2__)) || (defined(__aarch64__) && defined(__ARM_NEON))
#define ROSENBROCK_QLM_VECTOR_BYTES 16
#elif defined(__wasm_simd128__)
#define ROSENBROCK_QLM_VECTOR_BYTES 16
#else
#define ROSENBROCK_QLM_VECTOR_BYTES 0
#endif
#define ROSENBROCK_QLM_LANE_BYTES (ROSENBROCK_QLM_VECTOR_BYTES ? ROSENBROCK_QLM_VECTOR_BYTES : 8)
#define ROSENBROCK_QLM_STACK_LANES (ROSENBROCK_QLM_VECTOR_BYTES == 16 ? 785 : ROSENBROCK_QLM_VECTOR_BYTES == 32 ? 785 : ROSENBROCK_QLM_VECTOR_BYTES == 64 ? 353 : 243)
/* The state's size goes by the architecture alone, so that files may be compiled with different flags. */
#if defined(__x86_64__) || defined(_M_X64)
#define ROSENBROCK_QLM_STATE_LANE_BYTES 64
#elif defined(__aarch64__) || defined(_M_ARM64) || defined(__wasm__)
#define ROSENBROCK_QLM_STATE_LANE_BYTES 16
#else
#define ROSENBROCK_QLM_STATE_LANE_BYTES 8
#endif
#ifdef __OPTIMIZE__
#define ROSENBROCK_QLM_STACK_WORDS 208
#else
#define ROSENBROCK_QLM_STACK_WORDS 318
#endif
#define ROSENBROCK_QLM_CALL_BYTES (ROSENBROCK_QLM_STACK_LANES * ROSENBROCK_QLM_LANE_BYTES + 432 + ROSENBROCK_QLM_STACK_WORDS * ROSENBROCK_QLM_WORD_BYTES)
#define ROSENBROCK_QLM_SEARCH_BYTES (26592 + 240 * ROSENBROCK_QLM_WORD_BYTES)
#define ROSENBROCK_QLM_SHARED_BYTES (52 * ROSENBROCK_QLM_LANE_BYTES + 1056 + 220 * ROSENBROCK_QLM_WORD_BYTES)
#define ROSENBROCK_QLM_STATE_BYTES (104 * ROSENBROCK_QLM_STATE_LANE_BYTES + 224 + 78 * ROSENBROCK_QLM_WORD_BYTES)

/* Bounds on the stack of any call that has none of its own, libm aside, whatever the number of points and
 * series. They go by the flags that this file is compiled with, so give rosenbrock.c the same. */
#define ROSENBROCK_STACK_BYTES ROSENBROCK_QLM_CALL_BYTES
#define ROSENBROCK_SEARCH_STACK_BYTES (ROSENBROCK_STACK_BYTES + ROSENBROCK_QLM_SEARCH_BYTES)
#define ROSENBROCK_SHARED_STACK_BYTES (2 * ROSENBROCK_STACK_BYTES + ROSENBROCK_QLM_SHARED_BYTES)

/* All the state of a fit in time slices. It may be copied or moved between calls, and its fields are private. */
typedef struct {
    size_t offset;
    unsigned char bytes[sizeof(rosenbrock_data) + sizeof(rosenbrock_options) + sizeof(rosenbrock_result) +
                        ROSENBROCK_QLM_STATE_BYTES];
} rosenbrock_solver;

/* Begins a fit, and checks the data. It copies its arguments but not the columns, which must stay as they are.
 * This and rosenbrock_step return ROSENBROCK_RUNNING until the fit has ended, and its status from then on. */
rosenbrock_status rosenbrock_begin(rosenbrock_solver *solver, const rosenbrock_data *data, const double *params,
    const rosenbrock_options *options);

/* Makes one pass over the data, and works out what the next must be. */
rosenbrock_status rosenbrock_step(rosenbrock_solver *solver);

/* Gives the same bits as rosenbrock_fit. Before the end it gives the lowest point so far, its cost and
 * ROSENBROCK_INTERRUPTED, and the fit can still go on. `params` and `result` may be NULL. */
rosenbrock_status rosenbrock_finish(rosenbrock_solver *solver, double *params, rosenbrock_result *result);

#ifdef __cplusplus
}
#endif

#endif
