/* Every call of a model with differential equations, on times that run backwards. */
#include "model.h"
#include <math.h>
#include <stdio.h>

enum { ROWS = 67, FITS = 3 };

int main(void)
{
    const double truth[] = {0.5, 0.25}, dose[] = {2, NAN};
    const unsigned char shared[] = {1, 0};
    double when[] = {1, NAN}, y[ROWS], p[3 + 2 * FITS][2];
    model_data data = {.count = ROWS, .t_first = 9, .t_step = -0.13, .when = when, .dose = dose}, many[FITS];
    model_options options = model_default_options();
    model_result results[FITS];
    model_solver solver;
    data.when_count = data.dose_count = 2;
    model_predict(&data, truth, y);
    for (int i = 0; i < ROWS; i++) printf("%.17g ", y[i]);
    data.y = y;
    for (int i = 0; i < FITS; i++) many[i] = data;
    for (int i = 0; i < 3 + 2 * FITS; i++) p[i][0] = 0.6, p[i][1] = 0.27;
    p[1][0] = NAN;

    options.q[0] = options.q[1] = 0.9;
    printf("\n%d", model_fit(&data, p[0], &options, NULL));
    printf(" %d", model_search(&data, p[1], NULL, NULL));
    for (model_status status = model_begin(&solver, &data, p[2], NULL); status == MODEL_RUNNING;)
        status = model_step(&solver);
    printf(" %d", model_finish(&solver, p[2], NULL));
    printf(" %zu", model_fit_many(FITS, many, p[3], NULL, NULL));
    printf(" %zu\n", model_fit_shared(FITS, many, shared, p[3 + FITS], NULL, results));
    for (int i = 0; i < 3 + 2 * FITS; i++) printf("%.17g %.17g ", p[i][0], p[i][1]);

    data.t_first = 8;
    printf("\n%s", model_status_text(model_fit(&data, p[0], NULL, NULL)));
    when[0] = INFINITY;
    printf(" %s\n", model_status_text(model_fit(&data, p[0], NULL, NULL)));
    return 0;
}
