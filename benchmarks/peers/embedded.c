/* One fit of a synthetic decay on a Cortex-M4: by qlm_codegen, by cminpack, or with neither macro by nobody.
 * It prints the status, the instructions that the fit took, and the parameters in thousandths. */
#include <stddef.h>

#include "board.h"

enum { POINTS = 32, LOOPS = 100000 };
static float t[POINTS], y[POINTS], params[] = {4, 1, 0.5f};

#if defined(QLM)
#include "decay.h"

/* Never set, but the linker must keep what it would call. */
static volatile int also;

static int fit(void)
{
    const decay_data data = {POINTS, t, y, NULL};
#ifdef WITH_search
    if (also) return decay_search(&data, params, NULL, NULL);
#endif
#ifdef WITH_batch
    if (also) return (int)decay_fit_many(1, &data, params, NULL, NULL);
#endif
    return decay_fit(&data, params, NULL, NULL);
}

#elif defined(__cminpack_float__)
#include <math.h>

#include "cminpack.h"

static int function(void *unused, int m, int n, const float *p, float *residuals, float *jacobian, int rows, int flag)
{
    for (int i = 0; i < m; i++) {
        const float e = expf(-p[1] * t[i]);
        if (flag == 2)
            jacobian[i] = e, jacobian[rows + i] = -p[0] * t[i] * e, jacobian[2 * rows + i] = 1;
        else
            residuals[i] = p[0] * e + p[2] - y[i];
    }
    return 0;
}

static int fit(void)
{
    float residuals[POINTS], jacobian[3 * POINTS], work[15 + POINTS];
    int pivots[3];
    /* The tolerance that its manual recommends: the root of the precision. */
    const int info =
        slmder1(function, NULL, POINTS, 3, params, residuals, jacobian, POINTS, 3.5e-4f, pivots, work, 15 + POINTS);
    return info < 1 || info > 3;
}

#else
static int fit(void) { return *(volatile float *)t > *(volatile float *)y; }
#endif

int main(void)
{
    volatile uint32_t *const systick = (volatile uint32_t *)0xe000e010; /* control, reload, and a falling count */
    uint32_t before, loops = LOOPS, known, taken;
    float term = 5;
    int status;
    for (int i = 0; i < POINTS; i++, term *= 0.84f) t[i] = 0.25f * (float)i, y[i] = term + 0.02f * (float)(i * 3 % 5 + 48);

    /* The emulator's clock moves with the instructions. A loop of two gives the rate. */
    systick[1] = 0xffffff, systick[2] = 0, systick[0] = 5;
    while (!(before = systick[2])) continue;
    __asm__ volatile("1: subs %0, #1\n bne 1b" : "+r"(loops) : : "cc", "memory");
    known = before - systick[2];
    before = systick[2];
    __asm__ volatile("" : : : "memory");
    status = fit();
    __asm__ volatile("" : : : "memory");
    taken = before - systick[2];

    board_write_number(status), board_write(" ");
    board_write_number((int32_t)((float)taken * (2.0f * LOOPS) / (float)known));
    for (int j = 0; j < 3; j++) board_write(" "), board_write_number((int32_t)(1000 * params[j] + 0.5f));
    return 0;
}
