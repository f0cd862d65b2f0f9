/* Runs two courses by turns, one pass at a time, and prints for each start: the status of the whole fit, its slices,
 * whether the sliced fit has the same bits, and whether every interrupted one gave a point no worse than the start. */
#include <stdio.h>

#include "decay.c"

enum { ROWS = 20, STARTS = 6 };
static double t[ROWS], y[ROWS];
static const decay_data data = {ROWS, t, y, NULL};

typedef struct {
    double x[3];
    decay_result result;
    qlm_problem problem;
    qlm_course course;
} sliced;

static void begin(sliced *s, const double *start, const decay_options *options)
{
    memset(s, 0, sizeof *s);
    memset(&s->course, 0xff, sizeof s->course); /* nothing may rest on what was there */
    memcpy(s->x, start, sizeof s->x);
    qlm_pose(&s->problem, &data, s->x, options, &s->result);
    if (qlm_check_data(&s->problem, NULL) || !qlm_start_course(&s->course, &s->problem)) puts("refused");
}

static double cost(const double *x)
{
    double residuals[ROWS], sum = 0;
    decay_residuals(&data, x, residuals);
    for (int i = 0; i < ROWS; i++) sum += residuals[i] * residuals[i];
    return sum;
}

int main(void)
{
    static const double starts[STARTS][3] = {{5, 1, 1}, {0, 0, 0}, {1, 900, 1}, {1, -9, 1}, {0, 1, 0}, {-3, 1e-9, 4}};
    static sliced one, other;
    const decay_options options = decay_default_options();
    for (int i = 0; i < ROWS; i++) y[i] = 5 * exp(-0.7 * (t[i] = 1 + 0.4 * i)) + 1 + 0.05 * cos(2.4 * i);
    for (int k = 0; k < STARTS; k++) {
        double x[3];
        decay_result whole;
        int slices = 1, busy = 1, same, sound = 1;
        memcpy(x, starts[k], sizeof x);
        memset(&whole, 0, sizeof whole);
        decay_fit(&data, x, &options, &whole);
        begin(&one, starts[k], &options);
        begin(&other, starts[(k + 1) % STARTS], &options);
        for (; qlm_step_course(&one.course); slices++) busy = busy && qlm_step_course(&other.course);
        same = !memcmp(x, one.x, sizeof x) && !memcmp(&whole, &one.result, sizeof whole);
        for (int stop = 0; stop < slices; stop += 1 + stop / 8) {
            begin(&one, starts[k], &options);
            for (int i = 0; i < stop; i++) qlm_step_course(&one.course);
            qlm_interrupt(&one.course);
            sound &= one.result.status == DECAY_INTERRUPTED && cost(one.x) <= cost(starts[k]) * (1 + 1e-9);
        }
        printf("%d %d %d %d %d\n", whole.status, whole.iterations, slices, same, sound);
    }
    return 0;
}
