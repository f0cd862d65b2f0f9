/* ---- One fit, as it is posed ---- */

#define QLM_COLUMN_SLOTS (QLM_COLUMNS > 0 ? QLM_COLUMNS : 1)
#define QLM_TRIANGLE (QLM_N * (QLM_N + 1) / 2)
#define QLM_IJ(i, j) (((i) * ((i) + 1) >> 1) + (j)) /* packed lower triangle, j <= i */
#define QLM_EITHER(i, j) ((i) < (j) ? QLM_IJ(j, i) : QLM_IJ(i, j))
#define QLM_IS_TILED (QLM_LANES > 1 && QLM_N > QLM_MOST_UNROLLED)
#define QLM_ALL qlm_mask_of(~0u)
#define QLM_NONE qlm_mask_of(0u)

QLM_INLINE qlm_real qlm_first(qlm_lane v) { return QLM_AT(v, 0); }
QLM_BRIEF int qlm_is_finite(qlm_real v) { return QLM_LIBM(fabs)(v) <= QLM_HUGE; }

/* What a row costs in a pass, in about half nanoseconds: the model's terms, and then their products. */
#define QLM_ROW_WORK (qlm_row_cost * QLM_OUTPUTS * ((QLM_N + 6L) * (QLM_N + 32) / 32))

typedef struct qlm_problem qlm_problem;
typedef struct qlm_request qlm_request;
typedef struct qlm_measurement qlm_measurement;
typedef struct qlm_solver qlm_solver;
typedef struct qlm_errors qlm_errors;
typedef struct qlm_runner qlm_runner;
typedef struct qlm_host qlm_host;

struct qlm_problem {
    const qlm_options *options;
    size_t count, used; /* rows; and residuals that count */
    const qlm_real *column[QLM_COLUMN_SLOTS];
    const qlm_real *sigma; /* NULL, or the residuals' errors; infinity leaves a residual out */
    size_t sigma_step;     /* 0 where one sigma serves all */
    const qlm_real *start;
    qlm_real *values;
    qlm_result *result;
    void *workspace;  /* the model's */
    size_t *failures; /* NULL, or a count of the fits that do not converge */
#if QLM_WITH_COLUMNS
    const void *source[QLM_COLUMN_SLOTS]; /* NULL, or the data that a column is converted from */
#endif
#if QLM_WITH_TABLES
    qlm_table table[QLM_TABLES];
#endif
#if QLM_WITH_ACCURACY
    uint64_t *effort; /* as in a pass */
#endif
#if QLM_WITH_BOUNDS
    const qlm_real *lower, *upper;
#endif
#if QLM_WITH_BATCH || QLM_WITH_SEARCH
    /* NULL, or qlm_screen for one of many. It is a pointer so that a program with no batch does not link it. */
    qlm_mask (*screen)(qlm_runner *, qlm_mask lanes, qlm_errors *);
#endif
#if QLM_WITH_SEARCH
    qlm_real *rough; /* NULL, or where a search wants the cost alone, with no verdict */
#endif
#if QLM_WITH_SHARED
    /* NULL, or a replacement for the pass over the points. Nonzero stops the fit. */
    int (*measure)(const qlm_problem *, const qlm_request *, qlm_measurement *);
    const void *context; /* for `measure` alone */
    /* NULL, or what takes the fit as it ends, in place of qlm_deliver. */
    void (*take)(const qlm_solver *, const qlm_errors *, int lane, const qlm_problem *);
    const void *guest; /* for `take` alone */
#endif
#if QLM_WITH_SHARED || QLM_WITH_SEARCH
    /* One of QLM_START_. A warm start is an earlier answer, so standing still is no cause for doubt. An interim fit is
       a warm one whose ending the caller judges, so no inquiry is made. */
    int warm;
#endif
#if QLM_WITH_PYTHON
    qlm_iterate *trace;        /* NULL, or a row for each iteration */
    qlm_rival *rivals;         /* NULL, or room for QLM_RIVALS of a search */
    qlm_host *host;            /* NULL, or what a search is lent and watched by */
    const qlm_real *whitening; /* for `measure` */
    const qlm_real *priors;    /* NULL, or a mean and 1/deviation for each parameter */
    const qlm_real *shifts;    /* NULL, or what to add to each observation */
#endif
};
