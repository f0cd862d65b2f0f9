/* ---- Whether a series is noise about a level, or about the model: no stretch of it stands out ---- */

/* Noise passes 2 ln(this times the rows), in squared deviations, in about one series of 10,000. */
#define QLM_RARITY 3200
/* With fewer rows, a sharp signal cannot be told from the noise that is estimated from it. Counts know their own. */
#define QLM_FEWEST_ROWS 32
#define QLM_FEWEST_COUNTS 8
/* The longest stretch has 2^16 rows. */
#define QLM_DOUBLINGS 17

/* Of the departures of some rows from what is expected: their weighted sum, and its variance. */
typedef struct {
    qlm_real sum, variance;
} qlm_stretch;

typedef struct {
    qlm_stretch half[QLM_DOUBLINGS], whole; /* each length's first half waits for its second */
    qlm_real loudest;                       /* of all stretches, in squared deviations */
    qlm_real cost, jumps;                   /* sums of squares: of the departures, and of their steps from row to row */
    qlm_real last, last_variance;
    size_t rows;
} qlm_departures;

/* For counts the variance is the expected count, and the deviance stands in for the square. */
QLM_INLINE qlm_real qlm_loudness(qlm_stretch s, int counts)
{
    const qlm_real seen = s.variance + s.sum;
    if (!counts) return s.sum * s.sum / s.variance;
    return 2 * (seen > 0 ? seen * QLM_LIBM(log)(seen / s.variance) - s.sum : s.variance);
}

/* Adds a row, and judges each stretch of 1, 2, 4 or more rows that it ends. */
QLM_INLINE void qlm_depart(qlm_departures *d, qlm_real by, qlm_real variance, int counts)
{
    const qlm_real weight = counts ? 1 : 1 / variance;
    qlm_stretch s = {by * weight, counts ? variance : weight};
    int level;
    d->whole.sum += s.sum;
    d->whole.variance += s.variance;
    d->cost += qlm_loudness(s, counts);
    if (d->rows && by != d->last) d->jumps += (by - d->last) * (by - d->last) / (variance + d->last_variance);
    d->last = by;
    d->last_variance = variance;
    for (level = 0; level < QLM_DOUBLINGS; level++) {
        /* A deviance is at most twice the square. */
        if (!((qlm_real)(1 + counts) * s.sum * s.sum <= d->loudest * s.variance) &&
            !(qlm_loudness(s, counts) <= d->loudest))
            d->loudest = qlm_loudness(s, counts);
        if (!(d->rows >> level & 1)) {
            d->half[level] = s;
            break;
        }
        s.sum += d->half[level].sum;
        s.variance += d->half[level].variance;
    }
    d->rows++;
}

/* The departures of output k from a level, or if that is NULL, from the model. */
QLM_COLD void qlm_find_departures(const qlm_problem *p, const qlm_lane *x, size_t k, const qlm_real *level, int counts,
                                  qlm_departures *d)
{
    qlm_lane rows[QLM_BLOCK * QLM_OUTPUTS * 2];
    qlm_spare spare[QLM_COLUMN_SLOTS];
    const qlm_loose *columns[QLM_COLUMN_SLOTS] = {NULL};
    qlm_pass pass = qlm_pass_over(p, x, NULL);
    size_t row, count, i;
    memset(d, 0, sizeof *d);
    for (; (row = pass.first * QLM_LANES) < p->count; pass.first += count) {
        count = qlm_next_block(p, row, columns, spare);
        qlm_values(&pass, columns, count, rows);
        for (i = 0; i < count * QLM_LANES && row + i < p->count; i++) {
            const qlm_lane *sides = rows + (i / QLM_LANES * QLM_OUTPUTS + k) * 2;
            const qlm_real expected = level ? *level : QLM_AT(sides[0], i % QLM_LANES);
            const qlm_real weight = qlm_is_weighted(p) ? qlm_weight(p, row + i, k) : 1;
            if (weight > 0)
                qlm_depart(d, QLM_AT(sides[1], i % QLM_LANES) - expected, counts ? expected : 1 / (weight * weight),
                           counts);
        }
    }
}

/* Whether column c only rises or only falls. Rows in no order would make any signal look like noise. */
QLM_ENTRY QLM_RARE int qlm_is_in_order(const qlm_problem *p, int c)
{
    size_t row;
    int ways = 0;
    for (row = 1; row < p->count && ways != 3; row++) {
        const qlm_real step = qlm_cell(p, c, row) - qlm_cell(p, c, row - 1);
        ways |= (step > 0) | (step < 0) << 1;
    }
    return ways == 1 || ways == 2;
}

/* About the model at `values`, or else about each output's mean. `leeway` multiplies the limit on a stretch. What
   cannot be told is not called noise. */
QLM_ENTRY QLM_RARE qlm_scatter qlm_judge_scatter(const qlm_problem *p, const qlm_real *values, int about_mean,
                                                 qlm_real leeway)
{
    const int counts = qlm_is_poisson(p->options);
    qlm_scatter scatter = {0, 0, 0, 0};
    qlm_departures d;
    qlm_lane x[QLM_N];
    size_t k;
    int c = 0;
    while (c < QLM_COLUMNS && !qlm_is_in_order(p, c)) c++;
    if (qlm_has_own_pass(p) || c == QLM_COLUMNS) return scatter;
    for (k = 0; k < QLM_N; k++) x[k] = qlm_splat(values[k]);
    for (k = 0; k < QLM_OUTPUTS; k++) {
        qlm_real level = 0, variance;
        if (about_mean) {
            qlm_find_departures(p, x, k, &level, 0, &d);
            level = d.whole.sum / d.whole.variance;
        }
        qlm_find_departures(p, x, k, about_mean ? &level : NULL, counts, &d);
        if (d.rows < (counts ? QLM_FEWEST_COUNTS : QLM_FEWEST_ROWS)) return scatter;
        variance = d.jumps / (qlm_real)(ptrdiff_t)(d.rows - 1);
        /* Counts have a variance of 1, unless they are so smooth that they must have been scaled down. */
        if (counts) variance = 2 * variance < 1 && variance > 0 ? variance : 1;
        scatter.limit = 2 * QLM_LIBM(log)(QLM_RARITY * (qlm_real)(ptrdiff_t)d.rows);
        if (!(d.loudest < leeway * scatter.limit * variance && qlm_is_finite(variance + d.cost))) return scatter;
        scatter.cost += d.cost;
        scatter.variance += variance / QLM_OUTPUTS;
    }
    scatter.is_noise = 1;
    return scatter;
}
