/* ---- Bounds and fixed values. A parameter is held by making its two bounds equal ---- */

QLM_INLINE qlm_real qlm_lower_bound(const qlm_problem *p, int j) { return p->lower[j]; }
QLM_INLINE qlm_real qlm_upper_bound(const qlm_problem *p, int j) { return p->upper[j]; }
QLM_INLINE int qlm_is_fixed(const qlm_problem *p, int j) { return p->options->fixed[j] || p->lower[j] == p->upper[j]; }
QLM_INLINE int qlm_is_on_bound(const qlm_problem *p, int j, qlm_real x) { return x == p->lower[j] || x == p->upper[j]; }
QLM_INLINE int qlm_is_allowed(const qlm_problem *p, int j, qlm_real x) { return p->lower[j] <= x && x <= p->upper[j]; }

QLM_INLINE qlm_real qlm_nearest_allowed(const qlm_problem *p, int j, qlm_real x)
{
    return x < p->lower[j] ? p->lower[j] : x > p->upper[j] ? p->upper[j] : x;
}

/* Equal bounds fix a parameter wherever it starts. */
QLM_INLINE qlm_real qlm_start(const qlm_problem *p, int j)
{
    return p->lower[j] == p->upper[j] && !p->options->fixed[j] ? p->lower[j] : p->start[j];
}

/* The bounds, with a fixed value as both. */
QLM_INLINE qlm_real qlm_lowest(const qlm_problem *p, int j) { return p->options->fixed[j] ? p->start[j] : p->lower[j]; }
QLM_INLINE qlm_real qlm_highest(const qlm_problem *p, int j)
{
    return p->options->fixed[j] ? p->start[j] : p->upper[j];
}

QLM_INLINE void qlm_use_bounds(qlm_problem *p, const qlm_real *lower, const qlm_real *upper)
{
    p->lower = lower;
    p->upper = upper;
}

QLM_INLINE void qlm_fix_nothing(qlm_options *o) { memset(o->fixed, 0, sizeof o->fixed); }

QLM_INLINE void qlm_load_bounds(const qlm_problem *p, qlm_solver *s)
{
    int j;
    for (j = 0; j < QLM_N; j++) {
        s->lower[j] = qlm_splat(qlm_lowest(p, j));
        s->upper[j] = qlm_splat(qlm_highest(p, j));
    }
}

QLM_INLINE void qlm_load_lane_bounds(const qlm_problem *p, qlm_solver *s, int j, int lane)
{
    QLM_AT(s->lower[j], lane) = qlm_lowest(p, j);
    QLM_AT(s->upper[j], lane) = qlm_highest(p, j);
}

QLM_INLINE void qlm_hold_still(qlm_solver *s, int j) { s->lower[j] = s->upper[j] = s->x[j]; }
QLM_INLINE qlm_mask qlm_is_held(const qlm_solver *s, int j) { return qlm_eq(s->lower[j], s->upper[j]); }
QLM_INLINE qlm_mask qlm_is_cut(const qlm_solver *s) { return s->cut; }
QLM_INLINE void qlm_forget_cut(qlm_solver *s, qlm_mask lanes) { s->cut &= ~lanes; }

QLM_INLINE qlm_mask qlm_touches(const qlm_solver *s, int j)
{
    return qlm_eq(s->x[j], s->lower[j]) | qlm_eq(s->x[j], s->upper[j]);
}

QLM_INLINE qlm_mask qlm_is_inside(const qlm_solver *s, int j, qlm_lane x)
{
    return qlm_le(s->lower[j], x) & qlm_le(x, s->upper[j]);
}

/* Whether parameter j is on a bound, and the cost does not fall away from it. */
QLM_INLINE qlm_mask qlm_is_pressed(const qlm_solver *s, int j)
{
    const qlm_lane zero = qlm_splat(0), g = s->at.g[j];
    return (qlm_le(s->x[j], s->lower[j]) & qlm_le(zero, g)) | (qlm_le(s->upper[j], s->x[j]) & qlm_le(g, zero));
}

/* As much of a way from `from` as stays inside the bounds. */
QLM_INLINE qlm_lane qlm_clip(const qlm_solver *s, int j, qlm_lane from, qlm_lane way)
{
    return qlm_lower(qlm_higher(way, s->lower[j] - from), s->upper[j] - from);
}

/* The active set: a parameter on a bound stays there if the step would take it out. Returns whether any would. */
QLM_INLINE int qlm_stop_leavers(const qlm_solver *s, const qlm_step *step, qlm_mask live, qlm_mask *movable)
{
    const qlm_lane zero = qlm_splat(0);
    qlm_mask stopped = QLM_NONE;
    int j;
    QLM_UNROLL
    for (j = 0; j < QLM_N; j++) {
        const qlm_mask leaving = live & movable[j] &
                                 ((qlm_le(s->x[j], s->lower[j]) & qlm_lt(step->p[j], zero)) |
                                  (qlm_le(s->upper[j], s->x[j]) & qlm_lt(zero, step->p[j])));
        movable[j] &= ~leaving;
        stopped |= leaving;
    }
    return qlm_any(stopped);
}

/* Shortens the step to end at the first bound that it meets. The first time it stops just short: a model
   is often degenerate on a bound (a height of 0), and the next step may well turn away. */
QLM_STATIC qlm_lane qlm_cut_at_bounds(qlm_solver *s, const qlm_step *step, qlm_lane part, qlm_mask live)
{
    qlm_lane room[QLM_N], wall[QLM_N], shortest = part;
    qlm_mask cut, again = s->cut;
    int j;
    for (j = 0; j < QLM_N; j++) {
        wall[j] = qlm_select(qlm_lt(step->p[j], qlm_splat(0)), s->lower[j], s->upper[j]);
        room[j] = qlm_abs((wall[j] - s->x[j]) / step->p[j]);
        shortest = qlm_lower(room[j], shortest);
    }
    cut = live & qlm_lt(shortest, part);
    part = qlm_select(cut, qlm_select(again, shortest, QLM_R(0.9) * shortest), part);
    for (j = 0; j < QLM_N; j++) {
        qlm_set(&s->trial[j], cut, qlm_select(qlm_le(room[j], part), wall[j], s->x[j] + part * step->p[j]));
        s->trial[j] = qlm_lower(qlm_higher(s->trial[j], s->lower[j]), s->upper[j]);
    }
    s->cut = cut;
    return part;
}

/* Brings back a trial that this part of the step has taken outside. Returns the part that is left. */
QLM_INLINE qlm_lane qlm_keep_inside(qlm_solver *s, const qlm_step *step, qlm_lane part)
{
    qlm_mask outside = QLM_NONE;
    int j;
    QLM_UNROLL
    for (j = 0; j < QLM_N; j++) outside |= qlm_lt(s->trial[j], s->lower[j]) | qlm_lt(s->upper[j], s->trial[j]);
    if (qlm_any(outside)) return qlm_cut_at_bounds(s, step, part, outside);
    s->cut = QLM_NONE;
    return part;
}
