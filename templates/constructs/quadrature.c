/* Needs: kronrod_tables */
/* ---- An integral over (0, 1) in each lane, with its slopes, by adaptive Gauss-Kronrod panels.
 *
 * A sweep goes from the middle out to each end in turn, so places near either keep their digits. The first sweep has
 * fixed panels, and mostly finds that they were enough. Later ones know the integral's size, and halve each panel until
 * its error is small beside that. What has not converged by the last is NaN. ---- */

#define QLM_NODES 17 /* 15, between the panel's two edges */
/* The widest panels. With the second, no place is over 0.0017 from a node, so a Gaussian that is 0.001 wide at half
   height cannot hide. float32 sees less of its tails. */
#define QLM_WIDE_PANEL QLM_R(1.0 / 8)
#define QLM_WARY_PANEL QLM_R(QLM_BY_TYPE(1.0 / 64, 1.0 / 32))
/* A last panel this narrow crowds its nodes towards the end as their squares, which makes 1/sqrt smooth. */
#define QLM_CROWDED_PANEL QLM_R(1.0 / 128)
/* An endless range has no scale, so panels are halved this far towards both its ends; further if all has been 0. */
#define QLM_ENDLESS_DEPTH QLM_R(QLM_BY_TYPE(1e-7, 1e-9))
#define QLM_EMPTY_DEPTH QLM_R(QLM_BY_TYPE(1e-15, 1e-40))
/* In half a sweep: enough for a thousand waves or the steepest singular end. A table's kinks need more. */
#define QLM_MOST_PANELS 1500
#define QLM_FOR_KINKS 10
#define QLM_PANELS_OF_A_JUMP 64
/* A search's wild probes get fewer. Each panel adds this much to its effort, about a quarter of what it costs. */
#define QLM_MOST_HURRIED_PANELS 300
#define QLM_PANEL_EFFORT (24 + 8 * QLM_N)
#define QLM_SWEEPS 4
/* The last two sweeps settle for more error, since rounding in the integrand may allow no less; but not past this. */
#define QLM_LOOSEST_RTOL QLM_R(QLM_BY_TYPE(3e-5, 1e-7))

/* What the formula shows: an endless range; that a peak may hide; and that it may have jumps or kinks. */
enum { QLM_ENDLESS = 1, QLM_WARY = 2, QLM_BROKEN = 4 };

/* The first is the value. */
typedef struct {
    qlm_lane size;         /* of the variable that this is the slope in */
    qlm_lane f[QLM_NODES]; /* the integrand */
    qlm_lane total;
    qlm_lane sum, mass, worst, scale; /* this sweep's integrals of f and |f|, and its largest error; the last's mass */
} qlm_component;

typedef struct {
    qlm_lane place[2][QLM_NODES]; /* from this half's end, and from the other */
    qlm_lane from, width;         /* of the panel, which runs towards the end */
    qlm_mask open, live;          /* the lanes that need this sweep, and those still in this half of it */
    qlm_component *parts;
    uint64_t *effort;
    qlm_real rtol, atol, widest, most;
    int count, endless, sweep, half, panels;
} qlm_quadrature;

QLM_INLINE qlm_mask qlm_is_crowded(const qlm_quadrature *q)
{
    return qlm_eq(q->width, q->from) & qlm_le(q->width, qlm_splat(QLM_CROWDED_PANEL));
}

QLM_STATIC void qlm_place_nodes(qlm_quadrature *q)
{
    const qlm_lane depth = qlm_select(qlm_eq(q->parts->mass + q->parts->scale, qlm_splat(0)),
                                      qlm_splat(QLM_EMPTY_DEPTH), qlm_splat(QLM_ENDLESS_DEPTH));
    qlm_mask crowded;
    q->width =
        qlm_lower(q->width, q->endless ? qlm_select(qlm_lt(depth, q->from), QLM_R(0.5) * q->from, q->from) : q->from);
    crowded = qlm_is_crowded(q);
    for (int j = 0; j < QLM_NODES; j++) {
        const qlm_real share = qlm_kronrod_nodes[j];
        q->place[0][j] =
            (q->from - q->width) + q->width * qlm_select(crowded, qlm_splat(share * share), qlm_splat(share));
        q->place[1][j] = QLM_R(1) - q->place[0][j];
    }
}

