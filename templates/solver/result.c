/* ---- From a finished lane to its result ---- */

/* Below this share of a column's squared norm, a pivot leaves the normal equations too few digits. */
#define QLM_WEAK_PIVOT (QLM_FLOAT32 ? QLM_R(2e-4) : QLM_R(1e-9))
/* Residuals smaller than this have squares that underflow before the fit is done. */
#define QLM_SMALLEST_DATA (QLM_FLOAT32 ? QLM_R(1.4e-14) : (qlm_real)1e-140)

QLM_INLINE qlm_mask qlm_is_ill(const qlm_solver *s)
{
    qlm_mask ill = qlm_eq(s->status, qlm_splat(QLM_ILL_CONDITIONED));
    int j;
    QLM_UNROLL
    for (j = 0; j < QLM_N; j++)
        ill |= s->movable[j] & qlm_lt(s->newton.l[QLM_IJ(j, j)], QLM_WEAK_PIVOT * s->at.a[QLM_IJ(j, j)]);
    return ill | qlm_lt(s->at.cost + s->size, qlm_splat(QLM_SMALLEST_DATA * QLM_SMALLEST_DATA));
}

/* Whether, by its slope, doubling parameter j would not show in the cost; or it has no finite slope. */
QLM_INLINE qlm_mask qlm_is_flat(const qlm_solver *s, int j)
{
    const qlm_lane a = s->at.a[QLM_IJ(j, j)];
    const qlm_mask faint = s->movable[j] & qlm_le(a * s->x[j] * s->x[j], QLM_EPS * s->at.cost);
    return qlm_lt(s->lower[j], s->upper[j]) & (faint | qlm_le(a, qlm_splat(QLM_TINY)) | ~qlm_finite(a));
}

/* The finished lanes whose verdict cannot stand until qlm_verdict has looked at them. */
QLM_STATIC qlm_mask qlm_is_doubtful(const qlm_solver *s, int warm)
{
    qlm_mask doubtful = qlm_is_ill(s) | qlm_eq(s->status, qlm_splat(QLM_STALLED));
    int j;
    QLM_UNROLL
    for (j = 0; j < QLM_N; j++) doubtful |= qlm_is_flat(s, j);
    /* A start that never moved may be a maximum. */
    if (!warm) doubtful |= qlm_eq(s->iterations, qlm_splat(0));
    return doubtful & qlm_finite(s->at.cost);
}

typedef struct {
    qlm_lane inverse[QLM_TRIANGLE]; /* of A, over the parameters that can move */
    unsigned unidentifiable[QLM_N]; /* a bit for each lane */
    unsigned all_free;
} qlm_errors;

QLM_STATIC void qlm_invert(const qlm_solver *restrict s, qlm_errors *restrict e)
{
    const qlm_factor *f = &s->newton;
    qlm_lane m[QLM_TRIANGLE]; /* L^-1 */
    int i, j, k;
    QLM_UNROLL
    for (i = 0; i < QLM_N; i++) {
        m[QLM_IJ(i, i)] = qlm_splat(1);
        QLM_UNROLL
        for (j = 0; j < i; j++) {
            qlm_lane sum = -f->l[QLM_IJ(i, j)];
            QLM_UNROLL
            for (k = j + 1; k < i; k++) sum -= f->l[QLM_IJ(i, k)] * m[QLM_IJ(k, j)];
            m[QLM_IJ(i, j)] = sum;
        }
    }
    QLM_UNROLL
    for (i = 0; i < QLM_N; i++) {
        QLM_UNROLL
        for (j = 0; j <= i; j++) {
            qlm_lane sum = qlm_splat(0);
            QLM_UNROLL
            for (k = i; k < QLM_N; k++) sum += m[QLM_IJ(k, i)] * f->inverse[k] * m[QLM_IJ(k, j)];
            e->inverse[QLM_IJ(i, j)] = sum;
        }
    }
    e->all_free = ~0u;
    for (i = 0; i < QLM_N; i++) {
        const qlm_mask lost = s->movable[i] & qlm_eq(f->inverse[i], qlm_splat(0));
        e->unidentifiable[i] = qlm_bits(lost);
        e->all_free &= qlm_bits(s->movable[i] & ~lost);
        /* Row i of L^-1 is then a direction in which nothing changes, and all who share in it are lost too. */
        for (j = 0; j < i && e->unidentifiable[i]; j++) {
            const qlm_lane share = m[QLM_IJ(i, j)] * s->at.a[QLM_IJ(j, j)] * m[QLM_IJ(i, j)];
            const qlm_lane least = (QLM_FLOAT32 ? QLM_R(1e-6) : QLM_R(1e-14)) * s->at.a[QLM_IJ(i, i)] + QLM_TINY;
            e->unidentifiable[j] |= qlm_bits(lost & qlm_lt(least, share));
        }
    }
}

