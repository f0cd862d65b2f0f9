/* decay.h: written by qlm_codegen for the model decay. Edits will be lost. */
/* Least-squares fitting of
 *
 *     y ~ a*exp(-k*t) + c
 *
 * by the q-Levenberg-Marquardt method. Compile decay.c as C99, without -ffast-math, and link libm.
 * The functions are re-entrant: they use no heap, no I/O and no mutable globals. */

#ifndef DECAY_QLM_H
#define DECAY_QLM_H

#include <stddef.h>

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

/* Bounds on the stack that a call uses in an optimised build, libm aside, whatever the number of points. */
#if defined(__GNUC__) && defined(__x86_64__)
#define DECAY_STACK_BYTES 184320
#define DECAY_SEARCH_STACK_BYTES 218624
#elif defined(__GNUC__) && defined(__aarch64__)
#define DECAY_STACK_BYTES 48128
#define DECAY_SEARCH_STACK_BYTES 78544
#else
#define DECAY_STACK_BYTES (2464 + 254 * sizeof(void *))
#define DECAY_SEARCH_STACK_BYTES (DECAY_STACK_BYTES + 29768)
#endif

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
    DECAY_INTERRUPTED = 9 /* The fit was stopped from outside. */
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
} decay_result;

typedef struct {
    size_t count; /* points in each column */
    const double *t;
    const double *y;
    const double *sigma; /* NULL, or the error of each residual; INFINITY leaves one out */
} decay_data;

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

/* Writes count * DECAY_NUM_OUTPUTS residuals, point by point and unweighted.
 * Here and below, a column or `params` that is NULL gives NaN. */
void decay_residuals(const decay_data *data, const double *params, double *residuals);

/* Writes a row of DECAY_NUM_PARAMS slopes for each residual. `q` has a value for each parameter,
 * or is NULL for ordinary derivatives. */
void decay_q_jacobian(const decay_data *data, const double *params, const double *q,
    double *jacobian);

#ifdef __cplusplus
}
#endif

#endif
