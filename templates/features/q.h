/* ---- q other than 1, and the published methods ---- */

QLM_INLINE int qlm_is_adaptive(const qlm_solver *s) { return s->method == QLM_ADAPTIVE; }
QLM_INLINE int qlm_is_paper(const qlm_solver *s) { return s->method == QLM_PAPER; }
QLM_INLINE int qlm_uses_q(const qlm_solver *s) { return s->uses_q; }
QLM_INLINE int qlm_aims(const qlm_solver *s) { return s->aims; }
QLM_INLINE int qlm_is_aiming(const qlm_solver *s) { return s->aiming; }
QLM_INLINE qlm_mask qlm_is_bent(const qlm_solver *s) { return s->bent; }

QLM_INLINE int qlm_is_method_valid(const qlm_options *o)
{
    int j, good = (unsigned)o->method <= QLM_STEEPEST_DESCENT && o->damping >= 0 && o->increase > 1 &&
                  o->decrease > 0 && o->decrease < 1;
    for (j = 0; j < QLM_N; j++) good &= o->aim_q ? o->q[j] == 1 : o->q[j] >= 0 && qlm_is_finite(o->q[j]);
    return good && (!o->aim_q || (int)o->method == QLM_ADAPTIVE);
}

QLM_INLINE void qlm_drop_q(qlm_options *o)
{
    int j;
    for (j = 0; j < QLM_N; j++) o->q[j] = 1;
    o->aim_q = 0;
}

/* Leaves the adaptive method, at q = 1. */
QLM_INLINE void qlm_drop_method(qlm_options *o)
{
    o->method = (qlm_method)QLM_ADAPTIVE;
    qlm_drop_q(o);
}

QLM_INLINE void qlm_load_method(qlm_solver *s, const qlm_options *o)
{
    int j;
    s->method = (int)o->method;
    s->aims = o->aim_q;
    for (s->uses_q = j = 0; j < QLM_N; j++) s->uses_q |= o->q[j] != 1;
}

/* For the verdict's refits. */
QLM_INLINE void qlm_suspend_method(qlm_solver *s)
{
    s->method = QLM_ADAPTIVE;
    s->uses_q = s->aims = 0;
    s->bent = QLM_NONE;
}

QLM_INLINE void qlm_load_q(qlm_solver *s, const qlm_options *o, qlm_mask lanes)
{
    int j;
    for (j = 0; s->uses_q && j < QLM_N; j++) qlm_set(&s->q[j], lanes, qlm_splat(o->q[j]));
}

QLM_INLINE qlm_real qlm_first_damping(const qlm_options *o) { return (int)o->method == QLM_PAPER ? o->damping : 0; }

QLM_INLINE void qlm_straighten(qlm_solver *s, qlm_mask lanes)
{
    int j;
    for (j = 0; s->uses_q && j < QLM_N; j++) qlm_set(&s->q[j], lanes, qlm_splat(1));
}

QLM_INLINE const qlm_lane *qlm_offsets(const qlm_solver *s) { return s->h; }

/* The lanes whose trial is a whole undamped step, with a fall that the cost can confirm. */
QLM_INLINE qlm_mask qlm_is_aimable(const qlm_solver *s)
{
    return ~(s->fresh | s->done | s->corrected | s->blind | qlm_is_cut(s)) & qlm_eq(s->damping, qlm_splat(0));
}

/* Whether a pass at x, with probes at the trial, comes before the trial's own. Lanes that do not aim sit it out. */
QLM_INLINE int qlm_take_aim(qlm_solver *s)
{
    const qlm_mask lanes = qlm_is_aimable(s);
    int j;
    s->aiming = !s->aiming && !s->careful && qlm_any(lanes);
    for (j = 0; s->aiming && j < QLM_N; j++) s->h[j] = qlm_where(lanes, s->trial[j] - s->x[j]);
    return s->aiming;
}

/* The q of the step that has just been aimed. From 0 or across it, the probe is Hahn's shift, whose q is 1. */
QLM_INLINE qlm_real qlm_aimed_q(const qlm_solver *s, int j)
{
    const qlm_real x = qlm_first(s->x[j]), q = x == 0 ? 1 : 1 + qlm_first(s->h[j]) / x;
    return q < 0 ? 1 : q;
}

/* Puts the next pass's probes at q x, inside the bounds. Returns 0 if ordinary slopes will do; but in a batch the kind
   of slopes must not depend on a fit's neighbours. */
