/* Searches the series of series.h from several seeds, and prints each status, caveats, sum of squares and answer. */
#include <math.h>
#include <stdio.h>

#include "model.h"
#include "series.h"

int main(void)
{
    const model_data data = {sizeof x / sizeof *x, x, y, NULL};
    model_options options = model_default_options();
    model_result result;
    double params[MODEL_NUM_PARAMS];
    int j, status;
    for (options.seed = 0; options.seed < SEEDS; options.seed++) {
        for (j = 0; j < MODEL_NUM_PARAMS; j++) params[j] = (double)NAN;
        status = (int)model_search(&data, params, &options, &result);
        printf("%d %d %d %.17g", status, !!(result.caveats & MODEL_PATTERN_LEFT),
               !!(result.caveats & MODEL_EFFORT_SPENT), result.sse);
        for (j = 0; j < MODEL_NUM_PARAMS; j++) printf(" %.17g", params[j]);
        printf("\n");
    }
    return 0;
}
