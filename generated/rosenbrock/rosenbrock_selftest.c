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

int rosenbrock_selftest(void);

typedef rosenbrock_real real;
enum { PARAMS = ROSENBROCK_NUM_PARAMS, OUTPUTS = ROSENBROCK_NUM_OUTPUTS, ROWS = 1 };

static const real point[PARAMS] = {2.16, 1.97};

static rosenbrock_data rows_from(size_t first, size_t count)
{
    rosenbrock_data data = {0};
    data.count = count;
    (void)first;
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
    static real found[OUTPUTS * PARAMS];
    size_t i;
    int j, good = 1;
    for (i = 0; i < sizeof checked_rows / sizeof *checked_rows; i++) {
        const rosenbrock_data data = rows_from(checked_rows[i], 1);
        rosenbrock_q_jacobian(&data, point, factors, found);
        for (j = 0; j < OUTPUTS * PARAMS; j++) {
            const real x = point[j % PARAMS];
            good &= agrees(found[j] * x, *expected++ * x, 4 * tolerance * sizes[j / PARAMS]);
        }
    }
    return good;
}

/* The minimum. A parameter whose error is 0 is held fixed. */
static const real start[PARAMS] = {1.1, 0.9};
static const real answer[PARAMS] = {1.0, 1.0};
static const real answer_allowed[PARAMS] = {1.3e-08, 2.6e-08};
static const real errors[PARAMS] = {1.0, 2.002498};
static const real error_tolerance = 0.0001;
static const real sse = 5.907089065908349e-28, sse_allowed = 1.7e-16;

static int finds_minimum(int in_batch)
{
    enum { FITS = 3 };
    static rosenbrock_result results[FITS];
    static real params[FITS * PARAMS];
    rosenbrock_data data[FITS];
    rosenbrock_options options = rosenbrock_default_options();
    int i, j, good = 1;
    options.absolute_sigma = 1;
    for (j = 0; j < PARAMS; j++) options.fixed[j] = errors[j] == 0;
    for (i = 0; i < FITS; i++) data[i] = rows_from(0, ROWS);
    for (j = 0; j < FITS * PARAMS; j++) params[j] = start[j % PARAMS];
    if (in_batch)
        rosenbrock_fit_many(FITS, data, params, &options, results);
    else
        rosenbrock_fit(data, params, &options, results);
    for (i = 0; i < (in_batch ? FITS : 1); i++) {
        good &= results[i].status == ROSENBROCK_CONVERGED && agrees(results[i].sse, sse, sse_allowed);
        for (j = 0; j < PARAMS; j++) {
            const real variance = errors[j] * errors[j];
            good &= agrees(params[i * PARAMS + j], answer[j], answer_allowed[j]);
            good &= agrees(results[i].covariance[j * PARAMS + j], variance, error_tolerance * variance);
        }
    }
    return good;
}

int rosenbrock_selftest(void)
{
    int failed = refuses_nan() ? 0 : 1;
    if (!has_residuals()) failed |= 2;
    if (!has_slopes(NULL, jacobian)) failed |= 4;
    if (!has_slopes(q, q_jacobian)) failed |= 8;
    if (!finds_minimum(0)) failed |= 16;
    if (!finds_minimum(1)) failed |= 32;
    return failed;
}

#ifndef ROSENBROCK_SELFTEST_NO_MAIN
#include <stdio.h>

int main(void)
{
    static const char *const checks[] = {"bad input", "residuals", "Jacobian", "q-Jacobian", "fit", "batch"};
    const int made = 6, failed = rosenbrock_selftest();
    int i;
    for (i = 0; i < 6; i++) {
        const char *verdict = i >= made ? "not checked: no known answer" : failed >> i & 1 ? "FAILED" : "ok";
        printf("rosenbrock: %-10s %s\n", checks[i], verdict);
    }
    return failed != 0;
}
#endif
