/* Calibrates a thermistor from synthetic readings. */
#include <stdio.h>

#include "thermistor.h"

int main(void)
{
    const double celsius[] = {0, 10, 25, 40, 60, 80}, ohms[] = {33610, 20180, 10005, 5298, 2488, 1270};
    const thermistor_data data = {.count = 6, .celsius = celsius, .ohms = ohms};
    double params[THERMISTOR_NUM_PARAMS] = {5000, 3000};
    thermistor_result result;

    if (thermistor_fit(&data, params, NULL, &result) != THERMISTOR_CONVERGED) {
        fprintf(stderr, "The fit ended as %s\n", thermistor_status_text(result.status));
        return 1;
    }
    printf("R0 = %.0f +/- %.0f, B = %.0f +/- %.0f\n", params[0], result.error[0], params[1], result.error[1]);
    return 0;
}
