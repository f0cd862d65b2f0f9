/* Measures an RC circuit's time constant from ADC samples, without holding up a control loop. */
#include <stdint.h>

#include "board.h"
#include "discharge.h"

enum { SAMPLES = 64, MICROSECONDS_APART = 50 };

static uint16_t samples[SAMPLES];
static discharge_solver solver;

/* Stands in for the ADC and its DMA: a synthetic discharge from 3,200 counts to 200, with tau = 800 us. */
static void capture(void)
{
    float above = 3000;
    for (int i = 0; i < SAMPLES; i++, above *= 0.939413f) samples[i] = (uint16_t)(198.5f + above + (float)(i * 3 % 5));
}

static void control(void) { /* whatever must happen on every tick */ }

int main(void)
{
    const discharge_data data = {.count = SAMPLES, .t_first = 0, .t_step = MICROSECONDS_APART, .adc = samples};
    float params[DISCHARGE_NUM_PARAMS] = {2000, 300, 0};
    discharge_status status;
    int32_t ticks = 0;

    capture();
    for (status = discharge_begin(&solver, &data, params, NULL); status == DISCHARGE_RUNNING; ticks++) {
        control();
        status = discharge_step(&solver); /* one pass over the samples */
    }
    discharge_finish(&solver, params, NULL);

    board_write(discharge_status_text(status));
    board_write(" after "), board_write_number(ticks), board_write(" ticks: tau = ");
    board_write_number((int32_t)(params[1] + 0.5f)), board_write(" us\n");
    return status != DISCHARGE_CONVERGED;
}
