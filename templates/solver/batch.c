/* ---- Many fits, one in each lane. A lane that finishes takes the next fit at once ---- */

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
/* Rows that the store holds. A longer series is copied again in each pass, a run at a time, and gets the same bits. */
#define QLM_STORED (1 + (QLM_STORE_LANES - 1) / (QLM_COLUMNS + QLM_OUTPUTS))
#define QLM_RUN (QLM_BLOCK < QLM_STORED ? QLM_BLOCK : QLM_STORED)
#define QLM_CACHE_LINE 64
/* Doubtful fits that may wait: four times the most lanes, so that emptying the lanes for them costs little. */
#define QLM_MOST_WAITING 64

typedef struct {
    qlm_runner runner;
    qlm_problem problem[QLM_LANES];
    const qlm_real *held[QLM_LANES][QLM_COLUMN_SLOTS];        /* what each lane has copied, and found finite */
    qlm_lane store[QLM_STORED * (QLM_COLUMNS + QLM_OUTPUTS)]; /* the columns, then the weights */
    const qlm_real *column[QLM_COLUMN_SLOTS];                 /* where each begins */
    qlm_pass pass;                                            /* over the store */
    size_t count, stored;
    int weighted;
#if QLM_WITH_TABLES
    qlm_held_tables tables[QLM_LANES];
#endif
} qlm_batch;

/* The fits that are still to begin, and those that the lanes have left in doubt. */
typedef struct {
    size_t next, end, waiting, doubtful[QLM_MOST_WAITING];
} qlm_queue;

/* Coupled rows must all be in the store at once. */
QLM_INLINE int qlm_fits_in_lanes(size_t count)
{
    return count <= QLM_SHORT && (count <= QLM_STORED || !qlm_rows_are_coupled);
}

QLM_INLINE int qlm_stores_all(const qlm_batch *b) { return QLM_STORED >= QLM_SHORT || b->stored == b->count; }

/* Copies `count` rows of a lane's fit, from `first` on, to the head of the store. */
QLM_INLINE void qlm_store_rows(qlm_batch *b, int lane, size_t first, size_t count)
{
    const qlm_problem *p = &b->problem[lane];
    qlm_real spare[QLM_STORED];
    size_t i, k, l;
    int c;
    for (c = 0; c < QLM_COLUMNS; c++) {
        const qlm_real *restrict from = qlm_cells(p, c, first, count, spare);
        qlm_real *restrict to = (qlm_real *)(b->store + (size_t)c * b->stored) + lane;
        if (b->held[lane][c] == from) continue;
        b->held[lane][c] = qlm_stores_all(b) && !qlm_is_converted(p, c) ? from : NULL;
        /* Copied as integers, which some CPUs store twice as fast. */
        for (i = 0; i + 4 <= count; i += 4) {
            QLM_UNROLL
            for (k = 0; k < 4; k++) memcpy(to + (i + k) * QLM_LANES, from + i + k, sizeof *to);
        }
        for (; i < count; i++) memcpy(to + i * QLM_LANES, from + i, sizeof *to);
    }
    for (i = 0; b->weighted && i < count; i += QLM_LANES)
        for (k = 0; k < QLM_OUTPUTS; k++) {
            const qlm_lane weights = qlm_weights(p, first + i, k);
            qlm_lane *to = b->store + QLM_COLUMNS * b->stored + i * QLM_OUTPUTS + k;
            for (l = 0; l < QLM_LANES && i + l < count; l++) QLM_AT(to[l * QLM_OUTPUTS], lane) = QLM_AT(weights, l);
        }
}

/* Puts a fit into a lane. Returns 0 if it was refused instead. */
QLM_STATIC int qlm_load_lane(qlm_batch *b, int lane)
{
    qlm_problem *p = &b->problem[lane];
    qlm_solver *s = &b->runner.solver;
    size_t i;
    int j, refusal = qlm_check_data(p, b->held[lane], qlm_held_by(b, lane));
    if (!refusal) refusal = qlm_check_start(p);
    if (refusal) {
        qlm_refuse(p, refusal);
        return 0;
    }
    if (qlm_stores_all(b)) qlm_store_rows(b, lane, 0, b->count);
    qlm_hold_tables(b->tables[lane], p);
    QLM_UNROLL
    for (j = 0; j < QLM_N; j++) {
        QLM_AT(s->start[j], lane) = QLM_AT(s->x[j], lane) = qlm_start(p, j);
        qlm_load_lane_bounds(p, s, j, lane);
    }
    /* The result is written a few passes from now, by when it can be in the cache. */
    for (i = 0; i < sizeof *p->result; i += QLM_CACHE_LINE) __builtin_prefetch((const char *)p->result + i, 1);
    QLM_AT(s->root_points, lane) = QLM_LIBM(sqrt)((qlm_real)(ptrdiff_t)p->used);
    return 1;
}

