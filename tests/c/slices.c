/* Fits in slices, moving the solver to a new address before each, and prints for each start: the whole fit's status
 * and iterations, the slices, whether the bits are the same, the most passes in a slice, and whether every early
 * _finish gave an interruption at a point that is no worse than the start, with its true cost. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "decay.h"

enum { ROWS = 20, STARTS = 10 };
static double t[ROWS], y[ROWS];
static const decay_data data = {ROWS, t, y, NULL};

/* A scalar build calls this once a row. */
static long calls;
double __real_exp(double x);
double __wrap_exp(double x) { return calls++, __real_exp(x); }

static double cost(const double *x)
{
    double residuals[ROWS], sum = 0;
    decay_residuals(&data, x, residuals);
    for (int i = 0; i < ROWS; i++) sum += residuals[i] * residuals[i];
    return sum;
}

/* Its arguments do not outlast the call. */
static decay_status begin(decay_solver *solver, const double *start, const decay_options *options)
{
    decay_data own = data;
    decay_options chosen = *options;
    double x[3] = {start[0], start[1], start[2]};
    const decay_status status = decay_begin(solver, &own, x, &chosen);
    memset(&own, 0xff, sizeof own), memset(&chosen, 0xff, sizeof chosen), memset(x, 0xff, sizeof x);
    __asm__ volatile("" : : "r"(&own), "r"(&chosen), "r"(x) : "memory");
    return status;
}

static int refuses_misuse(void)
{
    static decay_solver never_begun, solver;
    const decay_data few = {2, t, y, NULL};
    double x[] = {1, 1, 1}, found[3];
    decay_result result;
    return decay_step(NULL) == DECAY_BAD_INPUT && decay_begin(NULL, &data, x, NULL) == DECAY_BAD_INPUT &&
           decay_step(&never_begun) == DECAY_BAD_INPUT && decay_finish(&never_begun, x, NULL) == DECAY_BAD_INPUT &&
           x[0] == 1 && decay_begin(&solver, &data, NULL, NULL) == DECAY_BAD_INPUT &&
           decay_begin(&solver, &few, x, NULL) == DECAY_TOO_FEW_POINTS && decay_step(&solver) == DECAY_TOO_FEW_POINTS &&
           decay_finish(&solver, found, &result) == DECAY_TOO_FEW_POINTS && result.points == 2 && found[2] == 1;
}

int main(void)
{
    static const double starts[STARTS][3] = {{5, 1, 1},     {0, 0, 0},   {1, 900, 1}, {1, -9, 1},  {0, 1, 0},
                                             {-3, 1e-9, 4}, {1, 900, 1}, {0, 0, 0},   {5, 0.6, 1}, {1, 900, 1}};
    char *const room = malloc(2 * sizeof(decay_solver) + 256);
    for (int i = 0; i < ROWS; i++) y[i] = 5 * exp(-0.7 * (t[i] = 1 + 0.4 * i)) + 1 + 0.05 * cos(2.4 * i);
    if (!refuses_misuse()) return 1;
    for (int k = 0; k < STARTS; k++) {
        decay_options options = decay_default_options();
        decay_solver *solver = memset(room, 0xff, sizeof *solver);
        decay_result whole, part;
        decay_status status;
        double x[3], found[3];
        int slices = 0, sound = 1;
        long most = 0;
        if (k == 6 || k == 7) options.q[1] = 0.7, options.lower[0] = 0, options.fixed[2] = 1;
        options.aim_q = k >= 8;
        memcpy(x, starts[k], sizeof x);
        memset(&whole, 0, sizeof whole);
        decay_fit(&data, x, &options, &whole);
        for (status = begin(solver, starts[k], &options); status == DECAY_RUNNING; slices++) {
            decay_solver *moved = (decay_solver *)(room + (slices % 2 ? 0 : sizeof *solver + 128) + 8 * (slices % 11));
            *moved = *solver;
            memset(solver, 0xff, sizeof *solver);
            solver = moved;
            sound &= decay_finish(solver, found, &part) == DECAY_INTERRUPTED && part.status == DECAY_INTERRUPTED;
            sound &= cost(found) <= cost(starts[k]) * (1 + 1e-9);
            sound &= slices == 0 ? isnan(part.sse) : fabs(part.sse / cost(found) - 1) < 1e-3;
            calls = 0;
            status = decay_step(solver);
            if (calls > most) most = calls;
        }
        sound &= decay_step(solver) == status && decay_finish(solver, found, &part) == status;
        printf("%d %d %d %d %ld %d\n", whole.status, whole.iterations, slices,
               !memcmp(x, found, sizeof x) && !memcmp(&whole, &part, sizeof whole), most / ROWS, sound);
    }
    free(room);
    return 0;
}
