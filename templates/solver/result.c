/* ---- From a finished lane to its result ---- */

/* A parameter shares in a direction that changes nothing if its part of it is more than this, in squares: well above
   the rounding of a slope. It must be a distinct part, too. */
#define QLM_SHARES (QLM_FLOAT32 ? QLM_R(1e-6) : QLM_R(1e-14))

QLM_ENTRY void qlm_invert(const qlm_solver *restrict s, qlm_errors *restrict e)
{
    const qlm_factor *f = &s->newton;
    qlm_lane m[QLM_TRIANGLE]; /* L^-1 */
    int i, j, k;
    /* Row by row, so that no sum waits for the one before it. */
    QLM_UNROLL
    for (k = 0; k < QLM_N; k++) {
        qlm_lane *row = &m[QLM_IJ(k, 0)];
        row[k] = qlm_splat(1);
        QLM_UNROLL
        for (i = 0; i < k; i++) {
            row[i] = -f->l[QLM_IJ(k, i)];
            QLM_UNROLL
            for (j = 0; j < i; j++) row[j] += row[i] * m[QLM_IJ(i, j)];
        }
        QLM_UNROLL
        for (i = 0; i <= k; i++) {
            const qlm_lane scaled = row[i] * f->inverse[k];
            QLM_UNROLL
            for (j = 0; j <= i; j++)
                e->inverse[QLM_IJ(i, j)] = i == k ? scaled * row[j] : e->inverse[QLM_IJ(i, j)] + scaled * row[j];
        }
    }
    QLM_UNROLL
    for (i = 0; i < QLM_N; i++) e->spread[i] = qlm_sqrt(e->inverse[QLM_IJ(i, i)]) * s->unit[i];
    e->all_free = ~0u;
    for (i = 0; i < QLM_N; i++) {
        const qlm_mask lost = s->movable[i] & qlm_eq(f->inverse[i], qlm_splat(0));
        e->unidentifiable[i] = qlm_bits(lost);
        e->all_free &= qlm_bits(s->movable[i] & ~lost);
        /* Row i of L^-1 is then a direction in which nothing changes, and all who share in it are lost too. */
        for (j = 0; j < i && e->unidentifiable[i]; j++) {
            const qlm_lane share = m[QLM_IJ(i, j)] * s->at.a[QLM_IJ(j, j)] * m[QLM_IJ(i, j)];
            const qlm_real least = qlm_distinct_square(s) > QLM_SHARES ? qlm_distinct_square(s) : QLM_SHARES;
            e->unidentifiable[j] |= qlm_bits(lost & qlm_lt(least * s->at.a[QLM_IJ(i, i)] + QLM_TINY, share));
        }
    }
}

/* Blames the parameters that the next step would move furthest, against their errors. */
QLM_COLD void qlm_blame_the_moving(const qlm_solver *s, const qlm_errors *e, int lane, unsigned char *fault)
{
    qlm_lane way[QLM_N], furthest = qlm_splat(0);
    int j;
    qlm_solve(&s->newton, way);
    for (j = 0; j < QLM_N; j++) {
        way[j] = qlm_abs(way[j]) / qlm_sqrt(e->inverse[QLM_IJ(j, j)]);
        furthest = qlm_higher(way[j], furthest);
    }
    for (j = 0; j < QLM_N; j++) fault[j] = 2 * QLM_AT(way[j], lane) > QLM_AT(furthest, lane) ? QLM_UNSETTLED : 0;
    (void)lane;
}

QLM_ENTRY void qlm_deliver(const qlm_solver *restrict s, const qlm_errors *restrict e, int lane, const qlm_problem *p)
{
    qlm_result *restrict r = p->result;
    int j;
    QLM_UNROLL
    for (j = 0; j < QLM_N; j++) p->values[j] = QLM_AT(s->x[j], lane);
    if (qlm_is_rough(p)) {
        qlm_deliver_rough(p, QLM_AT(s->at.cost, lane));
        return;
    }
    r->cost = QLM_AT(s->at.cost, lane);
    r->sse = QLM_AT(s->at.sse, lane);
    r->points = p->used;
    r->dof = p->used - QLM_N;
    r->iterations = (int)QLM_AT(s->iterations, lane);
    r->status = (qlm_status)(int)QLM_AT(s->status, lane);
    memset(r->state, QLM_FREE, sizeof r->state);
    memset(r->fault, QLM_NO_FAULT, sizeof r->fault);
    qlm_clear_caveats(r);
    for (j = 0; !(e->all_free >> lane & 1) && j < QLM_N; j++) {
        if (qlm_is_fixed(p, j))
            r->state[j] = QLM_FIXED, r->dof++;
        else if (!(qlm_bits(s->movable[j]) >> lane & 1))
            r->state[j] = qlm_is_on_bound(p, j, p->values[j]) ? QLM_BOUND : QLM_UNIDENTIFIABLE;
        else if (e->unidentifiable[j] >> lane & 1)
            r->state[j] = QLM_UNIDENTIFIABLE;
    }
    qlm_write_errors(s, e, lane, p->options, r);
    if (r->status && (int)r->status != QLM_NO_SIGNAL) qlm_blame_the_moving(s, e, lane, r->fault);
    if (p->failures && r->status) ++*p->failures;
}
