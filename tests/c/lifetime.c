/* Drives `y ~ c + convolve(spline(t - s, xs, ys), a*exp(-t/b))` with t as a grid, and prints what each call gives. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "model.h"

enum { KNOTS = 120, FITS = 9 };

int main(int count, char **words)
{
    static const double truth[] = {3, 0.8, 5, 0.1}, start[] = {2, 1, 4, 0};
    const size_t rows = (size_t)atoi(words[count - 1]);
    double xs[KNOTS], ys[KNOTS], p[FITS][4], *y = malloc(rows * sizeof *y);
    char *room = malloc(MODEL_WORKSPACE_BYTES(rows) + 1);
    model_data data = {rows, 0, 6.0 / (double)rows, y, NULL, xs, KNOTS, ys, KNOTS, room + 1, MODEL_WORKSPACE_BYTES(rows)};
    model_data many[FITS];
    model_solver solver;
    for (int i = 0; i < KNOTS; i++) xs[i] = i * (i + 60) / 3000.0 - 1, ys[i] = exp(-4 * (xs[i] - 1) * (xs[i] - 1));
    model_predict(&data, truth, y);
    for (size_t i = 0; i < rows; i++) printf("%.17g ", y[i]);
    for (int i = 0; i < 4 * FITS; i++) p[i / 4][i % 4] = start[i % 4], many[i / 4] = data;
    printf("\n%zu %d ", model_fit_many(FITS - 3, many, p[3], NULL, NULL), model_fit(&data, p[0], NULL, NULL));
    for (model_begin(&solver, &data, p[1], NULL); model_step(&solver) == MODEL_RUNNING;) continue;
    p[2][0] = p[2][1] = NAN;
    printf("%d %d\n", model_finish(&solver, p[1], NULL), model_search(&data, p[2], NULL, NULL));
    for (int i = 0; i < 4 * FITS; i++) printf("%.17g ", p[i / 4][i % 4]);

    many[0].workspace = NULL;
    many[1].workspace_bytes = 64;
    many[2].ys_count--;
    many[3].xs = ys;
    many[4].xs = NULL;
    for (int i = 0; i < 5; i++) {
        model_residuals(many + i, truth, y);
        printf("\n%s %d", model_status_text(model_fit(many + i, p[0], NULL, NULL)), y[0] != y[0]);
        model_predict(&data, truth, y);
    }
    free(y), free(room);
    return 0;
}