/* No error is made up: it is 0 if fixed, NaN on a bound, and infinite if the data cannot tell. */
QLM_COLD void qlm_blank_errors(qlm_result *r)
{
    int i, j;
    for (i = 0; i < QLM_N; i++)
        for (j = 0; j < QLM_N; j++) {
            qlm_real *entry = &r->covariance[i * QLM_N + j];
            if (r->state[i] == QLM_FIXED || r->state[j] == QLM_FIXED)
                *entry = 0;
            else if (r->state[i] != QLM_FREE || r->state[j] != QLM_FREE || !qlm_is_finite(r->cost))
                *entry = i == j && r->state[i] == QLM_UNIDENTIFIABLE ? QLM_INF : QLM_NAN;
        }
}

QLM_STATIC void qlm_deliver(const qlm_solver *restrict s, const qlm_errors *restrict e, int lane, const qlm_problem *p)
{
    const qlm_options *o = p->options;
    qlm_result *restrict r = p->result;
    const qlm_real cost = QLM_AT(s->at.cost, lane);
    qlm_real variance = 1;
    size_t dof = p->used - QLM_N;
    int i, j;
    QLM_UNROLL
    for (j = 0; j < QLM_N; j++) p->values[j] = QLM_AT(s->x[j], lane);
    if (p->rough) {
        *p->rough = cost;
        return;
    }
    memset(r->state, QLM_FREE, sizeof r->state);
    for (j = 0; !(e->all_free >> lane & 1) && j < QLM_N; j++) {
        const int on_bound = p->values[j] == p->lower[j] || p->values[j] == p->upper[j];
        if (qlm_is_fixed(p, j))
            r->state[j] = QLM_FIXED, dof++;
        else if (!(qlm_bits(s->movable[j]) >> lane & 1))
            r->state[j] = on_bound ? QLM_BOUND : QLM_UNIDENTIFIABLE;
        else if (e->unidentifiable[j] >> lane & 1)
            r->state[j] = QLM_UNIDENTIFIABLE;
    }
    if (!o->absolute_sigma && (int)o->loss != QLM_POISSON) variance = dof ? cost / (qlm_real)(ptrdiff_t)dof : QLM_NAN;
    QLM_UNROLL
    for (i = 0; i < QLM_N; i++) {
        QLM_UNROLL
        for (j = 0; j <= i; j++) {
            const qlm_real entry = variance * QLM_AT(e->inverse[QLM_IJ(i, j)], lane);
            r->covariance[i * QLM_N + j] = entry;
            r->covariance[j * QLM_N + i] = entry;
        }
    }
    r->cost = cost;
    r->sse = QLM_AT(s->at.sse, lane);
    r->points = p->used;
    r->dof = dof;
    r->iterations = (int)QLM_AT(s->iterations, lane);
    r->status = (qlm_status)(int)QLM_AT(s->status, lane);
    if (p->failures && r->status) ++*p->failures;
    if (!(e->all_free >> lane & 1 && qlm_is_finite(cost))) qlm_blank_errors(r);
}
