/* ---- Choosing the next trial point: a step within the trust region ---- */

QLM_INLINE qlm_lane qlm_scaled_norm(const qlm_solver *s, const qlm_lane *p)
{
    qlm_lane sum = qlm_splat(0);
    int j;
    QLM_UNROLL
    for (j = 0; j < QLM_N; j++) sum += s->scale[j] * p[j] * p[j];
    return qlm_sqrt(sum);
}

/* Newton's correction to the damping, on 1/length, which is nearly linear in it. */
QLM_STATIC qlm_lane qlm_damping_correction(const qlm_solver *s, const qlm_factor *f, const qlm_lane *p, qlm_lane length)
{
    const qlm_lane inverse = QLM_R(1.0) / length;
    qlm_lane v[QLM_N];
    int j;
    QLM_UNROLL
    for (j = 0; j < QLM_N; j++) v[j] = s->scale[j] * p[j] * inverse;
    return (length - s->radius) / (s->radius * qlm_inverse_form(f, v));
}

/* More's search for the damping that brings the step within a tenth of the radius, in the `open` lanes. */
QLM_STATIC void qlm_damp_to_radius(const qlm_solver *s, const qlm_factor *newton, const qlm_mask *movable,
                                   qlm_mask open, qlm_step *step)
{
    const qlm_lane zero = qlm_splat(0);
    qlm_lane low = qlm_damping_correction(s, newton, step->p, step->length), high = zero, damping;
    qlm_mask full_rank = qlm_finite(low);
    int j, round;
    for (j = 0; j < QLM_N; j++) {
        const qlm_mask counts = movable[j] & qlm_lt(qlm_splat(QLM_TINY), s->at.a[QLM_IJ(j, j)]);
        high += qlm_select(counts, s->at.g[j] / s->scale[j] * s->at.g[j], zero);
        full_rank &= ~counts | qlm_lt(zero, newton->inverse[j]);
    }
    high = qlm_sqrt(high) / s->radius;
    low = qlm_select(full_rank, low, zero);
    damping = qlm_lower(qlm_higher(s->damping, low), high);
    for (round = 0; round < 10 && qlm_any(open); round++) {
        qlm_lane diagonal[QLM_N], p[QLM_N], length, descent, excess;
        qlm_factor f;
        damping = qlm_select(qlm_lt(zero, damping), damping, high * QLM_R(0.001));
        QLM_UNROLL
        for (j = 0; j < QLM_N; j++) diagonal[j] = damping * s->scale[j];
        qlm_factorise(s, &f, movable, diagonal);
        qlm_solve(&f, p);
        length = qlm_scaled_norm(s, p);
        descent = qlm_descent(&f);
        QLM_UNROLL
        for (j = 0; j < QLM_N; j++) qlm_set(&step->p[j], open, p[j]);
        qlm_set(&step->damping, open, damping);
        qlm_set(&step->length, open, length);
        qlm_set(&step->descent, open, descent);
        qlm_set(&step->curvature, open, descent - damping * length * length);
        excess = length - s->radius;
        open &= ~qlm_le(qlm_abs(excess), QLM_R(0.1) * s->radius);
        /* Without full rank, even the least damping may fall short of the radius. */
        if (round >= 2) open &= ~(qlm_eq(low, zero) & qlm_lt(excess, zero));
        if (!qlm_any(open)) break;
        qlm_set(&low, qlm_lt(zero, excess), damping);
        qlm_set(&high, qlm_lt(excess, zero), damping);
        damping = qlm_lower(qlm_higher(damping + qlm_damping_correction(s, &f, p, length), low), high);
        high = qlm_select(qlm_lt(zero, damping), high, qlm_lower(high, step->damping));
    }
}

QLM_INLINE void qlm_method_step(const qlm_solver *s, const qlm_factor *newton, const qlm_mask *movable, qlm_mask live,
                                qlm_step *step)
{
    qlm_solve(newton, step->p);
    step->damping = qlm_splat(0);
    step->descent = step->curvature = qlm_descent(newton);
    step->length = qlm_scaled_norm(s, step->p);
    if (qlm_is_adaptive(s)) {
        const qlm_mask outside = live & ~qlm_le(step->length, QLM_R(1.1) * s->radius);
        if (qlm_any(outside)) qlm_damp_to_radius(s, newton, movable, outside, step);
    } else {
        qlm_published_step(s, movable, step);
    }
}

