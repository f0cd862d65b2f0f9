/* peak_selftest.c: written by qlm_codegen for the model peak. Edits will be lost. */
/* Checks peak.c, as compiled for your target, against answers worked out from the formula in 160-bit
 * arithmetic. The data are synthetic.
 *
 *     cc -std=c99 -O2 peak_selftest.c peak.c -lm
 *
 * On a target without stdio, define PEAK_SELFTEST_NO_MAIN and call peak_selftest(). It returns 0, or the
 * sum of the checks that failed: 1 bad input, 2 residuals, 4 Jacobian, 8 q-Jacobian, 16 fit, 32 batch.
 */
#include <math.h>

#include "peak.h"

#ifdef __cplusplus
extern "C"
#endif
int peak_selftest(void);

typedef peak_real real;
enum { PARAMS = PEAK_NUM_PARAMS, OUTPUTS = PEAK_NUM_OUTPUTS, ROWS = 29, FITS = 3 };

static const float x_values[] = {
    0.084571f, 0.40178f, 0.4828f, 0.83757f, 0.84427f, 1.0556f, 1.1825f, 1.2933f, 1.6196f, 1.6753f, 2.1251f,
    2.2411f, 2.2424f, 2.2748f, 2.4305f, 2.7066f, 2.9062f, 3.1032f, 3.1104f, 3.4498f, 3.5412f, 3.6602f,
    3.6754f, 3.6887f, 3.7125f, 3.719f, 3.732f, 3.8113f, 3.9502f,
};
static const float y_values[] = {
    1.5383f, 1.8283f, 1.9103f, 2.2843f, 2.2897f, 2.5103f, 2.6316f, 2.7271f, 2.9429f, 2.9699f, 3.0146f,
    2.9788f, 2.9789f, 2.966f, 2.8844f, 2.6732f, 2.4884f, 2.2819f, 2.2773f, 1.9191f, 1.8264f, 1.7118f, 1.696f,
    1.6845f, 1.6611f, 1.657f, 1.6441f, 1.5746f, 1.4609f,
};
static const real point[PARAMS] = {2.16f, 1.97f, 1.23f, 0.87f};

static peak_data rows_from(size_t first, size_t count)
{
    peak_data data;
    (void)first;
    data.count = count;
    data.x = x_values + first;
    data.y = y_values + first;
    data.sigma = NULL;
    return data;
}

static int refuses_nan(void)
{
    const peak_data data = rows_from(0, ROWS);
    real params[PARAMS];
    int j;
    for (j = 0; j < PARAMS; j++) params[j] = j ? point[j] : (real)NAN;
    return peak_fit(&data, params, NULL, NULL) == PEAK_BAD_INPUT;
}

/* At `point`. Errors are measured against how large the terms of each output get. */
static const real tolerance = 5e-05f;
static const real sizes[OUTPUTS] = {3.0146f};
static const real residuals[ROWS * OUTPUTS] = {
    -0.001146843f, -7.5446614e-05f, -0.0003839742f, -0.00049145083f, 0.00119564561f, -0.001809038f,
    -0.0018844339f, -0.00045910852f, 0.0012066858f, -0.0010159707f, -0.0017044785f, -0.000633283f,
    -0.001225344f, -0.0013120532f, -0.0005983734f, 0.0022152963f, -0.0016100752f, 0.0010938997f,
    -0.0019298692f, -0.0016106886f, -0.0011335236f, -0.0015290367f, 5.953751e-05f, -0.00078012084f,
    0.00076525173f, -0.0010517678f, 8.1469756e-05f, -0.00018246758f, 0.00017593657f,
};
static const size_t checked_rows[] = {4, 14, 24};
static const real jacobian[] = {
    0.657822044f, -1.05727073f, 0.96764342f, 1.0f,
    0.93231548f, 0.6129655f, 0.22948832f, 1.0f,
    0.36660428f, 0.91203996f, 1.29205664f, 1.0f,
};
static const real q[PARAMS] = {0.8125f, 0.8125f, 0.8125f, 0.8125f};
static const real q_jacobian[] = {
    0.657822044f, -0.99358919f, 1.1949211f, 1.0f,
    0.93231548f, 0.7945764f, 0.30942187f, 1.0f,
    0.36660428f, 0.8046204f, 1.3852464f, 1.0f,
};

