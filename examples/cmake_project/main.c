/* Two models in one program, on synthetic data. */
#include <stdio.h>

#include "calibration.h"
#include "decay.h"

int main(void)
{
    const double t[] = {0, 1, 2, 3}, y[] = {8, 4, 2, 1};
    const decay_data curve = {.count = 4, .t = t, .y = y};
    double decay[DECAY_NUM_PARAMS] = {5, 1};

    const float load[] = {0, 1, 2, 3}, reading[] = {1, 3, 4, 8};
    const calibration_data table = {.count = 4, .load = load, .reading = reading};
    float line[CALIBRATION_NUM_PARAMS] = {1, 0};

    if (decay_fit(&curve, decay, NULL, NULL) != 0 || calibration_fit(&table, line, NULL, NULL) != 0) {
        fputs("a fit did not converge\n", stderr);
        return 1;
    }
    printf("a = %.3f, k = %.3f\n", decay[0], decay[1]);
    printf("gain = %.3f, offset = %.3f\n", (double)line[0], (double)line[1]);
    return 0;
}
