/* ---- The residuals of one output over the whole series, a vector at a time. None is kept ---- */

typedef struct {
    qlm_lane residual; /* weighted, in units of their root mean square; 0 for a row that is left out */
    qlm_lane weight, column[QLM_COLUMN_SLOTS], x[QLM_N];
    qlm_lane sides[QLM_BLOCK * QLM_OUTPUTS * 2];
    qlm_spare spare[QLM_COLUMN_SLOTS];
    const qlm_loose *columns[QLM_COLUMN_SLOTS];
    const qlm_problem *problem;
    qlm_pass pass;
    qlm_real scale;
    size_t output, row, next, count;
} qlm_reader;

QLM_STATIC void qlm_open_reader(qlm_reader *r, const qlm_sample *s, const qlm_point *point, size_t output)
{
    int j;
    for (j = 0; j < QLM_N; j++) r->x[j] = qlm_splat(point->x[j]);
    r->problem = &s->whole;
    r->pass = qlm_pass_over(r->problem, r->x, NULL);
    r->scale = 1 / QLM_LIBM(sqrt)(point->cost / (qlm_real)(ptrdiff_t)s->whole.used + QLM_TINY);
    r->output = output;
    r->next = r->count = 0;
}

/* Moves on to the next vector, if there is one. */
QLM_STATIC int qlm_read(qlm_reader *r)
{
    const qlm_lane *sides;
    int c;
    if (r->next == r->count) {
        r->pass.first += r->count;
        if (r->pass.first * QLM_LANES >= r->problem->count) return 0;
        r->count = qlm_next_block(r->problem, r->pass.first * QLM_LANES, r->columns, r->spare);
        r->next = 0;
        qlm_values(&r->pass, r->columns, r->count, r->sides);
    }
    sides = r->sides + (r->next * QLM_OUTPUTS + r->output) * 2;
    r->row = (r->pass.first + r->next) * QLM_LANES;
    r->weight = qlm_weights(r->problem, r->row, r->output);
    r->residual = qlm_where(qlm_lt(qlm_splat(0), r->weight), (sides[1] - sides[0]) * r->weight * r->scale);
    for (c = 0; c < QLM_COLUMNS; c++) r->column[c] = r->columns[c][r->next];
    r->next++;
    return 1;
}

/* In squared deviations: what normal noise passes, at any of so many places, in under one series of 20,000. */
QLM_INLINE qlm_real qlm_plain_limit(qlm_real places) { return 2 * QLM_LIBM(log)(20000 * places); }
