/* Fits packed records in every way, at lengths on both sides of each buffer's size. Prints the status and parameters
 * of a fit, a sliced fit, two fits of a batch and a search, and then the last prediction and residual. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "held.h"

typedef struct __attribute__((packed)) {
    char tag;
    int16_t y;
    double u;
} record;

enum { FITS = 19 };

static void show(int status, const double *params) { printf("%d %.17g %.17g %.17g\n", status, params[0], params[1], params[2]); }

static void one_length(size_t count)
{
    static held_solver solver;
    record *records = malloc(count * sizeof *records);
    uint8_t *w = malloc(count);
    double *sigma = malloc(count * sizeof *sigma), *out = malloc(count * sizeof *out), params[FITS * 3], last;
    held_data data[FITS], one = {.count = count, .t_first = 0.5, .t_step = 8.0 / (double)count, .gain = 3, .w = w};
    held_result results[FITS];
    for (size_t i = 0; i < count; i++) {
        const double t = one.t_first + one.t_step * (double)i;
        w[i] = (uint8_t)(200 + i % 7), sigma[i] = 1 + t, records[i].u = (double)(i % 3);
        records[i].y = (int16_t)lround(3 * 900 * exp(-0.7 * t) - 2 * w[i] + records[i].u + 9 * sin(1e3 * (double)i));
    }
    one.y = (const int16_t *)(const void *)((char *)records + 1), one.u = (const double *)(const void *)((char *)records + 3);
    one.y_stride = one.u_stride = sizeof(record);
    one.sigma = count % 2 ? sigma : NULL;
    for (int i = 0; i < FITS; i++) data[i] = one, params[3 * i] = 100 * i, params[3 * i + 1] = 1, params[3 * i + 2] = 0;

    show(held_fit(&one, params + 3, NULL, NULL), params + 3);
    for (held_begin(&solver, &one, params + 6, NULL); held_step(&solver) == HELD_RUNNING;) continue;
    show(held_finish(&solver, params + 6, NULL), params + 6);
    held_fit_many(FITS, data, params, NULL, results);
    show(results[0].status, params), show(results[FITS - 1].status, params + 3 * (FITS - 1));
    params[0] = params[1] = params[2] = NAN;
    show(held_search(&one, params, NULL, NULL), params);
    held_residuals(&one, params, out);
    last = out[count - 1];
    one.y = NULL;
    held_predict(&one, params, out);
    printf("%.17g %.17g 0 0\n", out[count - 1], last);

    if (held_fit(&one, params, NULL, NULL) != HELD_BAD_INPUT) exit(2);
    data[0].u_stride = 0, data[1].t_step = NAN;
    if (held_fit(data, params, NULL, NULL) != HELD_BAD_INPUT || held_fit(data + 1, params, NULL, NULL) != HELD_BAD_DATA) exit(3);
    held_predict(data, params, out);
    if (!isnan(out[0]) || !isnan(out[count - 1])) exit(4);
    free(records), free(w), free(sigma), free(out);
}

int main(int count, char **lengths)
{
    while (--count) one_length((size_t)atoi(*++lengths));
    return 0;
}
