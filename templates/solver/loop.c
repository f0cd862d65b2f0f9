/* ---- One turn of the q-Levenberg-Marquardt loop: judge the trial, test for the end, propose the next ---- */

/* Steps in which the normal equations may lose a column, as they do at a start of zeros, before passes turn careful. */
#define QLM_MOST_LOSSES 16
/* A fall is foreseen if it is within this share of the prediction, as that of a linear parameter is. */
#define QLM_FORESEEN QLM_R(1e-4)

/* More's rule for the radius. */
QLM_INLINE void qlm_adjust(qlm_solver *s, qlm_lane fall, qlm_mask accepted, qlm_mask stepped)
{
    const qlm_mask fair = accepted & (s->blind | qlm_le(QLM_R(0.25) * s->predicted, fall));
    const qlm_mask good =
        stepped & fair & (qlm_eq(s->damping, qlm_splat(0)) | qlm_le(QLM_R(0.75) * s->predicted, fall));
    const qlm_mask poor = stepped & ~fair;
    qlm_set(&s->radius, good,
            qlm_select(qlm_is_cut(s), qlm_higher(s->length + s->length, s->radius), s->length + s->length));
    qlm_set(&s->damping, good, QLM_R(0.5) * s->damping);
    if (qlm_any(poor)) {
        /* Where a parabola through the two costs is lowest. */
        const qlm_lane lowest = s->descent / (s->descent + s->descent - fall);
        const qlm_lane shrink = qlm_lower(qlm_higher(lowest, qlm_splat(QLM_R(0.1))), qlm_splat(QLM_R(0.5)));
        qlm_set(&s->radius, poor, shrink * qlm_lower(s->length, s->radius));
        qlm_set(&s->damping, poor, s->damping / shrink);
    }
}

QLM_INLINE void qlm_accept(qlm_solver *s, const qlm_measurement *m, qlm_mask accepted)
{
    int j;
    qlm_set(&s->at.cost, accepted, m->system.cost);
    qlm_set(&s->at.sse, accepted, m->system.sse);
    qlm_set(&s->at.floored, accepted, m->system.floored);
    QLM_UNROLL
    for (j = 0; j < QLM_N; j++) {
        qlm_set(&s->x[j], accepted, s->trial[j]);
        qlm_set(&s->at.g[j], accepted, m->system.g[j]);
    }
    QLM_UNROLL
    for (j = 0; j < QLM_TRIANGLE; j++) qlm_set(&s->at.a[j], accepted, m->system.a[j]);
    if (s->careful && qlm_any(accepted)) {
        s->root = m->root;
        s->rounding = m->rounding;
        if (s->first_terms == 0) s->first_terms = qlm_first(m->rounding.residual + m->rounding.error / QLM_EPS);
        for (j = 0; j < QLM_N; j++) {
            qlm_set(&s->scale[j], qlm_ne(s->unit[j], s->trial_unit[j]), qlm_splat(0));
            s->unit[j] = s->trial_unit[j];
        }
    }
}

/* The scaled norm of x, whose units are not those of careful passes. */
QLM_COLD qlm_lane qlm_careful_size(const qlm_solver *s)
{
    qlm_lane x[QLM_N];
    int j;
    for (j = 0; j < QLM_N; j++) x[j] = qlm_select(s->movable[j], s->x[j] / s->unit[j], qlm_splat(0));
    return qlm_scaled_norm(s, x);
}

