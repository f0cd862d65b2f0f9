/* decay_selftest.c: written by qlm_codegen for the model decay. Edits will be lost. */
/* Checks decay.c, as compiled for your target, against answers worked out from the formula in 160-bit
 * arithmetic. The data are synthetic.
 *
 *     cc -std=c99 -O2 decay_selftest.c decay.c -lm
 *
 * On a target without stdio, define DECAY_SELFTEST_NO_MAIN and call decay_selftest(). It returns 0, or the
 * sum of the checks that failed: 1 bad input, 2 residuals, 4 Jacobian, 8 q-Jacobian, 16 fit, 32 batch.
 */
#include <math.h>

#include "decay.h"

#ifdef __cplusplus
extern "C"
#endif
int decay_selftest(void);

typedef decay_real real;
enum { PARAMS = DECAY_NUM_PARAMS, OUTPUTS = DECAY_NUM_OUTPUTS, ROWS = 29, FITS = 3 };

static const double t_values[] = {
    0.4393, 1.0345, 1.082, 1.1157, 1.2074, 1.2413, 1.8719, 1.9686, 1.988, 2.1118, 2.2851, 2.4135, 2.4651,
    2.4927, 2.5235, 2.5311, 2.7526, 2.9011, 2.9588, 2.9993, 3.2152, 3.3001, 3.3209, 3.3379, 3.4779, 3.5504,
    3.5619, 3.7723, 3.7735,
};
static const double y_values[] = {
    2.13925, 1.511526, 1.486437, 1.469803, 1.430228, 1.417172, 1.284021, 1.274672, 1.272952, 1.263605,
    1.253968, 1.248603, 1.246823, 1.245901, 1.245094, 1.244749, 1.239536, 1.237196, 1.236434, 1.235912,
    1.233828, 1.233124, 1.233067, 1.233125, 1.232307, 1.231938, 1.231953, 1.231253, 1.231374,
};
static const real point[PARAMS] = {2.16, 1.97, 1.23};

static decay_data rows_from(size_t first, size_t count)
{
    decay_data data;
    (void)first;
    data.count = count;
    data.t = t_values + first;
    data.y = y_values + first;
    data.sigma = NULL;
    return data;
}

static int refuses_nan(void)
{
    const decay_data data = rows_from(0, ROWS);
    real params[PARAMS];
    int j;
    for (j = 0; j < PARAMS; j++) params[j] = j ? point[j] : (real)NAN;
    return decay_fit(&data, params, NULL, NULL) == DECAY_BAD_INPUT;
}

/* At `point`. Errors are measured against how large the terms of each output get. */
static const real tolerance = 1e-10;
static const real sizes[OUTPUTS] = {2.13925};
static const real residuals[ROWS * OUTPUTS] = {
    -0.00016145317838682076, -9.184834997277926e-05, -0.00014344142796660512, 2.7998092068199525e-05,
    -3.427941534132836e-05, 8.88380217350063e-05, 4.580981727751789e-05, 1.6736977129088654e-05,
    6.104753345257099e-05, 9.903289517033869e-05, -1.2055427508130544e-05, -1.0111824412453377e-06,
    -1.900760597476582e-05, 1.3720534164999304e-05, -0.00011620904871826171, 6.213835189566767e-06,
    1.596368031934779e-06, -7.750376136777897e-05, -8.036239112998173e-05, -4.5592122118946635e-05,
    6.04162233992797e-06, 0.00011954381027372109, 4.632255220740865e-05, -0.00011421602795126856,
    -2.1921220223330046e-05, 4.2947965680722094e-05, -1.6425867994909942e-05, 2.6452818105410514e-05,
    -9.75682360636712e-05,
};
static const size_t checked_rows[] = {4, 14, 24};
static const real jacobian[] = {
    0.09268227804845312, -0.24171389823391698, 1.0,
    0.006934162477445222, -0.03779645546555931, 1.0,
    0.0010579068424892263, -0.007947275488185485, 1.0,
};
static const real q[PARAMS] = {0.8125, 0.8125, 0.8125};
static const real q_jacobian[] = {
    0.09268227804845312, -0.30460636328065704, 1.0,
    0.006934162477445221, -0.06244071170149017, 1.0,
    0.0010579068424892263, -0.016167380478006668, 1.0,
};

