/* ---- The verdict on a doubtful ending, and the whole course of a single fit ---- */

QLM_COLD void qlm_run_again(const qlm_problem *p, qlm_solver *s)
{
    int j;
    if ((int)p->options->method != QLM_ADAPTIVE)
        for (j = 0; j < QLM_N; j++) s->q[j] = qlm_splat(p->options->q[j]);
    qlm_resume(s, QLM_ALL);
    qlm_run(p, s);
}

/* Lets the other parameters converge while the blocked ones stand still. Returns that run's status. */
QLM_COLD int qlm_run_without(const qlm_problem *p, qlm_solver *s, const unsigned char *blocked)
{
    int j, status;
    for (j = 0; j < QLM_N; j++)
        if (blocked[j]) s->lower[j] = s->upper[j] = s->x[j];
    qlm_run_again(p, s);
    status = (int)qlm_first(s->status);
    qlm_load_bounds(p, s);
    if (status != QLM_INTERRUPTED) qlm_run_again(p, s);
    return status;
}

/* Whether huge terms cancel, as they do far down a valley that leads to infinity, so that rounding hides a misfit
   or a fall that is still there. */
QLM_COLD int qlm_is_drowned(const qlm_solver *s, qlm_real tolerance)
{
    const qlm_real cost = qlm_first(s->at.cost), data = qlm_first(s->largest_observation * s->root_points);
    const qlm_real noise = qlm_first(s->noise);
    int j;
    if (!(s->careful && data > 0 && qlm_first(s->size) > QLM_R(1e4) * data * data && cost > QLM_R(1e-6) * data * data))
        return 0;
    for (j = 0; j < QLM_N; j++)
        if (qlm_any(s->movable[j] & qlm_eq(s->newton.inverse[j], qlm_splat(0))) &&
            QLM_EPS * qlm_first(s->size) > QLM_R(1e-7) * data * data)
            return 1;
    return noise > cost / 4 || qlm_first(s->newton_fall) > 16 * noise + (tolerance + QLM_R(1e-6)) * cost;
}

QLM_COLD int qlm_verdict(const qlm_problem *p, qlm_solver *s)
{
    const qlm_options *o = p->options;
    const int adaptive = (int)o->method == QLM_ADAPTIVE;
    int j, round;
    for (round = 0;; round++) {
        int status = (int)qlm_first(s->status);
        const int unmoved = qlm_first(s->iterations) == 0 && !p->warm;
        const qlm_real cost = qlm_first(s->at.cost);
        const int spent = round > 8 + 2 * QLM_N || qlm_first(s->iterations) >= (qlm_real)o->max_iterations;
        qlm_findings found;
        int kink;
        if (status == QLM_INTERRUPTED || !qlm_is_finite(cost)) return status;
        if (!s->careful && p->has_root && (status == QLM_STALLED || qlm_any(qlm_is_ill(s)))) {
            s->careful = 1;
            qlm_run_again(p, s);
            continue;
        }
        if (s->careful) {
            const qlm_real observed = qlm_first(s->largest_observation);
            const qlm_real largest = observed == 0 && unmoved ? qlm_first(s->largest_residual) : observed;
            if (largest > 0 && largest < QLM_SMALLEST_DATA) return QLM_OUT_OF_RANGE;
        }
        if (status == QLM_MAX_ITERATIONS || (!adaptive && status != QLM_CONVERGED)) return status;
        if (qlm_first(s->at.sse) <= o->sse_tolerance) return QLM_CONVERGED;
        if (status == QLM_CONVERGED && (adaptive || !s->uses_q) && qlm_is_drowned(s, o->tolerance)) return QLM_STALLED;
        if (cost <= 4 * qlm_first(s->noise) + QLM_TINY) return QLM_CONVERGED;
        kink = status == QLM_STALLED ? qlm_follow_kink(p, s) : QLM_LEVEL;
        if (kink == QLM_RISES) status = QLM_CONVERGED;
        if (kink == QLM_FALLS ||
            qlm_probe(p, s, status != QLM_CONVERGED || (unmoved && (adaptive || !s->uses_q)), &found)) {
            if (!adaptive) return QLM_FLAT;
            if (spent) return round > 8 + 2 * QLM_N ? QLM_STALLED : QLM_MAX_ITERATIONS;
            for (j = 0; j < QLM_N; j++) s->x[j] = s->trial[j];
            s->iterations += QLM_R(1.0);
            qlm_run_again(p, s);
            continue;
        }
        if (status != QLM_CONVERGED) {
            const qlm_real margin = 8 * qlm_first(s->noise);
            const int rest = spent ? status : qlm_run_without(p, s, found.blocked);
            if (rest == QLM_INTERRUPTED) return rest;
            if (qlm_first(s->at.cost) < cost - margin) continue;
            /* One kink, with the cost rising on both sides and all else converged, is a minimum. */
            if (rest != QLM_CONVERGED || found.kinks > 1 || found.wall) return found.plateau ? QLM_FLAT : status;
        }
        return found.plateau ? QLM_FLAT : QLM_CONVERGED;
    }
}

/* Fits a problem whose data has passed qlm_check_data, and writes its result. */
QLM_STATIC void qlm_fit_checked(const qlm_problem *p)
{
    const int refusal = qlm_check_start(p);
    qlm_solver s;
    qlm_errors errors;
    int j;
    if (refusal) {
        qlm_refuse(p, refusal);
        return;
    }
    qlm_clear_solver(&s, p->options);
    for (j = 0; j < QLM_N; j++) s.x[j] = qlm_splat(qlm_start(p, j));
    qlm_load_bounds(p, &s);
    s.root_points = qlm_splat(QLM_LIBM(sqrt)((qlm_real)(ptrdiff_t)p->used));
    qlm_begin(&s, p->options, QLM_ALL);
    qlm_run(p, &s);
    if (!p->rough && qlm_any(qlm_is_doubtful(&s, p->warm))) s.status = qlm_splat((qlm_real)qlm_verdict(p, &s));
    qlm_invert(&s, &errors);
    qlm_deliver(&s, &errors, 0, p);
}

QLM_STATIC void qlm_fit_one(qlm_problem *p)
{
    const int refusal = qlm_check_data(p, NULL);
    if (refusal)
        qlm_refuse(p, refusal);
    else
        qlm_fit_checked(p);
}