/* Describes the store once: copying what has only just been written would stall each pass. */
QLM_INLINE void qlm_open_store(qlm_batch *b)
{
    int c;
    b->stored = b->count < QLM_STORED ? b->count : QLM_STORED;
    memset(b->held, 0, sizeof b->held);
    memset(b->store, 0, b->stored * (QLM_COLUMNS + QLM_OUTPUTS) * sizeof(qlm_lane));
    for (c = 0; c < QLM_COLUMNS; c++) b->column[c] = (const qlm_real *)(b->store + (size_t)c * b->stored);
    b->pass = qlm_pass_over(b->runner.problem, b->runner.solver.trial, NULL);
    b->pass.column = b->column;
    b->pass.fits = b->pass.step = QLM_LANES;
    qlm_pass_held_tables(&b->pass, b->tables);
}

QLM_STATIC void qlm_measure_lanes(qlm_batch *b)
{
    const qlm_request *request = &b->runner.request;
    const qlm_lane *weights = b->store + QLM_COLUMNS * b->stored;
    const qlm_loose *columns[QLM_COLUMN_SLOTS] = {NULL};
    qlm_lane rows[QLM_BLOCK * QLM_OUTPUTS * QLM_ROW];
    size_t first, count;
    unsigned bits;
    int c;
    if (qlm_aims(&b->runner.solver)) b->pass.x = request->x;
    b->pass.h = request->h;
    qlm_want_lanes(&b->pass, b->runner.busy);
    qlm_clear_measurement(&b->runner.pass, 0);
    for (first = 0; first < b->count; first += count) {
        const size_t place = qlm_stores_all(b) ? first : 0;
        count = b->count - first < QLM_RUN ? b->count - first : QLM_RUN;
        for (bits = b->runner.busy; !qlm_stores_all(b) && bits; bits &= bits - 1)
            qlm_store_rows(b, __builtin_ctz(bits), first, count);
        for (c = 0; c < QLM_COLUMNS; c++) columns[c] = (const qlm_loose *)b->column[c] + place;
        b->pass.first = first;
        qlm_model_rows(&b->pass, columns, count, rows);
        qlm_shift_lanes(b->problem, b->runner.busy, first, count, rows);
        qlm_add_rows(b->runner.problem->options, request, &b->runner.pass, rows, count * QLM_OUTPUTS,
                     b->weighted ? weights + place * QLM_OUTPUTS : NULL, NULL);
    }
    qlm_add_priors(b->problem, b->runner.busy, request, &b->runner.pass);
}

/* Goes on until no fit is left, or no more could wait. */
QLM_STATIC void qlm_fit_in_lanes(const void *batch, qlm_describe describe, const qlm_problem *like, qlm_queue *queue)
{
    size_t index[QLM_LANES];
    qlm_batch b;
    qlm_runner *r = &b.runner;
    b.count = like->count;
    b.weighted = qlm_is_weighted(like);
    b.problem[0] = *like;
    qlm_clear_runner(r, b.problem, 0);
    qlm_open_store(&b);
    for (;;) {
        unsigned loaded = 0, doubtful, bits = queue->waiting + QLM_LANES > QLM_MOST_WAITING ? 0 : qlm_bits(QLM_ALL);
        qlm_errors errors;
        for (bits &= ~r->busy; bits && queue->next < queue->end; queue->next++) {
            const int lane = __builtin_ctz(bits);
            describe(batch, index[lane] = queue->next, &b.problem[lane]);
            if (!qlm_load_lane(&b, lane)) continue;
            loaded |= 1u << lane;
            bits &= bits - 1;
        }
        if (loaded) qlm_begin(&r->solver, like->options, qlm_mask_of(loaded));
        if (!(r->busy |= loaded)) return;
        while (qlm_run(r, 0) == QLM_WAITING) qlm_measure_lanes(&b);
        doubtful = qlm_bits(qlm_worth_a_verdict(r, qlm_in_doubt(&r->solver, &errors, like) & r->solver.done, &errors));
        for (bits = r->busy & qlm_bits(r->solver.done); bits; bits &= bits - 1) {
            const int lane = __builtin_ctz(bits);
            if (doubtful >> lane & 1)
                queue->doubtful[queue->waiting++] = index[lane];
            else
                qlm_hand_over(&r->solver, &errors, lane, &b.problem[lane]);
            r->busy &= ~(1u << lane);
        }
    }
}

#else
#define qlm_fits_in_lanes(count) 0
#endif

/* The layout depends on the length of a series alone, so a fit gives the same bits in any batch. */
QLM_ENTRY void qlm_fit_batch(const void *batch, qlm_describe describe, size_t first, size_t end)
{
#if QLM_LANES > 1
    qlm_problem like;
    qlm_queue queue;
    size_t i;
    if (first == end) return;
    describe(batch, first, &like);
    if (qlm_fits_in_lanes(like.count) && !qlm_has_own_pass(&like)) {
        /* A doubtful fit is rare. It takes a course of its own, once the lanes have left the stack. */
        for (queue.next = first, queue.end = end; queue.next < end;) {
            queue.waiting = 0;
            qlm_fit_in_lanes(batch, describe, &like, &queue);
            for (i = 0; i < queue.waiting; i++)
                qlm_fit_in_turn(batch, describe, queue.doubtful[i], queue.doubtful[i] + 1);
        }
        return;
    }
#endif
    qlm_fit_in_turn(batch, describe, first, end);
}
