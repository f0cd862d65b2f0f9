/* decay_example.c: written by qlm_codegen for the model decay. Edits will be lost. */
/* Fits decay to synthetic data. Copy this file to start a program of your own.
 *
 *     cc -std=c99 -O2 decay_example.c decay.c -lm
 */
#include <stdio.h>

#include "decay.h"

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
static const decay_real start[] = {2.377, 1.773, 1.353};
static const char *const names[] = {
    "a",
    "k",
    "c",
};

int main(void)
{
    decay_data data;
    decay_real params[DECAY_NUM_PARAMS]; /* the start in, the answer out */
    decay_options options = decay_default_options();
    decay_result result;
    decay_status status;
    int j;

    data.count = 29;
    data.t = t_values;
    data.y = y_values;
    data.sigma = NULL;

    for (j = 0; j < DECAY_NUM_PARAMS; j++) params[j] = start[j];
    options.max_iterations = 200; /* bounds the time */

    status = decay_fit(&data, params, &options, &result);
    if (status != DECAY_CONVERGED) {
        printf("no convergence: status %d, %s\n", (int)status, decay_status_text(status));
        return 1;
    }
    for (j = 0; j < DECAY_NUM_PARAMS; j++)
        printf("%s = %.7g +/- %.2g\n", names[j], (double)params[j], (double)result.error[j]);
    printf("sse = %.4g after %d iterations\n", (double)result.sse, result.iterations);
    return 0;
}