QLM_INLINE int qlm_place_probes(qlm_solver *s, int alone)
{
    int j, ordinary = alone;
    if (s->aims) return qlm_take_aim(s);
    if (!s->uses_q) return 0;
    for (j = 0; j < QLM_N; j++) {
        s->h[j] = qlm_clip(s, j, s->trial[j], (s->q[j] - QLM_R(1.0)) * s->trial[j]);
        ordinary &= qlm_first(s->q[j]) == 1;
    }
    return !ordinary;
}

QLM_INLINE void qlm_model_rows(const qlm_pass *pass, const qlm_loose *const *columns, size_t count, qlm_lane *rows)
{
    if (pass->h)
        qlm_q_slopes(pass, columns, count, rows);
    else
        qlm_slopes(pass, columns, count, rows);
}

QLM_INLINE void qlm_note_bent(qlm_solver *s, qlm_mask accepted)
{
    qlm_mask bent = QLM_NONE;
    int j;
    if (!s->uses_q) return;
    for (j = 0; j < QLM_N; j++) bent |= qlm_ne(s->q[j], qlm_splat(1));
    s->bent = (s->bent & ~accepted) | (bent & accepted);
}

/* The adaptive method takes q a part of the way to 1 at each step, and all the way when a step fails or the
   fit would end. Returns the lanes that must now measure their ordinary slopes. */
QLM_COLD qlm_mask qlm_narrow_q(qlm_solver *s, qlm_mask stepped, qlm_mask in_trouble)
{
    const qlm_mask again = s->bent & in_trouble;
    int j;
    for (j = 0; j < QLM_N; j++) {
        const qlm_lane gap = QLM_R(0.25) * (s->q[j] - QLM_R(1.0));
        qlm_set(&s->q[j], stepped, QLM_R(1.0) + gap);
        qlm_set(&s->q[j], again | (stepped & qlm_lt(qlm_abs(gap), qlm_splat(QLM_R(1e-3)))), qlm_splat(1));
    }
    qlm_set(&s->radius, again, qlm_splat(0));
    return again;
}

/* Along -g, to the lowest point of the quadratic model. */
QLM_COLD void qlm_steepest_step(const qlm_solver *s, const qlm_mask *movable, qlm_step *step)
{
    const qlm_lane zero = qlm_splat(0);
    qlm_lane largest = qlm_splat(QLM_TINY), slope = zero, curvature = zero, length;
    int i, j;
    for (j = 0; j < QLM_N; j++) {
        step->p[j] = qlm_select(movable[j], -s->at.g[j], zero);
        largest = qlm_higher(qlm_abs(step->p[j]), largest);
    }
    for (i = 0; i < QLM_N; i++) {
        step->p[i] /= largest;
        slope += step->p[i] * step->p[i] * largest;
        for (j = 0; j <= i; j++) {
            const qlm_lane term =
                qlm_select(movable[i] & movable[j], s->at.a[QLM_IJ(i, j)], zero) * step->p[i] * step->p[j];
            curvature += i == j ? term : term + term;
        }
    }
    length = qlm_select(qlm_lt(zero, curvature), slope / curvature, zero);
    for (j = 0; j < QLM_N; j++) step->p[j] *= length;
    step->descent = step->curvature = slope * length;
}

/* The published step: -(A + damping I)^-1 g. */
QLM_COLD void qlm_paper_step(const qlm_solver *s, const qlm_mask *movable, qlm_step *step)
{
    qlm_lane diagonal[QLM_N];
    qlm_factor f;
    int j;
    for (j = 0; j < QLM_N; j++) diagonal[j] = qlm_lower(s->damping * s->unit[j] * s->unit[j], qlm_splat(QLM_HUGE / 2));
    qlm_factorise(s, &f, movable, diagonal);
    qlm_solve(&f, step->p);
    step->damping = s->damping;
    step->descent = step->curvature = qlm_descent(&f);
    for (j = 0; j < QLM_N; j++) step->curvature -= diagonal[j] * step->p[j] * step->p[j];
}

/* Replaces the Gauss-Newton step with the method's own. */
QLM_INLINE void qlm_published_step(const qlm_solver *s, const qlm_mask *movable, qlm_step *step)
{
    if (s->method == QLM_PAPER) qlm_paper_step(s, movable, step);
    if (s->method == QLM_STEEPEST_DESCENT) qlm_steepest_step(s, movable, step);
}

/* The published rule for the damping, and halving of the step for the two limits. */
QLM_INLINE void qlm_adjust_published(qlm_solver *s, const qlm_options *o, qlm_mask accepted, qlm_mask stepped)
{
    if (s->method == QLM_PAPER)
        qlm_set(&s->damping, stepped,
                s->damping * qlm_select(accepted, qlm_splat(o->decrease), qlm_splat(o->increase)));
    else
        s->radius = qlm_select(accepted, qlm_splat(1), QLM_R(0.5) * s->radius);
}
