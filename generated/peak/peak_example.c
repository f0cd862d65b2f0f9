/* peak_example.c: written by qlm_codegen for the model peak. Edits will be lost. */
/* Fits peak to synthetic data. Copy this file to start a program of your own.
 *
 *     cc -std=c99 -O2 peak_example.c peak.c -lm
 */
#include <stdio.h>

#include "peak.h"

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
static const peak_real start[] = {1.944f, 2.167f, 1.353f, 0.7834f};
static const char *const names[] = {
    "a",
    "mu",
    "s",
    "c",
};

int main(void)
{
    peak_data data;
    peak_real params[PEAK_NUM_PARAMS]; /* the start in, the answer out */
    peak_options options = peak_default_options();
    peak_result result;
    peak_status status;
    int j;

    data.count = 29;
    data.x = x_values;
    data.y = y_values;
    data.sigma = NULL;

    for (j = 0; j < PEAK_NUM_PARAMS; j++) params[j] = start[j];
    options.max_iterations = 200; /* bounds the time */

    status = peak_fit(&data, params, &options, &result);
    if (status != PEAK_CONVERGED) {
        printf("no convergence: status %d, %s\n", (int)status, peak_status_text(status));
        return 1;
    }
    for (j = 0; j < PEAK_NUM_PARAMS; j++)
        printf("%s = %.7g +/- %.2g\n", names[j], (double)params[j], (double)result.error[j]);
    printf("sse = %.4g after %d iterations\n", (double)result.sse, result.iterations);
    return 0;
}
