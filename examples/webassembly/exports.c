/* What JavaScript sees: two arrays in the module's memory, and a function that fits one into the other. */
#include <math.h>

#include "peak.h"

#define EXPORT(name) __attribute__((export_name(#name))) name

enum { MOST_POINTS = 4096 };
static double y[MOST_POINTS], found[PEAK_NUM_PARAMS];

double *EXPORT(points)(void) { return y; }
double *EXPORT(params)(void) { return found; }

/* Needs no start. Returns a peak_status. */
int EXPORT(fit)(size_t count, double first, double step)
{
    const peak_data data = {.count = count, .x_first = first, .x_step = step, .y = y};
    if (count > MOST_POINTS) return PEAK_BAD_INPUT;
    for (int j = 0; j < PEAK_NUM_PARAMS; j++) found[j] = NAN;
    return peak_search(&data, found, NULL, NULL);
}
