/* peak.h: written by qlm_codegen for the model peak. Edits will be lost. */
/* Least-squares fitting of
 *
 *     y ~ a*exp(-((x - mu)/s)**2/2) + c
 *
 * by the q-Levenberg-Marquardt method. Compile peak.c as C99, without -ffast-math, and link libm.
 * The functions are re-entrant: they use no heap, no I/O and no mutable globals. */

#ifndef PEAK_QLM_H
#define PEAK_QLM_H

#include <stddef.h>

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

/* Bounds on the stack that a call uses in an optimised build, libm aside, whatever the number of points. */
#if defined(__GNUC__) && defined(__x86_64__)
#define PEAK_STACK_BYTES 198656
#define PEAK_SEARCH_STACK_BYTES 219800
#elif defined(__GNUC__) && defined(__aarch64__)
#define PEAK_STACK_BYTES 51200
#define PEAK_SEARCH_STACK_BYTES 68360
#else
#define PEAK_STACK_BYTES (1636 + 256 * sizeof(void *))
#define PEAK_SEARCH_STACK_BYTES (PEAK_STACK_BYTES + 16164)
#endif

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
    PEAK_INTERRUPTED = 9 /* The fit was stopped from outside. */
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
} peak_result;

typedef struct {
    size_t count; /* points in each column */
    const float *x;
    const float *y;
    const float *sigma; /* NULL, or the error of each residual; INFINITY leaves one out */
} peak_data;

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

/* Writes count * PEAK_NUM_OUTPUTS residuals, point by point and unweighted.
 * Here and below, a column or `params` that is NULL gives NaN. */
void peak_residuals(const peak_data *data, const float *params, float *residuals);

/* Writes a row of PEAK_NUM_PARAMS slopes for each residual. `q` has a value for each parameter,
 * or is NULL for ordinary derivatives. */
void peak_q_jacobian(const peak_data *data, const float *params, const float *q,
    float *jacobian);

#ifdef __cplusplus
}
#endif

#endif
