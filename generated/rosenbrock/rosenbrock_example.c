/* rosenbrock_example.c: written by qlm_codegen for the model rosenbrock. Edits will be lost. */
/* Fits rosenbrock. Copy this file to start a program of your own.
 *
 *     cc -std=c99 -O2 rosenbrock_example.c rosenbrock.c -lm
 */
#include <stdio.h>

#include "rosenbrock.h"

static const rosenbrock_real start[] = {1.1, 0.9};
static const char *const names[] = {
    "u",
    "v",
};

int main(void)
{
    rosenbrock_data data;
    rosenbrock_real params[ROSENBROCK_NUM_PARAMS]; /* the start in, the answer out */
    rosenbrock_options options = rosenbrock_default_options();
    rosenbrock_result result;
    rosenbrock_status status;
    int j;

    data.count = 1;
    data.sigma = NULL;

    for (j = 0; j < ROSENBROCK_NUM_PARAMS; j++) params[j] = start[j];
    options.max_iterations = 200; /* bounds the time */

    status = rosenbrock_fit(&data, params, &options, &result);
    if (status != ROSENBROCK_CONVERGED) {
        printf("no convergence: status %d, %s\n", (int)status, rosenbrock_status_text(status));
        return 1;
    }
    for (j = 0; j < ROSENBROCK_NUM_PARAMS; j++)
        printf("%s = %.7g +/- %.2g\n", names[j], (double)params[j], (double)result.error[j]);
    printf("sse = %.4g after %d iterations\n", (double)result.sse, result.iterations);
    return 0;
}
