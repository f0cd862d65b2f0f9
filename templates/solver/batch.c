/* ---- Many fits, one in each lane. A lane that finishes takes the next fit at once ---- */

/* Fills in fit i of a batch. All must have the same options and count, and a sigma or none. */
typedef void (*qlm_describe)(const void *batch, size_t i, qlm_problem *p);

QLM_STATIC void qlm_fit_in_turn(const void *batch, qlm_describe describe, size_t first, size_t end)
{
    qlm_problem p;
    for (; first < end; first++) {
        describe(batch, first, &p);
        qlm_fit_one(&p);
    }
}

#if QLM_LANES > 1

/* The longest series whose lanes are kept side by side. Longer ones fill the lanes well by themselves. */
#define QLM_SHORT (1 + 1535 / (QLM_COLUMNS + QLM_OUTPUTS))

#define QLM_CACHE_LINE 64

typedef struct {
    qlm_solver solver;
    qlm_problem problem[QLM_LANES];
    const qlm_real *held[QLM_LANES][QLM_COLUMN_SLOTS];       /* what each lane has copied, and found finite */
    qlm_lane store[QLM_SHORT * (QLM_COLUMNS + QLM_OUTPUTS)]; /* the columns, then the weights */
    size_t count;
    int weighted;
} qlm_batch;

/* Copies a fit into a lane. Returns 0 if it was refused instead. */
QLM_STATIC int qlm_load_lane(qlm_batch *b, int lane)
{
    qlm_problem *p = &b->problem[lane];
    qlm_solver *s = &b->solver;
    const size_t count = b->count;
    size_t i, k, l;
    int j, refusal = qlm_check_data(p, b->held[lane]);
    if (!refusal) refusal = qlm_check_start(p);
    if (refusal) {
        qlm_refuse(p, refusal);
        return 0;
    }
    for (j = 0; j < QLM_COLUMNS; j++) {
        const qlm_real *restrict from = p->column[j];
        qlm_real *restrict to = (qlm_real *)(b->store + (size_t)j * count) + lane;
        if (b->held[lane][j] == from) continue;
        b->held[lane][j] = from;
        /* Copied as integers, which some CPUs store twice as fast. */
        for (i = 0; i + 4 <= count; i += 4) {
            QLM_UNROLL
            for (k = 0; k < 4; k++) memcpy(to + (i + k) * QLM_LANES, from + i + k, sizeof *to);
        }
        for (; i < count; i++) memcpy(to + i * QLM_LANES, from + i, sizeof *to);
    }
    for (i = 0; b->weighted && i < count; i += QLM_LANES)
        for (k = 0; k < QLM_OUTPUTS; k++) {
            const qlm_lane weights = qlm_weights(p, i, k);
            qlm_lane *to = b->store + QLM_COLUMNS * count + i * QLM_OUTPUTS + k;
            for (l = 0; l < QLM_LANES && i + l < count; l++) QLM_AT(to[l * QLM_OUTPUTS], lane) = QLM_AT(weights, l);
        }
    QLM_UNROLL
    for (j = 0; j < QLM_N; j++) {
        QLM_AT(s->start[j], lane) = QLM_AT(s->x[j], lane) = qlm_start(p, j);
        QLM_AT(s->lower[j], lane) = p->options->fixed[j] ? p->start[j] : p->lower[j];
        QLM_AT(s->upper[j], lane) = p->options->fixed[j] ? p->start[j] : p->upper[j];
    }
    /* The result is written a few passes from now, by when it can be in the cache. */
    for (i = 0; i < sizeof *p->result; i += QLM_CACHE_LINE) __builtin_prefetch((const char *)p->result + i, 1);
    QLM_AT(s->root_points, lane) = QLM_LIBM(sqrt)((qlm_real)(ptrdiff_t)p->used);
    return 1;
}

QLM_INLINE void qlm_measure_lanes(const qlm_batch *b, const qlm_options *o, const qlm_request *request,
                                  qlm_measurement *m)
{
    qlm_lane rows[QLM_BLOCK * QLM_OUTPUTS * QLM_ROW];
    const qlm_loose *columns[QLM_COLUMN_SLOTS] = {NULL};
    const qlm_lane *weights = b->store + QLM_COLUMNS * b->count;
    size_t row, count;
    int c;
    qlm_clear_measurement(m, 0);
    for (row = 0; row < b->count; row += count) {
        count = b->count - row < QLM_BLOCK ? b->count - row : QLM_BLOCK;
        for (c = 0; c < QLM_COLUMNS; c++) columns[c] = (const qlm_loose *)(b->store + (size_t)c * b->count + row);
        qlm_model_rows(request, columns, count, rows);
        qlm_add_rows(o, request, m, rows, count * QLM_OUTPUTS, b->weighted ? weights + row * QLM_OUTPUTS : NULL);
    }
}

QLM_STATIC void qlm_fit_in_lanes(const void *batch, qlm_describe describe, const qlm_problem *like, size_t next,
                                 size_t end)
{
    const qlm_options *o = like->options;
    const unsigned all = qlm_bits(QLM_ALL);
    qlm_batch b;
    qlm_solver *s = &b.solver;
    unsigned busy = 0, bits;
    b.count = like->count;
    b.weighted = qlm_is_weighted(like);
    memset(b.held, 0, sizeof b.held);
    memset(b.store, 0, b.count * (QLM_COLUMNS + QLM_OUTPUTS) * sizeof(qlm_lane));
    qlm_clear_solver(s, like);
    for (;;) {
        unsigned loaded = 0, finished;
        qlm_request request;
        qlm_measurement m;
        for (bits = all & ~busy; bits && next < end; next++) {
            const int lane = __builtin_ctz(bits);
            describe(batch, next, &b.problem[lane]);
            if (!qlm_load_lane(&b, lane)) continue;
            loaded |= 1u << lane;
            bits &= bits - 1;
        }
        if (loaded) qlm_begin(s, o, qlm_mask_of(loaded));
        busy |= loaded;
        if (!busy) return;
        request = qlm_next_request(s);
        qlm_measure_lanes(&b, o, &request, &m);
        qlm_advance(s, o, &m);
        finished = busy & qlm_bits(s->done);
        if (finished) {
            qlm_errors errors;
            unsigned doubtful;
            if (like->rough) {
                doubtful = qlm_bits(qlm_eq(s->status, qlm_splat(QLM_UNSCALED)));
            } else {
                qlm_invert(s, &errors);
                doubtful = qlm_bits(qlm_is_doubtful(s, &errors, like->warm));
            }
            for (bits = finished; bits; bits &= bits - 1) {
                const int lane = __builtin_ctz(bits);
                /* A doubtful fit is rare, and is done again by itself so that the others need not wait. */
                if (doubtful >> lane & 1)
                    qlm_fit_checked(&b.problem[lane]);
                else
                    qlm_deliver(s, &errors, lane, &b.problem[lane]);
            }
            busy &= ~finished;
        }
    }
}

#endif

/* The layout depends on the length of a series alone, so a fit gives the same bits in any batch. */
QLM_STATIC void qlm_fit_batch(const void *batch, qlm_describe describe, size_t first, size_t end)
{
#if QLM_LANES > 1
    qlm_problem like;
    if (first == end) return;
    describe(batch, first, &like);
    if (like.count <= QLM_SHORT && !like.measure) {
        qlm_fit_in_lanes(batch, describe, &like, first, end);
        return;
    }
#endif
    qlm_fit_in_turn(batch, describe, first, end);
}