/* Takes the pass that the solver asked for, and leaves each lane done or with a new trial. */
QLM_INLINE void qlm_advance(qlm_solver *s, const qlm_options *o, const qlm_measurement *m)
{
    const int adaptive = qlm_is_adaptive(s), limit = s->limit;
    const qlm_lane zero = qlm_splat(0), one = qlm_splat(1), fall = s->at.cost - m->system.cost;
    const qlm_lane newton_before = s->newton_fall, noise_before = s->noise;
    qlm_lane pivots_before[QLM_N];
    qlm_mask stepped = ~(s->fresh | s->done), unscaled = QLM_NONE, poor, unforeseen, paused;
    qlm_mask finite = qlm_finite(m->system.cost), accepted, rejected, lost, converged, stalled, broken, stopped, live;
    int j;

    QLM_UNROLL
    for (j = 0; j < QLM_N; j++) finite &= qlm_le(m->system.a[QLM_IJ(j, j)], qlm_splat(QLM_HUGE)) | qlm_is_held(s, j);
    s->iterations += qlm_select(stepped, one, zero);
    poor = stepped & finite & qlm_lt(qlm_splat(QLM_EASY_ITERATIONS), s->iterations) &
           qlm_lt(s->iterations, qlm_splat((qlm_real)limit)) & qlm_lt(fall, QLM_R(0.75) * s->predicted);
    s->corrected = adaptive && qlm_any(poor) ? qlm_correct(s, m, poor) : QLM_NONE;
    stepped &= ~s->corrected;
    accepted = qlm_lt(adaptive ? QLM_R(1e-4) * s->predicted : zero, fall) & qlm_lt(zero, fall);
    accepted = s->fresh | (stepped & finite & (accepted | (s->blind & qlm_le(-fall, noise_before))));
    unforeseen =
        stepped & accepted & ~s->blind & qlm_lt(QLM_FORESEEN * s->predicted + s->noise, qlm_abs(fall - s->predicted));
    if (adaptive && qlm_any(unforeseen)) accepted &= ~(unforeseen & qlm_leaps(s));
    rejected = stepped & ~accepted;
    if (adaptive)
        qlm_adjust(s, fall, accepted, stepped);
    else
        qlm_adjust_published(s, o, accepted, stepped);
    qlm_accept(s, m, accepted);
    qlm_note_bent(s, accepted);
    QLM_UNROLL
    for (j = 0; j < QLM_N; j++) pivots_before[j] = s->newton.l[QLM_IJ(j, j)];
    lost = qlm_survey(s);
    qlm_rein_in(s, stepped & accepted & qlm_le(newton_before, noise_before));
    s->losses += qlm_select(lost & accepted, one, zero);
    if (!s->careful && qlm_any(lost)) unscaled = qlm_has_vanished(s);

    converged = qlm_le(s->newton_fall, o->tolerance * s->at.cost) |     /* nothing left to gain */
                qlm_le(s->newton_fall, (QLM_EPS * QLM_EPS) * s->size) | /* the step is below the last digit */
                qlm_le(s->at.sse, qlm_splat(o->sse_tolerance + QLM_TINY)) |
                /* Below the noise of the cost, steps are trusted for as long as they shrink. */
                (stepped & ~qlm_is_cut(s) & qlm_le(s->newton_fall, s->noise) & qlm_le(newton_before, noise_before) &
                 qlm_le(QLM_R(0.95) * newton_before, s->newton_fall));
    stalled = rejected & ~qlm_lt(noise_before, s->predicted);
    broken = s->fresh & ~finite;
    if (qlm_any(stalled)) converged |= stalled & ~qlm_is_real(s, s->newton_fall);
    if (!s->careful) unscaled = (unscaled | broken) & qlm_finite(s->at.cost);
    stopped = converged | stalled | broken | unscaled;
    live = ~(s->done | s->closing | s->corrected);
    s->done |= s->closing;
    s->closing = s->fresh = QLM_NONE;
    if (qlm_uses_q(s) && qlm_is_adaptive(s)) {
        s->fresh = qlm_narrow_q(s, stepped, live & (stopped | rejected));
        live &= ~s->fresh;
    }
    if (!s->careful) stopped |= qlm_lt(qlm_splat(QLM_MOST_LOSSES), s->losses);
    paused = qlm_le(qlm_splat((qlm_real)s->pause), s->iterations);
    if (qlm_any(live & paused)) paused &= qlm_is_creeping(s);
    stopped = live & (stopped | paused | qlm_le(qlm_splat((qlm_real)limit), s->iterations));
    if (qlm_any(stopped)) {
        qlm_lane status = qlm_splat(QLM_ILL_CONDITIONED);
        qlm_set(&status, paused, qlm_splat(QLM_PAUSED));
        qlm_set(&status, qlm_le(qlm_splat((qlm_real)limit), s->iterations), qlm_splat(QLM_MAX_ITERATIONS));
        qlm_set(&status, stalled, qlm_splat(QLM_STALLED));
        qlm_set(&status, converged, qlm_splat(QLM_CONVERGED));
        qlm_set(&status, broken, qlm_splat(QLM_NOT_FINITE));
        qlm_set(&status, unscaled, qlm_splat(QLM_UNSCALED));
        qlm_set(&s->status, stopped, status);
        qlm_set(&s->promise, stopped, s->newton_fall);
        if (!s->probing) qlm_note_fading(s, pivots_before, stopped & stepped & accepted);
        /* The covariance needs ordinary slopes, and the loss's own curvature. */
        s->closing =
            stopped & (qlm_is_bent(s) | (qlm_is_linear(o) || s->probing ? QLM_NONE : qlm_ne(s->at.floored, zero)));
        s->done |= stopped & ~s->closing;
        s->fresh |= s->closing;
        qlm_set_least(s, s->closing, 1);
        qlm_straighten(s, s->closing);
        live &= ~stopped;
    }
    if (adaptive && qlm_any(live & qlm_eq(s->radius, zero))) {
        /* The start's own size, unless that is too small to get anywhere. */
        const qlm_lane own = s->careful ? qlm_careful_size(s) : qlm_scaled_norm(s, s->x),
                       residual = qlm_sqrt(s->at.cost);
        qlm_set(&s->radius, qlm_eq(s->radius, zero), qlm_select(qlm_lt(QLM_R(1e-4) * residual, own), own, residual));
    }
    if (qlm_any(live))
        qlm_propose(s, live);
    else
        for (j = 0; j < QLM_N; j++) qlm_set(&s->trial[j], ~s->corrected, s->x[j]);
}
