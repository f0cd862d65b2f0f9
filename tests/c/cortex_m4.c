/* Fits `peak` with no operating system, and prints the status, the stack used and allowed, and the answer. */
#include <math.h>

#include "board.h"
#include "peak.h"

#define PAINT 0xdeadbeefu
#define PAINTED_WORDS 8192

static void print(int32_t number) { board_write_number(number), board_write(" "); }

static __attribute__((noinline)) void fit(float height, peak_loss loss)
{
    float x[32], y[32], params[] = {height, 14, 4, 0};
    const peak_data data = {.count = 32, .x = x, .y = y};
    peak_options options = peak_default_options();
    peak_result result;
    volatile uint32_t *sp;
    int i, status;
    for (i = 0; i < 32; i++) x[i] = (float)i, y[i] = 50 * expf(-(x[i] - 15) * (x[i] - 15) / 18) + 2;
    options.loss = loss;
    __asm__ volatile("mov %0, sp" : "=r"(sp));
    for (i = 1; i <= PAINTED_WORDS; i++) sp[-i] = PAINT;
    status = peak_fit(&data, params, &options, &result);
    for (i = PAINTED_WORDS; sp[-i] == PAINT; i--) continue;
    print(status), print(4 * i), print(PEAK_STACK_BYTES);
    for (i = 0; i < 4; i++) print((int32_t)(fabsf(params[i]) * 1000 + 0.5f));
}

int main(void)
{
    fit(40, PEAK_LINEAR);
    fit(0, PEAK_CAUCHY);
    return 0;
}
