/* What the Cython wrapper sees of a model. It is the same for all models, so the wrapper is compiled once. */

#ifndef QLM_BRIDGE_H
#define QLM_BRIDGE_H

#include <stddef.h>

enum { QLM_TASK_FIT, QLM_TASK_SEARCH, QLM_TASK_MEASURE, QLM_TASK_EVALUATE };
/* A careful pass scales the slopes by the units of its request, or by those that it finds to suit each part. */
enum { QLM_PASS_PLAIN, QLM_PASS_CAREFUL, QLM_PASS_OWN_UNITS };

/* The order of runtime/options.py; a q for each parameter follows. */
enum {
    QLM_SET_METHOD, QLM_SET_LOSS, QLM_SET_MAX_ITERATIONS, QLM_SET_ABSOLUTE_SIGMA, QLM_SET_OMIT_NAN, QLM_SET_SEED,
    QLM_SET_TOLERANCE, QLM_SET_SSE_TOLERANCE, QLM_SET_DAMPING, QLM_SET_INCREASE, QLM_SET_DECREASE,
    QLM_SET_LOSS_SCALE, QLM_SETTINGS
};

/* Fit i has its reals at data + i * step. */
typedef struct {
    const char *data;
    size_t step;
} qlm_operand;

typedef struct qlm_job {
    const double *settings;
    size_t fits, count;
    const qlm_operand *columns;
    qlm_operand sigma, whitening, start, lower, upper; /* all but the start may have no data */
    size_t sigma_step;
    int single; /* put the points in the lanes, not the fits */
    int warm;   /* as in qlm_problem */
    size_t segment; /* measuring: the rows in a part */
    size_t used;    /* not 0: the hook stands for this many residuals, and there are no columns to check */
    /* Fitting: records, and a trace. Searching: records, and rivals. Measuring: parts, and the request.
       Evaluating: predictions then observations, and slopes. */
    char *out, *extra;
    /* NULL, or a pass over the points that is made in Python. Returns the parts, or NULL to stop. */
    const double *(*hook)(void *context, const double *request, size_t *parts);
    void *context;
} qlm_job;

typedef struct {
    size_t parameters, columns, outputs, real_bytes, lanes, record_bytes;
    size_t request_size; /* doubles: x, h, the units, then the least curvature, whether h counts, the kind of pass */
    size_t part_size;    /* doubles: cost, sse, g, A; if careful, the rounding, the root's L, z and whole, the units */
    size_t rivals;       /* rows of (values, sse) for each fit; 0 without the search */
    size_t stack;        /* bytes that one fit may take; a batch or a search takes more */
    int (*run)(int task, const qlm_job *); /* nonzero if memory ran out */
} qlm_kernel;

const qlm_kernel *qlm_select_kernel(void);

#endif
