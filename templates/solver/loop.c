/* ---- One turn of the q-Levenberg-Marquardt loop: judge the trial, test for the end, propose the next ---- */

/* A squared cosine between a column and the residuals below which a stalled fit is at a stationary point. */
#define QLM_ORTHOGONAL (QLM_FLOAT32 ? QLM_R(2e-5) : QLM_R(4e-11))
/* An easy fit is over by now, and need not pay for qlm_correct. */
#define QLM_EASY_ITERATIONS 4

/* More's rule for the radius, the published one for the damping, and halving for the two limits. */
QLM_INLINE void qlm_adjust(qlm_solver *s, const qlm_options *o, qlm_lane fall, qlm_mask accepted, qlm_mask stepped)
{
    if ((int)o->method == QLM_ADAPTIVE) {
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
    } else if ((int)o->method == QLM_PAPER) {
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
        s->largest_observation = m->largest_observation;
        s->largest_residual = m->largest_residual;
    }
}

/* Works out what follows from `at`: the active set, the scale, the undamped step and the rounding level.
   Returns the lanes where rounding cost the factor a column. */
QLM_INLINE qlm_mask qlm_survey(qlm_solver *s)
{
    const qlm_lane zero = qlm_splat(0);
    qlm_lane size = s->largest_observation * s->root_points;
    qlm_mask lost = QLM_NONE;
    int j;
    size *= size;
    QLM_UNROLL
    for (j = 0; j < QLM_N; j++) {
        const qlm_lane a = s->at.a[QLM_IJ(j, j)], g = s->at.g[j];
        const qlm_mask usable = qlm_lt(s->lower[j], s->upper[j]) & qlm_le(a, qlm_splat(QLM_HUGE));
        const qlm_mask pressed =
            (qlm_le(s->x[j], s->lower[j]) & qlm_le(zero, g)) | (qlm_le(s->upper[j], s->x[j]) & qlm_le(g, zero));
        s->movable[j] = usable & ~pressed;
        qlm_set(&s->scale[j], usable, qlm_higher(a, s->scale[j]));
        size += qlm_select(s->movable[j], a * s->x[j] * s->x[j], zero);
    }
    qlm_factorise(s, &s->newton, s->movable, NULL);
    QLM_UNROLL
    for (j = 0; j < QLM_N; j++) lost |= s->movable[j] & qlm_eq(s->newton.inverse[j], zero);
    s->newton_fall = qlm_descent(&s->newton);
    s->size = qlm_lower(size, qlm_splat(QLM_HUGE));
    /* The error of the summation, and that of each residual, which is about eps times its terms. */
    s->noise = QLM_EPS * (s->at.cost * (QLM_R(8.0) + QLM_R(0.25) * s->root_points) + (4 * QLM_EPS) * s->size +
                          QLM_R(4.0) * qlm_sqrt(s->at.cost) * qlm_sqrt(s->size) / s->root_points);
    return lost;
}