QLM_INLINE void qlm_begin_half(qlm_quadrature *q, int half)
{
    q->half = half;
    q->panels = 0;
    q->live = q->open;
    q->from = QLM_L(0.5);
    q->width = qlm_splat(q->widest);
    for (int k = 0; !half && k < q->count; k++) q->parts[k].sum = q->parts[k].mass = q->parts[k].worst = qlm_splat(0);
    qlm_place_nodes(q);
}

QLM_STATIC void qlm_open_quadrature(qlm_quadrature *q, const qlm_pass *pass, qlm_component *parts, int count,
                                    int traits)
{
    q->widest = traits & QLM_WARY ? QLM_WARY_PANEL : QLM_WIDE_PANEL;
    q->most = pass->effort ? QLM_MOST_HURRIED_PANELS : QLM_MOST_PANELS;
    if (traits & QLM_BROKEN) q->most *= QLM_FOR_KINKS;
    q->parts = parts;
    q->effort = pass->effort;
    q->count = count;
    q->endless = traits & QLM_ENDLESS;
    q->rtol = pass->rtol > 4 * QLM_EPS ? pass->rtol : 4 * QLM_EPS;
    q->atol = pass->atol;
    q->sweep = 0;
    q->open = qlm_mask_of(pass->wanted);
    for (int k = 0; k < count; k++) parts[k].total = qlm_splat(QLM_NAN), parts[k].scale = qlm_splat(0);
    qlm_begin_half(q, 0);
}

/* What one panel may get wrong. A slope that is all rounding is let off by how little its variable can do with it. */
QLM_INLINE qlm_lane qlm_allowance(const qlm_quadrature *q, int k)
{
    const qlm_component *value = q->parts, *own = value + k;
    const qlm_lane whole = q->rtol * qlm_higher(value->mass, value->scale) + q->atol;
    return k ? qlm_higher(whole / own->size, qlm_splat(0)) + q->rtol * qlm_higher(own->mass, own->scale) : whole;
}

/* A jump or a peak between an edge and its nearest node shows only at the edge. An edge may well have no value. */
QLM_INLINE qlm_lane qlm_surprise(qlm_lane edge, qlm_lane nearest, qlm_lane next)
{
    const qlm_lane step = qlm_abs(edge - nearest);
    return qlm_where(qlm_finite(edge) & qlm_lt(qlm_abs(nearest - next), step), step);
}

typedef struct {
    qlm_lane sum, mass, error;
} qlm_panel;

QLM_STATIC qlm_panel qlm_integrate_panel(const qlm_quadrature *q, const qlm_lane *f)
{
    const qlm_mask crowded = qlm_is_crowded(q);
    const qlm_real gap = qlm_kronrod_nodes[1];
    const int last = QLM_NODES - 1, bent = qlm_any(crowded);
    qlm_panel p = {qlm_splat(0), qlm_splat(0), qlm_splat(0)};
    qlm_lane end;
    for (int j = 1; j < last; j++) {
        const qlm_lane value = bent ? qlm_select(crowded, 2 * qlm_kronrod_nodes[j] * f[j], f[j]) : f[j];
        p.sum += qlm_kronrod_weights[j] * value;
        p.mass += qlm_kronrod_weights[j] * qlm_abs(value);
        p.error += qlm_kronrod_less_gauss[j] * value;
    }
    /* At an end that the integrand is seen to soar towards, its value there is only rounding. */
    end = qlm_where(~(crowded & qlm_lt(qlm_abs(f[2] + f[2]), qlm_abs(f[1]))), qlm_surprise(f[0], f[1], f[2]));
    end = qlm_select(crowded, gap * end, end);
    p.error = qlm_abs(p.error) + gap * (end + qlm_surprise(f[last], f[last - 1], f[last - 2]));
    p.sum *= q->width, p.mass *= q->width, p.error *= q->width;
    return p;
}

/* Far out on an endless range, parts of an integrand overflow where the whole has long been negligible. */
QLM_INLINE qlm_mask qlm_has_died_out(const qlm_quadrature *q)
{
    qlm_mask dead = qlm_lt(qlm_splat(0), q->parts->mass);
    for (int k = 0; k < q->count; k++)
        dead &= qlm_le(qlm_abs(q->parts[k].f[QLM_NODES - 1]) * q->from, qlm_allowance(q, k));
    return dead;
}

