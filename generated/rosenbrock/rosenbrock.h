/* rosenbrock.h: written by qlm_codegen for the model rosenbrock. Edits will be lost. */
/* Least-squares fitting of
 *
 *     10*(v - u**2)
 *     1 - u
 *
 * by the q-Levenberg-Marquardt method. Compile rosenbrock.c as C99, without -ffast-math, and link libm.
 * The functions are re-entrant: they use no heap, no I/O and no mutable globals. */

#ifndef ROSENBROCK_QLM_H
#define ROSENBROCK_QLM_H

#include <stddef.h>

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

/* Bounds on the stack that a call uses in an optimised build, libm aside, whatever the number of points. */
#if defined(__GNUC__) && defined(__x86_64__)
#define ROSENBROCK_STACK_BYTES 175104
#define ROSENBROCK_SEARCH_STACK_BYTES 207968
#elif defined(__GNUC__) && defined(__aarch64__)
#define ROSENBROCK_STACK_BYTES 46080
#define ROSENBROCK_SEARCH_STACK_BYTES 75776
#else
#define ROSENBROCK_STACK_BYTES (1832 + 244 * sizeof(void *))
#define ROSENBROCK_SEARCH_STACK_BYTES (ROSENBROCK_STACK_BYTES + 29168)
#endif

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
    ROSENBROCK_INTERRUPTED = 9 /* The fit was stopped from outside. */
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

/* Writes count * ROSENBROCK_NUM_OUTPUTS residuals, point by point and unweighted.
 * Here and below, a column or `params` that is NULL gives NaN. */
void rosenbrock_residuals(const rosenbrock_data *data, const double *params, double *residuals);

/* Writes a row of ROSENBROCK_NUM_PARAMS slopes for each residual. `q` has a value for each parameter,
 * or is NULL for ordinary derivatives. */
void rosenbrock_q_jacobian(const rosenbrock_data *data, const double *params, const double *q,
    double *jacobian);

#ifdef __cplusplus
}
#endif

#endif
