/* ---- One turn of the q-Levenberg-Marquardt loop: judge the trial, test for the end, propose the next ---- */

/* Steps in which the normal equations may lose a column, as they do at a start of zeros, before passes turn careful. */
#define QLM_MOST_LOSSES 16
/* A fall is foreseen if it is within this share of the prediction, as that of a linear parameter is. */
#define QLM_FORESEEN QLM_R(1e-4)

/* More's rule for the radius, the published one for the damping, and halving for the two limits. */
QLM_INLINE void qlm_adjust(qlm_solver *s, const qlm_options *o, qlm_lane fall, qlm_mask accepted, qlm_mask stepped)
{
    if (s->method == QLM_ADAPTIVE) {
        const qlm_mask fair = accepted & (s->blind | qlm_le(QLM_R(0.25) * s->predicted, fall));
        const qlm_mask good =
            stepped & fair & (qlm_eq(s->damping, qlm_splat(0)) | qlm_le(QLM_R(0.75) * s->predicted, fall));
        const qlm_mask poor = stepped & ~fair;
        qlm_set(&s->radius, good,
                qlm_select(s->cut, qlm_higher(s->length + s->length, s->radius), s->length + s->length));
        qlm_set(&s->damping, good, QLM_R(0.5) * s->damping);
        if (qlm_any(poor)) {
            /* Where a parabola through the two costs is lowest. */
            const qlm_lane lowest = s->descent / (s->descent + s->descent - fall);
            const qlm_lane shrink = qlm_lower(qlm_higher(lowest, qlm_splat(QLM_R(0.1))), qlm_splat(QLM_R(0.5)));
            qlm_set(&s->radius, poor, shrink * qlm_lower(s->length, s->radius));
            qlm_set(&s->damping, poor, s->damping / shrink);
        }
    } else if (s->method == QLM_PAPER) {
        qlm_set(&s->damping, stepped,
                s->damping * qlm_select(accepted, qlm_splat(o->decrease), qlm_splat(o->increase)));
    } else {
        s->radius = qlm_select(accepted, qlm_splat(1), QLM_R(0.5) * s->radius);
    }
}

QLM_INLINE void qlm_accept(qlm_solver *s, const qlm_measurement *m, qlm_mask accepted)
{
    int j;
    qlm_set(&s->at.cost, accepted, m->system.cost);
    qlm_set(&s->at.sse, accepted, m->system.sse);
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
    return again;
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
    const int method = s->method, limit = s->limit;
    const qlm_lane zero = qlm_splat(0), one = qlm_splat(1), fall = s->at.cost - m->system.cost;
    const qlm_lane newton_before = s->newton_fall, noise_before = s->noise;
    qlm_lane pivots_before[QLM_N];
    qlm_mask stepped = ~(s->fresh | s->done), unscaled = QLM_NONE, poor, unforeseen, paused;
    qlm_mask finite = qlm_finite(m->system.cost), accepted, rejected, lost, converged, stalled, broken, stopped, live;
    int j;

    QLM_UNROLL
    for (j = 0; j < QLM_N; j++)
        finite &= qlm_le(m->system.a[QLM_IJ(j, j)], qlm_splat(QLM_HUGE)) | qlm_eq(s->lower[j], s->upper[j]);
    s->iterations += qlm_select(stepped, one, zero);
    poor = stepped & finite & qlm_lt(qlm_splat(QLM_EASY_ITERATIONS), s->iterations) &
           qlm_lt(s->iterations, qlm_splat((qlm_real)limit)) & qlm_lt(fall, QLM_R(0.75) * s->predicted);
    s->corrected = method == QLM_ADAPTIVE && qlm_any(poor) ? qlm_correct(s, m, poor) : QLM_NONE;
    stepped &= ~s->corrected;
    accepted = qlm_lt(method == QLM_ADAPTIVE ? QLM_R(1e-4) * s->predicted : zero, fall) & qlm_lt(zero, fall);
    accepted = s->fresh | (stepped & finite & (accepted | (s->blind & qlm_le(-fall, noise_before))));
    unforeseen =
        stepped & accepted & ~s->blind & qlm_lt(QLM_FORESEEN * s->predicted + s->noise, qlm_abs(fall - s->predicted));
    if (method == QLM_ADAPTIVE && qlm_any(unforeseen)) accepted &= ~(unforeseen & qlm_leaps(s));
    rejected = stepped & ~accepted;
    qlm_adjust(s, o, fall, accepted, stepped);
    qlm_accept(s, m, accepted);
    if (s->uses_q) {
        qlm_mask bent = QLM_NONE;
        for (j = 0; j < QLM_N; j++) bent |= qlm_ne(s->q[j], one);
        s->bent = (s->bent & ~accepted) | (bent & accepted);
    }
    QLM_UNROLL
    for (j = 0; j < QLM_N; j++) pivots_before[j] = s->newton.l[QLM_IJ(j, j)];
    lost = qlm_survey(s);
    s->losses += qlm_select(lost & accepted, one, zero);
    if (!s->careful && qlm_any(lost)) unscaled = qlm_has_vanished(s);

    converged = qlm_le(s->newton_fall, o->tolerance * s->at.cost) |     /* nothing left to gain */
                qlm_le(s->newton_fall, (QLM_EPS * QLM_EPS) * s->size) | /* the step is below the last digit */
                qlm_le(s->at.sse, qlm_splat(o->sse_tolerance + QLM_TINY)) |
                /* Below the noise of the cost, steps are trusted for as long as they shrink. */
                (stepped & ~s->cut & qlm_le(s->newton_fall, s->noise) & qlm_le(newton_before, noise_before) &
                 qlm_le(QLM_R(0.95) * newton_before, s->newton_fall));
    stalled = rejected & ~qlm_lt(noise_before, s->predicted);
    broken = s->fresh & ~finite;
    if (qlm_any(stalled)) converged |= stalled & ~qlm_is_real(s, s->newton_fall);
    if (!s->careful) unscaled = (unscaled | broken) & qlm_finite(s->at.cost);
    stopped = converged | stalled | broken | unscaled;
    live = ~(s->done | s->closing | s->corrected);
    s->done |= s->closing;
    s->closing = s->fresh = QLM_NONE;
    if (s->uses_q && method == QLM_ADAPTIVE) {
        s->fresh = qlm_narrow_q(s, stepped, live & (stopped | rejected));
        qlm_set(&s->radius, s->fresh, zero);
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
        s->closing = stopped & ((int)o->loss == QLM_LINEAR || s->probing ? s->bent : QLM_ALL);
        s->done |= stopped & ~s->closing;
        s->fresh |= s->closing;
        qlm_set(&s->least, s->closing, qlm_splat(QLM_EPS));
        if (s->uses_q)
            for (j = 0; j < QLM_N; j++) qlm_set(&s->q[j], s->closing, one);
        live &= ~stopped;
    }
    if (method == QLM_ADAPTIVE && qlm_any(live & qlm_eq(s->radius, zero))) {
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
