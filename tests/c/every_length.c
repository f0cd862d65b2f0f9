/* Calls every function of `decay` on exactly sized heap arrays of each length, for the sanitizers to watch.
 * Prints each fit's status and parameters, and at the end the stack that was used and that the header allows. */
#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "decay.h"

enum { FITS = 19, STACK = 1 << 22, PAINT = 0xa5 };
static int searching;
static char *entry;
/* Printed later, so that printf's stack is not counted. */
static double shown[1000], *next = shown;

static void show(int status, const decay_real *params)
{
    *next++ = status;
    for (int j = 0; j < 3; j++) *next++ = params[j];
}

static void one_length(size_t count)
{
    decay_real *t = malloc(count * sizeof *t), *y = malloc(count * sizeof *y), *sigma = malloc(count * sizeof *y);
    decay_real *out = malloc(3 * count * sizeof *out);
    static decay_real params[FITS * 3];
    const decay_real q[] = {0.5, 1, 2};
    static decay_data data[FITS];
    decay_options options = decay_default_options();
    static decay_result results[FITS];
    size_t i;
    for (i = 0; i < count; i++) {
        t[i] = (decay_real)(8.0 * (double)i / (double)count);
        y[i] = (decay_real)(5 * exp(-0.7 * t[i]) + 1 + 0.05 * sin(1e3 * (double)i));
        sigma[i] = 1 + t[i];
    }
    for (i = 0; i < FITS; i++) {
        data[i] = (decay_data){.count = count, .t = t, .y = y, .sigma = count % 2 ? sigma : NULL};
        params[3 * i] = (decay_real)i, params[3 * i + 1] = 1, params[3 * i + 2] = 0;
    }
    if (searching) {
        params[0] = params[1] = NAN;
        show(decay_search(data, params, NULL, NULL), params);
    } else {
        decay_residuals(data, params, out);
        decay_q_jacobian(data, params, q, out);
        options.q[1] = 0.8f;
        options.lower[1] = 0;
        decay_fit_many(FITS - 1, data, params, &options, results);
        show(results[0].status, params);
        show(results[FITS - 2].status, params + 3 * (FITS - 2));
        show(decay_fit(data, params + 3 * (FITS - 1), NULL, NULL), params + 3 * (FITS - 1));
    }
    free(t), free(y), free(sigma), free(out);
}

static void *every_length(void *unused)
{
    size_t count;
    entry = __builtin_frame_address(0);
    for (count = 0; count <= 37; count++) one_length(count < 36 ? count : 500 * (count - 35) + 13);
    return unused;
}

int main(void)
{
    const decay_data nothing = {.count = 5};
    decay_real params[] = {1, 1, 1};
    if (!decay_fit(NULL, params, NULL, NULL) || !decay_fit(&nothing, params, NULL, NULL)) return 1;
    if (!decay_search(NULL, params, NULL, NULL) || decay_fit_many(1, &nothing, NULL, NULL, NULL) != 1) return 1;
    decay_real out[15];
    decay_residuals(&nothing, params, out);
    if (!isnan(out[0]) || !isnan(out[4])) return 1;
    decay_q_jacobian(&nothing, params, NULL, out);
    if (!isnan(out[14])) return 1;
    for (searching = 0; searching < 2; searching++) {
        char *stack = memset(malloc(STACK), PAINT, STACK), *deepest = stack;
        pthread_attr_t attributes;
        pthread_t thread;
        pthread_attr_init(&attributes);
#ifndef SANITIZED
        pthread_attr_setstack(&attributes, stack, STACK);
#endif
        if (pthread_create(&thread, &attributes, every_length, NULL) || pthread_join(thread, NULL)) return 1;
        while (deepest < stack + STACK && *deepest == (char)PAINT) deepest++;
        show(0, (decay_real[]){entry - deepest, searching ? DECAY_SEARCH_STACK_BYTES : DECAY_STACK_BYTES, 0});
        pthread_attr_destroy(&attributes);
        free(stack);
    }
    for (double *row = shown; row < next; row += 4) printf("%g %.17g %.17g %.17g\n", row[0], row[1], row[2], row[3]);
    return 0;
}
