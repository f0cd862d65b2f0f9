/* ---- One fit: its data, and the checks that come before any arithmetic ---- */

#define QLM_COLUMN_SLOTS (QLM_COLUMNS > 0 ? QLM_COLUMNS : 1)
#define QLM_TRIANGLE (QLM_N * (QLM_N + 1) / 2)
#define QLM_IJ(i, j) ((i) * ((i) + 1) / 2 + (j)) /* packed lower triangle, j <= i */
#define QLM_ALL qlm_mask_of(~0u)
#define QLM_NONE qlm_mask_of(0u)

QLM_INLINE qlm_real qlm_first(qlm_lane v) { return QLM_AT(v, 0); }

/* Rows that a kernel writes at a time: few enough to stay in the first cache, or on a small stack. */
#define QLM_BLOCK_LANES (QLM_LANES > 1 ? 256 : 48)
#define QLM_BLOCK (QLM_BLOCK_LANES > QLM_OUTPUTS * QLM_ROW ? QLM_BLOCK_LANES / (QLM_OUTPUTS * QLM_ROW) : 1)

typedef struct qlm_problem qlm_problem;
typedef struct qlm_request qlm_request;
typedef struct qlm_measurement qlm_measurement;

struct qlm_problem {
    const qlm_options *options;
    size_t count;
    const qlm_real *column[QLM_COLUMN_SLOTS];
    const qlm_real *sigma;     /* NULL, or the residuals' errors; infinity leaves a residual out */
    size_t sigma_step;         /* 0 where one sigma serves all */
    const qlm_real *whitening; /* for `measure` alone */
    const qlm_real *start, *lower, *upper;
    qlm_real *values;
    qlm_result *result;
    void *workspace;    /* the model's */
    size_t *failures;   /* NULL, or a count of the fits that do not converge */
    qlm_real *rough;    /* NULL, or where a search wants the cost alone, with no verdict */
    qlm_iterate *trace; /* NULL, or a row for each iteration */
    /* NULL, or a replacement for the pass over the points. Nonzero stops the fit. */
    int (*measure)(const qlm_problem *, const qlm_request *, qlm_measurement *);
    const void *context;
    /* One of QLM_START_. A warm start is an earlier answer, so standing still is no cause for doubt. An interim fit is
       a warm one whose ending the caller judges, so no inquiry is made. */
    int warm;
    size_t used; /* residuals that count */
};

QLM_INLINE int qlm_is_finite(qlm_real v) { return QLM_LIBM(fabs)(v) <= QLM_HUGE; }

QLM_INLINE int qlm_is_fixed(const qlm_problem *p, int j) { return p->options->fixed[j] || p->lower[j] == p->upper[j]; }

/* Equal bounds fix a parameter wherever it starts. */
QLM_INLINE qlm_real qlm_start(const qlm_problem *p, int j)
{
    return p->lower[j] == p->upper[j] && !p->options->fixed[j] ? p->lower[j] : p->start[j];
}

QLM_STATIC int qlm_all_finite(const qlm_real *values, size_t count)
{
    qlm_mask finite = QLM_ALL;
    size_t i;
    if (count < QLM_LANES) {
        for (i = 0; i < count; i++)
            if (!qlm_is_finite(values[i])) return 0;
        return 1;
    }
    for (i = 0; i + QLM_LANES < count; i += QLM_LANES) finite &= qlm_finite(*(const qlm_loose *)(values + i));
    finite &= qlm_finite(*(const qlm_loose *)(values + count - QLM_LANES));
    return qlm_bits(finite) == qlm_bits(QLM_ALL);
}

/* 1/sigma of residual k in a row; 0 if it is left out, and NaN if it cannot be used. */
QLM_STATIC qlm_real qlm_weight(const qlm_problem *p, size_t row, size_t k)
{
    const qlm_real sigma = p->sigma ? p->sigma[(row * QLM_OUTPUTS + k) * p->sigma_step] : 1;
    int c, missing = sigma != sigma, infinite = 0;
    if (sigma > QLM_HUGE) return 0;
    for (c = 0; c < QLM_COLUMNS; c++) {
        const qlm_real v = p->column[c][row];
        missing |= v != v;
        infinite |= !qlm_is_finite(v);
    }
    if (missing && p->options->omit_nan) return 0;
    return infinite || !(sigma > 0) ? QLM_NAN : 1 / sigma;
}

