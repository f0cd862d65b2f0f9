/* ---- What the parts of the search share: the sample, its clues and random numbers, and the effort spent ---- */

#define QLM_PI QLM_R(3.141592653589793)
#define QLM_SAMPLE (1 + 1535 / (QLM_COLUMNS + QLM_OUTPUTS))
/* Where a row is an integral: about a dozen for each parameter. */
#define QLM_DEAR_SAMPLE (12 * (QLM_N + 1))
#define QLM_SPOTS 6
#define QLM_LINES 6
#define QLM_TONES (4 * QLM_LINES + 3 * (QLM_LINES - 1) + 1)
/* Reals to sort residuals into, where the caller lends no more. */
#define QLM_OWN_ROOM 512
/* The effort of a search: about a second's, or for a large problem, these passes for each summand and two more. */
#define QLM_EFFORT 1500000000L
#define QLM_PASSES_A_SUMMAND 150
/* What seldom gains, such as mending a fit with nothing amiss, gets only this part of it. */
#define QLM_CASUAL 4
/* One cost must beat another by more than rounding, which differs with the lane width. */
#define QLM_BEATS (1 - QLM_R(QLM_BY_TYPE(1e-5, 1e-10)))

typedef struct {
    qlm_real x[QLM_N], cost;
} qlm_point;

/* Of some neighbouring residuals. */
typedef struct {
    qlm_real count, sum, first, last, jumps; /* the last is of the steps from each to the next, squared */
    size_t first_row, last_row;
} qlm_span;

/* Where the residuals stand out: a row, and a share of the columns' ranges to either side of it. */
typedef struct {
    size_t row;
    qlm_real reach, loudness;
} qlm_spot;

typedef struct {
    const qlm_problem *given;
    /* The sample has every residual usable, or given an infinite sigma. It and the whole have the options and bounds
       below. `view` is the one that is being scanned and fitted. */
    qlm_problem problem, whole, *view;
    qlm_options options;
    qlm_real column[QLM_COLUMN_SLOTS][QLM_SAMPLE], sigma[QLM_SAMPLE * QLM_OUTPUTS];
    qlm_real lowest[QLM_COLUMN_SLOTS], highest[QLM_COLUMN_SLOTS];
    qlm_real start[QLM_N], lower[QLM_N], upper[QLM_N];
    size_t rows;    /* usable ones in the whole series */
    qlm_real floor; /* the rounding error of a cost that should be 0, for each row */
    /* Clues from all the residuals, which draws follow. A tone is a draw for a frequency. */
    qlm_spot spot[QLM_SPOTS];
    qlm_real tone[QLM_TONES];
    int spots, tones;
    int sharp;       /* whether a spot counts by its height more than its bulk, and only the first is probed */
    qlm_real side;   /* 0, or the sign that a sharp spot must have: that of the first to be found */
    int loose;       /* whether a summand may go wherever any other may */
    qlm_real judged; /* the sum of squares that was last looked at for a pattern */
    int pattern;
    uint32_t random;
    uint64_t effort, most_effort;
    union {
        qlm_real misfit[QLM_SAMPLE * QLM_OUTPUTS]; /* how badly each row is fitted just now, until clues are sought */
        qlm_real real[QLM_OWN_ROOM];
        qlm_span span[QLM_OWN_ROOM * sizeof(qlm_real) / sizeof(qlm_span)];
    } room;
} qlm_sample;

/* A Weyl sequence through MurmurHash3's finaliser. */
QLM_INLINE uint32_t qlm_random_bits(uint32_t *random)
{
    uint32_t z = *random += 0x9e3779b9u;
    z = (z ^ z >> 16) * 0x85ebca6bu;
    z = (z ^ z >> 13) * 0xc2b2ae35u;
    return z ^ z >> 16;
}

QLM_INLINE qlm_real qlm_uniform(uint32_t *random)
{
    return ((qlm_real)(int32_t)(qlm_random_bits(random) >> 9) + QLM_R(0.5)) * QLM_R(1.0 / 8388608);
}

QLM_INLINE size_t qlm_random_below(uint32_t *random, size_t end)
{
    return (size_t)((uint64_t)qlm_random_bits(random) * end >> 32);
}

/* Coupled rows mean nothing apart, so their sample serves only to draw values from. */
QLM_INLINE qlm_problem *qlm_shortest_view(qlm_sample *s) { return qlm_rows_are_coupled ? &s->whole : &s->problem; }

QLM_INLINE int qlm_is_free(const qlm_sample *s, int j) { return s->lower[j] < s->upper[j]; }
QLM_INLINE int qlm_is_clear(const qlm_sample *s, int j, qlm_real v) { return s->lower[j] < v && v < s->upper[j]; }
QLM_INLINE int qlm_is_known(const qlm_sample *s, int j) { return s->start[j] == s->start[j]; }
QLM_INLINE qlm_real qlm_residual_count(const qlm_sample *s) { return (qlm_real)(ptrdiff_t)s->view->used; }
QLM_INLINE qlm_real qlm_cost_floor(const qlm_sample *s) { return s->floor * (qlm_real)(ptrdiff_t)s->view->count; }

/* For rough fits. Bounds stand in for fixed values. */
QLM_INLINE void qlm_take_options(qlm_sample *s, const qlm_options *options)
{
    s->options = *options;
    qlm_drop_method(&s->options);
    qlm_fix_nothing(&s->options);
    s->options.sse_tolerance = 0;
}

/* Effort is counted, not timed, so that it is the same on any machine. */
QLM_INLINE void qlm_spend(qlm_sample *s, int passes)
{
    s->effort += (uint64_t)passes * s->view->count * (uint64_t)QLM_ROW_WORK;
    qlm_note_effort(s->given, s->effort, s->most_effort);
}

QLM_INLINE int qlm_is_spent(const qlm_sample *s) { return s->effort >= s->most_effort || qlm_is_stopped(s->given, 0); }

QLM_ENTRY void qlm_take_sample(qlm_sample *s, const qlm_problem *p);
QLM_ENTRY void qlm_note_misfit(qlm_sample *s, const qlm_real *x);
QLM_ENTRY void qlm_scan(qlm_sample *s, qlm_point from, const unsigned char *moved, int afresh, int probes,
                        qlm_point *best);

QLM_ENTRY qlm_real qlm_value_for(const qlm_sample *s, int j, const qlm_real *x, qlm_real draw);
QLM_ENTRY qlm_real qlm_angle_at(int j, const qlm_real *x, const qlm_real *columns);
QLM_ENTRY int qlm_find_spots(qlm_sample *s, const qlm_point *point);
QLM_ENTRY int qlm_find_tones(qlm_sample *s, const qlm_point *point, int j, int anywhere);

/* How far frequency j turns its angle over the series. */
QLM_INLINE qlm_real qlm_turning(const qlm_sample *s, int j, const qlm_real *x)
{
    return QLM_LIBM(fabs)(qlm_angle_at(j, x, s->highest) - qlm_angle_at(j, x, s->lowest));
}

/* What a frequency beyond half a turn a row must gain to be preferred, in variances. Uneven times can show one, but
   nearly even times give it an alias that fits as well by chance. A prior that is flat in the logarithm would give
   2 ln; twice that leaves such an alias under one chance in ten. */
QLM_INLINE qlm_real qlm_handicap(const qlm_sample *s, qlm_real turning)
{
    const qlm_real excess = turning / (QLM_PI * (qlm_real)(ptrdiff_t)s->rows);
    return excess > 1 ? 4 * QLM_LIBM(log)(excess) : 0;
}