/* Gives the totals of the lanes that are done, and says whether any must sweep again. */
QLM_STATIC int qlm_end_sweep(qlm_quadrature *q)
{
    qlm_mask again = qlm_mask_of(0);
    for (int k = 0; k < q->count; k++) q->parts[k].scale = qlm_splat(0);
    for (int k = 0; k < q->count; k++) {
        qlm_component *part = q->parts + k;
        /* With some slack, as a panel was allowed its error by the last sweep's size. */
        const qlm_mask met = qlm_le(part->worst, QLM_R(4) * qlm_allowance(q, k)) & qlm_finite(part->sum);
        part->total = qlm_select(q->open, qlm_select(met, part->sum, qlm_splat(QLM_NAN)), part->total);
        again |= ~met;
    }
    for (int k = 0; k < q->count; k++) q->parts[k].scale = qlm_where(qlm_finite(q->parts[k].mass), q->parts[k].mass);
    q->open &= again;
    if (++q->sweep > 1 && q->rtol < QLM_LOOSEST_RTOL)
        q->rtol = 32 * q->rtol < QLM_LOOSEST_RTOL ? 32 * q->rtol : QLM_LOOSEST_RTOL;
    return qlm_any(q->open) && q->sweep < QLM_SWEEPS;
}

/* Ends this sweep for the lanes whose pace so far would take too many panels. In a search there is no other. */
QLM_INLINE void qlm_give_up(qlm_quadrature *q)
{
    const qlm_lane allowed = q->most * (QLM_R(1.0 / 16) + (QLM_R(1) - QLM_R(2) * q->from));
    const qlm_mask slow = q->live & qlm_lt(allowed, qlm_splat((qlm_real)++q->panels - QLM_PANELS_OF_A_JUMP));
    if (!qlm_any(slow)) return;
    for (int k = 0; k < q->count; k++) q->parts[k].sum = qlm_select(slow, qlm_splat(QLM_NAN), q->parts[k].sum);
    if (q->effort) q->open &= ~slow;
    q->live &= ~slow;
}

/* Takes the integrands at the nodes, and places the next. Returns 0 once the totals are there. */
QLM_STATIC int qlm_take_panel(qlm_quadrature *q)
{
    const qlm_lane zero = qlm_splat(0), half = QLM_R(0.5) * q->width;
    qlm_mask rough = qlm_mask_of(0), undefined = rough, taken;
    /* Each panel's figures wait in the places of its first nodes. */
    for (int k = 0; k < q->count; k++) {
        qlm_component *part = q->parts + k;
        const qlm_panel p = qlm_integrate_panel(q, part->f);
        const qlm_mask fresh = ~qlm_finite(p.sum) & qlm_finite(part->sum) & qlm_finite(q->parts->sum);
        part->f[0] = p.sum, part->f[1] = p.mass, part->f[2] = p.error;
        undefined |= fresh;
        if (q->sweep)
            rough |= fresh | (qlm_finite(part->sum) & qlm_lt(qlm_allowance(q, k) + q->rtol * p.mass, p.error));
    }
    if (q->endless && q->half && qlm_any(undefined)) q->live &= ~(undefined & qlm_has_died_out(q));
    rough &= qlm_lt(64 * QLM_EPS * q->from, half) & qlm_lt(qlm_splat(QLM_TINY / QLM_EPS), half);
    if (q->effort) *q->effort += QLM_PANEL_EFFORT * qlm_count(q->live);
    qlm_give_up(q);
    taken = q->live & ~rough;
    for (int k = 0; k < q->count; k++) {
        qlm_component *part = q->parts + k;
        part->sum += qlm_where(taken, part->f[0]);
        part->mass += qlm_where(taken, part->f[1]);
        part->worst = qlm_higher(qlm_where(taken, part->f[2]), part->worst);
    }
    q->from -= qlm_where(taken, q->width);
    q->live &= qlm_lt(zero, q->from) & (q->sweep ? qlm_finite(q->parts->sum) : q->live);
    q->width = qlm_select(taken, qlm_lower(q->width + q->width, qlm_splat(q->widest)), half);
    /* A lane that waits for the others stays where its integrand is cheap. */
    q->from = qlm_select(q->live, q->from, QLM_L(0.5));
    q->width = qlm_select(q->live, q->width, qlm_splat(q->widest));
    if (qlm_any(q->live))
        qlm_place_nodes(q);
    else if (!q->half || qlm_end_sweep(q))
        qlm_begin_half(q, !q->half);
    else
        return 0;
    return 1;
}