static int agrees(real found, real expected, real allowed)
{
    return found - expected <= allowed && expected - found <= allowed;
}

static int has_residuals(void)
{
    const decay_data data = rows_from(0, ROWS);
    real found[ROWS * OUTPUTS];
    int i, good = 1;
    decay_residuals(&data, point, found);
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
        const decay_data data = rows_from(checked_rows[i], 1);
        real *const row = found[factors != NULL][i];
        decay_q_jacobian(&data, point, factors, row);
        for (j = 0; j < OUTPUTS * PARAMS; j++) {
            const real x = point[j % PARAMS];
            good &= agrees(row[j] * x, *expected++ * x, 4 * tolerance * sizes[j / PARAMS]);
        }
    }
    return good;
}

static const real start[PARAMS] = {2.377, 1.773, 1.353};
static const real sse = 1.1727582974662046e-07, sse_allowed = 7.9e-13;
static const real answer[PARAMS] = {
    2.1605932916007116, 1.9702047009170038, 1.2300094991054196,
};
static const real answer_allowed[PARAMS] = {7e-09, 5.3e-09, 3.8e-10};
static const real errors[PARAMS] = {4.701261, 3.574845, 0.2517067};
static const real error_tolerance = 0.0001;

static int is_minimum(const real *params, const decay_result *result)
{
    int j, good = result->status == DECAY_CONVERGED && agrees(result->sse, sse, sse_allowed);
    for (j = 0; j < PARAMS; j++) {
        const real variance = errors[j] * errors[j];
        good &= agrees(result->covariance[j * PARAMS + j], variance, error_tolerance * variance);
        good &= agrees(params[j], answer[j], answer_allowed[j]);
    }
    return good;
}

static decay_options chosen_options(void)
{
    decay_options options = decay_default_options();
    options.absolute_sigma = 1;
    return options;
}

static int finds_minimum(void)
{
    const decay_data data = rows_from(0, ROWS);
    const decay_options options = chosen_options();
    decay_result result;
    real params[PARAMS];
    int j;
    for (j = 0; j < PARAMS; j++) params[j] = start[j];
    decay_fit(&data, params, &options, &result);
    return is_minimum(params, &result);
}

static int finds_minima(void)
{
    static decay_result results[FITS];
    static real params[FITS * PARAMS];
    const decay_options options = chosen_options();
    decay_data data[FITS];
    int i, good = 1;
    for (i = 0; i < FITS; i++) data[i] = rows_from(0, ROWS);
    for (i = 0; i < FITS * PARAMS; i++) params[i] = start[i % PARAMS];
    decay_fit_many(FITS, data, params, &options, results);
    for (i = 0; i < FITS; i++) good &= is_minimum(params + i * PARAMS, results + i);
    return good;
}

int decay_selftest(void)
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

#ifndef DECAY_SELFTEST_NO_MAIN
#include <stdio.h>

int main(void)
{
    const int failed = decay_selftest();
    fputs("decay: bad input  ", stdout), puts(failed & 1 ? "FAILED" : "ok");
    fputs("decay: residuals  ", stdout), puts(failed & 2 ? "FAILED" : "ok");
    fputs("decay: Jacobian   ", stdout), puts(failed & 4 ? "FAILED" : "ok");
    fputs("decay: q-Jacobian ", stdout), puts(failed & 8 ? "FAILED" : "ok");
    fputs("decay: fit        ", stdout), puts(failed & 16 ? "FAILED" : "ok");
    fputs("decay: batch      ", stdout), puts(failed & 32 ? "FAILED" : "ok");
    return failed != 0;
}
#endif