/* The same for the QLM_LANES rows from `row` on. Rows past the end are left out. */
QLM_STATIC qlm_lane qlm_weights(const qlm_problem *p, size_t row, size_t k)
{
    const qlm_lane zero = qlm_splat(0);
    qlm_lane weight = zero;
    size_t l;
    if (row + QLM_LANES <= p->count) {
        qlm_lane sigma = qlm_splat(p->sigma ? p->sigma[0] : 1);
        qlm_mask missing, finite = QLM_ALL, left_out;
        int c;
        if (p->sigma && p->sigma_step) {
            if (QLM_OUTPUTS == 1)
                sigma = *(const qlm_loose *)(p->sigma + row);
            else
                for (l = 0; l < QLM_LANES; l++) QLM_AT(sigma, l) = p->sigma[(row + l) * QLM_OUTPUTS + k];
        }
        missing = qlm_ne(sigma, sigma);
        for (c = 0; c < QLM_COLUMNS; c++) {
            const qlm_lane v = *(const qlm_loose *)(p->column[c] + row);
            missing |= qlm_ne(v, v);
            finite &= qlm_finite(v);
        }
        left_out = qlm_lt(qlm_splat(QLM_HUGE), sigma);
        if (p->options->omit_nan) left_out |= missing;
        weight = qlm_select(finite & qlm_lt(zero, sigma), QLM_R(1.0) / sigma, qlm_splat(QLM_NAN));
        return qlm_select(left_out, zero, weight);
    }
    for (l = 0; row + l < p->count; l++) QLM_AT(weight, l) = qlm_weight(p, row + l, k);
    return weight;
}

QLM_INLINE int qlm_is_weighted(const qlm_problem *p) { return p->sigma || p->options->omit_nan; }

QLM_INLINE int qlm_lacks_a_column(const qlm_problem *p)
{
    int c;
    for (c = 0; c < QLM_COLUMNS; c++)
        if (p->count && !p->column[c]) return 1;
    return 0;
}

/* Counts the residuals that take part. Columns that `checked` also points to are not read again. */
QLM_STATIC int qlm_check_data(qlm_problem *p, const qlm_real *const *checked)
{
    size_t row, k;
    int c;
    if (qlm_lacks_a_column(p)) return QLM_BAD_INPUT;
    if (!qlm_is_weighted(p)) {
        for (c = 0; c < QLM_COLUMNS; c++)
            if (!(checked && checked[c] == p->column[c]) && !qlm_all_finite(p->column[c], p->count))
                return QLM_BAD_DATA;
        p->used = p->count * QLM_OUTPUTS;
        return 0;
    }
    p->used = 0;
    for (row = 0; row < p->count; row += QLM_LANES)
        for (k = 0; k < QLM_OUTPUTS; k++) {
            const qlm_lane weight = qlm_weights(p, row, k);
            unsigned bits = qlm_bits(qlm_lt(qlm_splat(0), weight));
            if (qlm_any(qlm_ne(weight, weight))) return QLM_BAD_DATA;
            if (bits == qlm_bits(QLM_ALL))
                p->used += QLM_LANES;
            else
                for (; bits; bits &= bits - 1) p->used++;
        }
    return 0;
}

QLM_INLINE int qlm_check_start(const qlm_problem *p)
{
    size_t unknowns = 0;
    int j;
    for (j = 0; j < QLM_N; j++) {
        const qlm_real x = qlm_start(p, j);
        if (!(qlm_is_finite(x) && p->lower[j] <= x && x <= p->upper[j])) return QLM_BAD_INPUT;
    }
    if (p->used >= QLM_N) return 0;
    for (j = 0; j < QLM_N; j++) unknowns += !qlm_is_fixed(p, j);
    return p->used == 0 || p->used < unknowns ? QLM_TOO_FEW_POINTS : 0;
}

/* Whether sums are rounded as they are written, and NaN is seen. A compiler may drop either without a sign. */
QLM_COLD int qlm_is_built_strictly(void)
{
    volatile qlm_real unseen_quarter = QLM_R(0.25), unseen_nan = QLM_NAN;
    const qlm_real quarter = unseen_quarter, nan = unseen_nan, large = QLM_R(1e30);
    return (quarter + large) - large != quarter && nan != nan;
}

QLM_COLD int qlm_check_options(const qlm_options *o)
{
    int j, good = o->max_iterations >= 0 && o->tolerance >= 0 && o->sse_tolerance >= 0 && o->damping >= 0 &&
                  o->increase > 1 && o->decrease > 0 && o->decrease < 1 && o->loss_scale > 0 &&
                  (unsigned)o->method <= QLM_STEEPEST_DESCENT && (unsigned)o->loss <= QLM_POISSON;
    for (j = 0; j < QLM_N; j++) good &= o->q[j] >= 0 && qlm_is_finite(o->q[j]);
    return good && qlm_is_built_strictly() ? 0 : QLM_BAD_INPUT;
}

/* The result of a fit that has no answer: the start comes back, and no figure is made up. */
QLM_COLD void qlm_refuse(const qlm_problem *p, int status)
{
    qlm_result *r = p->result;
    int j;
    for (j = 0; j < QLM_N; j++) {
        if (p->start) p->values[j] = p->start[j];
        r->state[j] = QLM_FREE;
        r->fault[j] = QLM_NO_FAULT;
        r->error[j] = QLM_NAN;
    }
    for (j = 0; j < QLM_N * QLM_N; j++) r->covariance[j] = QLM_NAN;
    r->sse = r->cost = QLM_NAN;
    r->points = status == QLM_TOO_FEW_POINTS ? p->used : 0;
    r->dof = 0;
    r->iterations = 0;
    r->status = (qlm_status)status;
    if (p->failures) ++*p->failures;
}