/* A straight step leaves a curved valley, and a trust region alone then creeps along it. So where the system
   at a poor trial promises it, one more step from there goes back in, and the two are judged as one. */
QLM_STATIC qlm_mask qlm_correct(qlm_solver *s, const qlm_measurement *m, qlm_mask poor)
{
    qlm_lane diagonal[QLM_N], way[QLM_N], p[QLM_N], promised;
    const qlm_lane zero = qlm_splat(0), fall = s->at.cost - m->system.cost;
    qlm_factor f;
    int j;
    poor &= ~(s->blind | qlm_is_cut(s) | qlm_is_bent(s)) & (qlm_lt(zero, s->damping) | qlm_lt(fall, zero));
    /* Corrections go on for as long as each mends most of what is left. */
    poor &= ~s->corrected | qlm_le(s->predicted - fall, QLM_R(0.25) * s->shortfall);
    for (j = 0; s->careful && j < QLM_N; j++) poor &= qlm_eq(s->unit[j], s->trial_unit[j]);
    if (!qlm_any(poor)) return poor;
    qlm_set(&s->shortfall, poor, s->predicted - fall);
    for (j = 0; j < QLM_N; j++) diagonal[j] = s->damping * s->scale[j];
    if (s->careful)
        qlm_factor_root(&f, &m->root, s->movable, diagonal, qlm_lost_share(s));
    else
        qlm_factor_normal(&f, &m->system, s->movable, diagonal);
    /* The damping acts on the whole way from x, so the second step goes no further along the valley. */
    for (j = 0; j < QLM_N; j++) {
        way[j] = (s->trial[j] - s->x[j]) / s->unit[j];
        p[j] = diagonal[j] * way[j];
    }
    qlm_inverse_form(&f, p);
    for (j = 0; j < QLM_N; j++) f.z[j] += f.inverse[j] * p[j];
    qlm_solve(&f, p);
    promised = m->system.cost * (1 - QLM_LOST) - qlm_descent(&f);
    for (j = 0; j < QLM_N; j++) promised -= diagonal[j] * p[j] * (p[j] + QLM_R(2.0) * way[j]);
    poor &= qlm_le(promised, s->at.cost - QLM_R(0.75) * s->predicted);
    poor &= qlm_le(qlm_scaled_norm(s, p), s->length);
    for (j = 0; j < QLM_N; j++) {
        p[j] = s->trial[j] + p[j] * s->unit[j];
        poor &= qlm_is_inside(s, j, p[j]);
    }
    for (j = 0; j < QLM_N; j++) qlm_set(&s->trial[j], poor, p[j]);
    return poor;
}

/* Sets `trial` in the live lanes. */
QLM_INLINE void qlm_propose(qlm_solver *s, qlm_mask live)
{
    const qlm_factor *newton = &s->newton;
    qlm_lane part = qlm_is_adaptive(s) || qlm_is_paper(s) ? qlm_splat(1) : s->radius;
    qlm_mask movable[QLM_N];
    qlm_factor narrowed;
    qlm_step step;
    int j;
    QLM_UNROLL
    for (j = 0; j < QLM_N; j++) movable[j] = s->movable[j];
    for (;;) {
        qlm_method_step(s, newton, movable, live, &step);
        if (!qlm_stop_leavers(s, &step, live, movable)) break;
        qlm_factorise(s, &narrowed, movable, NULL);
        newton = &narrowed;
    }
    for (j = 0; s->careful && j < QLM_N; j++) step.p[j] *= s->unit[j];
    QLM_UNROLL
    for (j = 0; j < QLM_N; j++)
        qlm_set(&s->trial[j], ~s->corrected, qlm_select(live & movable[j], s->x[j] + part * step.p[j], s->x[j]));
    part = qlm_keep_inside(s, &step, part);
    qlm_set(&s->damping, live, step.damping);
    qlm_set(&s->length, live, part * step.length);
    qlm_set(&s->descent, live, part * step.descent);
    qlm_set(&s->predicted, live, s->descent + s->descent - part * part * step.curvature);
    s->blind = qlm_le(s->newton_fall, s->noise) | (qlm_is_cut(s) & qlm_le(s->predicted, s->noise));
    if (qlm_is_paper(s)) s->blind &= qlm_is_cut(s);
}