static int agrees(real found, real expected, real allowed)
{
    return found - expected <= allowed && expected - found <= allowed;
}

static int has_residuals(void)
{
    const peak_data data = rows_from(0, ROWS);
    real found[ROWS * OUTPUTS];
    int i, good = 1;
    peak_residuals(&data, point, found);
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
        const peak_data data = rows_from(checked_rows[i], 1);
        real *const row = found[factors != NULL][i];
        peak_q_jacobian(&data, point, factors, row);
        for (j = 0; j < OUTPUTS * PARAMS; j++) {
            const real x = point[j % PARAMS];
            good &= agrees(row[j] * x, *expected++ * x, 4 * tolerance * sizes[j / PARAMS]);
        }
    }
    return good;
}

static const real start[PARAMS] = {1.944f, 2.167f, 1.353f, 0.7834f};
static const real sse = 3.1717e-05f, sse_allowed = 9.8e-06f;
static const real answer[PARAMS] = {2.1602827f, 1.9700106f, 1.2299418f, 0.87041087f};
static const real answer_allowed[PARAMS] = {0.0027f, 0.00021f, 0.0014f, 0.0028f};
static const real errors[PARAMS] = {3.066172f, 0.2370291f, 1.578434f, 3.260455f};
static const real error_tolerance = 0.05f;

static int is_minimum(const real *params, const peak_result *result)
{
    int j, good = result->status == PEAK_CONVERGED && agrees(result->sse, sse, sse_allowed);
    for (j = 0; j < PARAMS; j++) {
        const real variance = errors[j] * errors[j];
        good &= agrees(result->covariance[j * PARAMS + j], variance, error_tolerance * variance);
        good &= agrees(params[j], answer[j], answer_allowed[j]);
    }
    return good;
}

static peak_options chosen_options(void)
{
    peak_options options = peak_default_options();
    options.absolute_sigma = 1;
    return options;
}

static int finds_minimum(void)
{
    const peak_data data = rows_from(0, ROWS);
    const peak_options options = chosen_options();
    peak_result result;
    real params[PARAMS];
    int j;
    for (j = 0; j < PARAMS; j++) params[j] = start[j];
    peak_fit(&data, params, &options, &result);
    return is_minimum(params, &result);
}

static int finds_minima(void)
{
    static peak_result results[FITS];
    static real params[FITS * PARAMS];
    const peak_options options = chosen_options();
    peak_data data[FITS];
    int i, good = 1;
    for (i = 0; i < FITS; i++) data[i] = rows_from(0, ROWS);
    for (i = 0; i < FITS * PARAMS; i++) params[i] = start[i % PARAMS];
    peak_fit_many(FITS, data, params, &options, results);
    for (i = 0; i < FITS; i++) good &= is_minimum(params + i * PARAMS, results + i);
    return good;
}

int peak_selftest(void)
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

#ifndef PEAK_SELFTEST_NO_MAIN
#include <stdio.h>

int main(void)
{
    const int failed = peak_selftest();
    fputs("peak: bad input  ", stdout), puts(failed & 1 ? "FAILED" : "ok");
    fputs("peak: residuals  ", stdout), puts(failed & 2 ? "FAILED" : "ok");
    fputs("peak: Jacobian   ", stdout), puts(failed & 4 ? "FAILED" : "ok");
    fputs("peak: q-Jacobian ", stdout), puts(failed & 8 ? "FAILED" : "ok");
    fputs("peak: fit        ", stdout), puts(failed & 16 ? "FAILED" : "ok");
    fputs("peak: batch      ", stdout), puts(failed & 32 ? "FAILED" : "ok");
    return failed != 0;
}
#endif
