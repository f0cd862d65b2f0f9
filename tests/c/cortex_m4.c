/* Fits `peak` with no operating system, and reports the answer and the stack used through semihosting. */
#include <math.h>
#include <stdint.h>

#include "peak.h"

#define PAINT 0xdeadbeefu
#define PAINTED_WORDS 8192

extern uint32_t stack_top;

static void semihost(int call, const void *argument)
{
    register int r0 __asm__("r0") = call;
    register const void *r1 __asm__("r1") = argument;
    __asm__ volatile("bkpt 0xab" : "+r"(r0) : "r"(r1) : "memory");
}

static void print(uint32_t number)
{
    char text[12], *digit = text + 10;
    text[10] = ' ', text[11] = 0;
    do *--digit = (char)('0' + number % 10);
    while (number /= 10);
    semihost(4, digit);
}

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
    print((uint32_t)status), print(4 * (uint32_t)i), print(PEAK_STACK_BYTES);
    for (i = 0; i < 4; i++) print((uint32_t)(fabsf(params[i]) * 1000 + 0.5f));
}

void reset(void)
{
    *(volatile uint32_t *)0xe000ed88 |= 0xfu << 20; /* the floating-point unit is off at reset */
    __asm__ volatile("dsb\n isb");
    fit(40, PEAK_LINEAR);
    fit(0, PEAK_CAUCHY);
    semihost(0x18, (void *)0x20026);
}

__attribute__((section(".vectors"), used)) static const struct {
    uint32_t *stack;
    void (*reset)(void);
} vectors = {&stack_top, reset};
