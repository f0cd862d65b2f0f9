/* rosenbrock_selftest.c: written by qlm_codegen for the model rosenbrock. Edits will be lost. */
/* Checks rosenbrock.c, as compiled for your target, against answers worked out from the formula in 160-bit
 * arithmetic. The data are synthetic.
 *
 *     cc -std=c99 -O2 rosenbrock_selftest.c rosenbrock.c -lm
 *
 * On a target without stdio, define ROSENBROCK_SELFTEST_NO_MAIN and call rosenbrock_selftest(). It returns 0, or the
 * sum of the checks that failed: 1 bad input, 2 residuals, 4 Jacobian, 8 q-Jacobian, 16 fit, 32 batch.
 */
#include <math.h>

#include "rosenbrock.h"

#ifdef __cplusplus
extern "C"
#endif
int rosenbrock_selftest(void);

typedef rosenbrock_real real;
enum { PARAMS = ROSENBROCK_NUM_PARAMS, OUTPUTS = ROSENBROCK_NUM_OUTPUTS, ROWS = 1, FITS = 3 };

static const real point[PARAMS] = {2.16, 1.97};

static rosenbrock_data rows_from(size_t first, size_t count)
{
    rosenbrock_data data;
    (void)first;
    data.count = count;
    data.sigma = NULL;
    return data;
}

static int refuses_nan(void)
{
    const rosenbrock_data data = rows_from(0, ROWS);
    real params[PARAMS];
    int j;
    for (j = 0; j < PARAMS; j++) params[j] = j ? point[j] : (real)NAN;
    return rosenbrock_fit(&data, params, NULL, NULL) == ROSENBROCK_BAD_INPUT;
}

/* At `point`. Errors are measured against how large the terms of each output get. */
static const real tolerance = 1e-10;
static const real sizes[OUTPUTS] = {93.31200000000001, 9.3312};
static const real residuals[ROWS * OUTPUTS] = {-26.956000000000007, -1.1600000000000001};
static const size_t checked_rows[] = {0};
static const real jacobian[] = {
    -43.2, 10.0,
    -1.0, 0.0,
};
static const real q[PARAMS] = {0.8125, 0.8125};
static const real q_jacobian[] = {
    -39.150000000000006, 10.0,
    -1.0, 0.0,
};

static int agrees(real found, real expected, real allowed)
{
    return found - expected <= allowed && expected - found <= allowed;
}

static int has_residuals(void)
{
    const rosenbrock_data data = rows_from(0, ROWS);
    real found[ROWS * OUTPUTS];
    int i, good = 1;
    rosenbrock_residuals(&data, point, found);
    for (i = 0; i < ROWS * OUTPUTS; i++) good &= agrees(found[i], residuals[i], tolerance * sizes[i % OUTPUTS]);
    return good;
}

static int has_slopes(const real *factors, const real *expected)
{
    enum { CHECKED = sizeof checked_rows / sizeof *checked_rows };
    /* No place is used twice: Clang 14 for WebAssembly may read one only after the next call. */
    static real found[2][CHECKED][OUTPUTS * PARAMS];
    int i, j, good = 1;
    for (i = 0; i < CHECKED; i++) {
        const rosenbrock_data data = rows_from(checked_rows[i], 1);
        real *const row = found[factors != NULL][i];
        rosenbrock_q_jacobian(&data, point, factors, row);
        for (j = 0; j < OUTPUTS * PARAMS; j++) {
            const real x = point[j % PARAMS];
            good &= agrees(row[j] * x, *expected++ * x, 4 * tolerance * sizes[j / PARAMS]);
        }
    }
    return good;
}

static const real start[PARAMS] = {1.1, 0.9};
static const real sse = 5.907089065908349e-28, sse_allowed = 1.7e-16;
static const real answer[PARAMS] = {1.0, 1.0};
static const real answer_allowed[PARAMS] = {1.3e-08, 2.6e-08};
static const real errors[PARAMS] = {1.0, 2.002498};
static const real error_tolerance = 0.0001;

static int is_minimum(const real *params, const rosenbrock_result *result)
{
    int j, good = result->status == ROSENBROCK_CONVERGED && agrees(result->sse, sse, sse_allowed);
    for (j = 0; j < PARAMS; j++) {
        const real variance = errors[j] * errors[j];
        good &= agrees(result->covariance[j * PARAMS + j], variance, error_tolerance * variance);
        good &= agrees(params[j], answer[j], answer_allowed[j]);
    }
    return good;
}

static rosenbrock_options chosen_options(void)
{
    rosenbrock_options options = rosenbrock_default_options();
    options.absolute_sigma = 1;
    return options;
}

static int finds_minimum(void)
{
    const rosenbrock_data data = rows_from(0, ROWS);
    const rosenbrock_options options = chosen_options();
    rosenbrock_result result;
    real params[PARAMS];
    int j;
    for (j = 0; j < PARAMS; j++) params[j] = start[j];
    rosenbrock_fit(&data, params, &options, &result);
    return is_minimum(params, &result);
}

static int finds_minima(void)
{
    static rosenbrock_result results[FITS];
    static real params[FITS * PARAMS];
    const rosenbrock_options options = chosen_options();
    rosenbrock_data data[FITS];
    int i, good = 1;
    for (i = 0; i < FITS; i++) data[i] = rows_from(0, ROWS);
    for (i = 0; i < FITS * PARAMS; i++) params[i] = start[i % PARAMS];
    rosenbrock_fit_many(FITS, data, params, &options, results);
    for (i = 0; i < FITS; i++) good &= is_minimum(params + i * PARAMS, results + i);
    return good;
}

int rosenbrock_selftest(void)
{
    int failed = 0;
    if (!refuses_nan()) failed |= 1;
    if (!has_residuals()) failed |= 2;
    if (!has_slopes(NULL, jacobian)) failed |= 4;
    if (!has_slopes(q, q_jacobian)) failed |= 8;
    if (!finds_minimum()) failed |= 16;
    if (!finds_minima()) failed |= 32;
    return failed;
}

#ifndef ROSENBROCK_SELFTEST_NO_MAIN
#include <stdio.h>

int main(void)
{
    const int failed = rosenbrock_selftest();
    fputs("rosenbrock: bad input  ", stdout), puts(failed & 1 ? "FAILED" : "ok");
    fputs("rosenbrock: residuals  ", stdout), puts(failed & 2 ? "FAILED" : "ok");
    fputs("rosenbrock: Jacobian   ", stdout), puts(failed & 4 ? "FAILED" : "ok");
    fputs("rosenbrock: q-Jacobian ", stdout), puts(failed & 8 ? "FAILED" : "ok");
    fputs("rosenbrock: fit        ", stdout), puts(failed & 16 ? "FAILED" : "ok");
    fputs("rosenbrock: batch      ", stdout), puts(failed & 32 ? "FAILED" : "ok");
    return failed != 0;
}
#endif
