/* Fits `decay` from easy and hard starts, using each feature that a WITH_ macro names, and prints every figure. */
#include <math.h>
#include <stdio.h>

#include "decay.h"

enum { ROWS = 21, STARTS = 7 };
static const double starts[STARTS][3] = {{5, 1, 1}, {0, 0, 0},     {1, 900, 1},     {1, -9, 1},
                                         {0, 1, 0}, {-3, 1e-9, 4}, {1e200, 1, 1e200}};

static void show(const double *params, const decay_result *r)
{
    printf("%s %d %d %a", decay_status_text(r->status), r->iterations, (int)r->dof, r->sse);
    for (int j = 0; j < 3; j++) printf(" %a %d %d", params[j], r->state[j], r->fault[j]);
#ifdef WITH_covariance
    for (int j = 0; j < 3; j++) printf(" %a %a", r->error[j], r->covariance[j]);
#endif
    printf("\n");
}

int main(void)
{
    double t[ROWS], y[ROWS], sigma[ROWS], params[2 * 3];
    decay_result results[2];
    for (int k = 0; k < 4 * STARTS; k++) {
        const decay_data data = {ROWS, t, y, k % 2 ? sigma : NULL};
        decay_options options = decay_default_options();
        for (int i = 0; i < ROWS; i++) {
            t[i] = 1 + 0.4 * i, sigma[i] = 1 + 0.1 * i;
            /* An exact line has no minimum. */
            y[i] = k < 3 * STARTS ? 5 * exp(-0.7 * t[i]) + 1 + 0.05 * cos(2.4 * i) : 10 - t[i];
        }
        for (int j = 0; j < 2 * 3; j++) params[j] = starts[(k + j / 3) % STARTS][j % 3];
#ifdef WITH_q
        options.q[1] = k % 3 ? 0.8 : 1;
        options.method = (decay_method)(k % 8 < 4 ? k % 4 : 0);
#endif
#ifdef WITH_bounds
        options.upper[0] = k % 3 ? 5 : HUGE_VAL;
        options.fixed[2] = k % 4 == 1;
#endif
#ifdef WITH_losses
        options.loss = (decay_loss)(k % 5);
#endif
#if defined(WITH_search)
        if (k % 2) params[k % 3] = (double)NAN;
        decay_search(&data, params, &options, results);
#elif !defined(WITH_batch)
        decay_fit(&data, params, &options, results);
#endif
#ifdef WITH_batch
        const decay_data both[] = {data, data};
        decay_fit_many(2, both, params, &options, results);
        show(params + 3, results + 1);
#endif
        show(params, results);
    }
    return 0;
}