/* Whether moving parameter j alone promises a fall that the cost could show. */
QLM_INLINE qlm_mask qlm_is_pulled(const qlm_solver *s, int j)
{
    const qlm_lane fall = s->at.g[j] / s->at.a[QLM_IJ(j, j)] * s->at.g[j];
    return s->movable[j] & qlm_lt(QLM_R(4.0) * s->noise + QLM_ORTHOGONAL * s->at.cost, fall);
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

/* Takes the pass that the solver asked for, and leaves each lane done or with a new trial. */
QLM_STATIC void qlm_advance(qlm_solver *s, const qlm_options *o, const qlm_measurement *m)
{
    const int method = (int)o->method, limit = o->max_iterations < 10000000 ? o->max_iterations : 10000000;
    const qlm_lane zero = qlm_splat(0), one = qlm_splat(1), fall = s->at.cost - m->system.cost;
    const qlm_lane newton_before = s->newton_fall, noise_before = s->noise;
    qlm_mask stepped = ~(s->fresh | s->done), poor;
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
    rejected = stepped & ~accepted;
    qlm_adjust(s, o, fall, accepted, stepped);
    qlm_accept(s, m, accepted);
    if (s->uses_q) {
        qlm_mask bent = QLM_NONE;
        for (j = 0; j < QLM_N; j++) bent |= qlm_ne(s->q[j], one);
        s->bent = (s->bent & ~accepted) | (bent & accepted);
    }
    lost = qlm_survey(s);
    s->losses += qlm_select(lost & accepted, one, zero);

    converged = qlm_le(s->newton_fall, o->tolerance * s->at.cost) |     /* nothing left to gain */
                qlm_le(s->newton_fall, (QLM_EPS * QLM_EPS) * s->size) | /* the step is below the last digit */
                qlm_le(s->at.sse, qlm_splat(o->sse_tolerance + QLM_TINY)) |
                /* Below the noise of the cost, steps are trusted for as long as they shrink. */
                (stepped & ~s->cut & qlm_le(s->newton_fall, s->noise) & qlm_le(newton_before, noise_before) &
                 qlm_le(QLM_R(0.95) * newton_before, s->newton_fall));
    stalled = rejected & ~qlm_lt(noise_before, s->predicted);
    broken = s->fresh & ~finite;
    if (qlm_any(stalled)) {
        /* Where J is singular at a minimum, the Gauss-Newton step promises a fall that is not there. */
        qlm_mask pulled = QLM_NONE;
        for (j = 0; j < QLM_N; j++) pulled |= qlm_is_pulled(s, j);
        converged |= stalled & ~pulled;
    }
    stopped = converged | stalled | broken;
    live = ~(s->done | s->closing | s->corrected);
    s->done |= s->closing;
    s->closing = s->fresh = QLM_NONE;
    if (s->uses_q && method == QLM_ADAPTIVE) {
        s->fresh = qlm_narrow_q(s, stepped, live & (stopped | rejected));
        qlm_set(&s->radius, s->fresh, zero);
        live &= ~s->fresh;
    }
    if (!s->careful) stopped |= qlm_lt(qlm_splat(16), s->losses);
    stopped = live & (stopped | qlm_le(qlm_splat((qlm_real)limit), s->iterations));
    if (qlm_any(stopped)) {
        qlm_lane status = qlm_splat(QLM_ILL_CONDITIONED);
        qlm_set(&status, qlm_le(qlm_splat((qlm_real)limit), s->iterations), qlm_splat(QLM_MAX_ITERATIONS));
        qlm_set(&status, stalled, qlm_splat(QLM_STALLED));
        qlm_set(&status, converged, qlm_splat(QLM_CONVERGED));
        qlm_set(&status, broken, qlm_splat(QLM_NOT_FINITE));
        qlm_set(&s->status, stopped, status);
        /* The covariance needs ordinary slopes, and the loss's own curvature. */
        s->closing = stopped & ((int)o->loss == QLM_LINEAR ? s->bent : QLM_ALL);
        s->done |= stopped & ~s->closing;
        s->fresh |= s->closing;
        qlm_set(&s->least, s->closing, qlm_splat(QLM_EPS));
        if (s->uses_q)
            for (j = 0; j < QLM_N; j++) qlm_set(&s->q[j], s->closing, one);
        live &= ~stopped;
    }
    if (method == QLM_ADAPTIVE && qlm_any(live & qlm_eq(s->radius, zero))) {
        /* The start's own size, unless that is too small to get anywhere. */
        const qlm_lane own = qlm_scaled_norm(s, s->x), residual = qlm_sqrt(s->at.cost);
        qlm_set(&s->radius, qlm_eq(s->radius, zero), qlm_select(qlm_lt(QLM_R(1e-4) * residual, own), own, residual));
    }
    if (qlm_any(live))
        qlm_propose(s, o, live);
    else
        for (j = 0; j < QLM_N; j++) qlm_set(&s->trial[j], ~s->corrected, s->x[j]);
}
