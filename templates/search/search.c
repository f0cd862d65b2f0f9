/* ---- From the pool to the answer: full fits on all the data, and the best of them ---- */

/* Whether a full fit should replace the best one so far. One that did not converge must be clearly lower. */
QLM_STATIC int qlm_is_better(const qlm_search *search, const qlm_real *values, const qlm_problem *p)
{
    const qlm_result *own = &search->scratch, *best = p->result;
    if (!qlm_is_finite(best->cost)) return qlm_is_finite(own->cost) || (int)best->status != QLM_NOT_FINITE;
    if (own->status && !best->status) return own->cost < QLM_R(0.95) * best->cost - search->pool.floor;
    if (!qlm_ties(own->cost, best->cost, QLM_TIE, search->pool.floor)) return own->cost < best->cost;
    if (!own->status != !best->status) return !own->status;
    return qlm_oddness(&search->sample, values) < qlm_oddness(&search->sample, p->values) - QLM_R(0.01);
}

/* The rounding error of a cost that should be 0. */
QLM_STATIC qlm_real qlm_cost_floor(qlm_sample *s)
{
    qlm_real sum = 0;
    size_t i;
    qlm_evaluate_probed(&s->problem, s->start, NULL, NULL, s->misfit, NULL, NULL);
    for (i = 0; i < s->problem.count * QLM_OUTPUTS; i++) {
        const qlm_real error = 16 * QLM_EPS * s->misfit[i] / s->sigma[i];
        if (qlm_is_finite(error * error)) sum += error * error;
    }
    return sum + QLM_TINY;
}

/* A start of NaN is unknown. */
QLM_ENTRY void qlm_search_one(qlm_problem *p)
{
    qlm_search search;
    qlm_sample *s = &search.sample;
    qlm_point point, minima[QLM_POOL + 1];
    qlm_real sse[QLM_POOL + 1];
    qlm_problem full;
    int i, j, found = 0, complete = 1, refusal = qlm_check_data(p, NULL);
    full = *p;
    full.start = full.values = point.x;
    full.result = &search.scratch;
    full.failures = NULL;
    for (j = 0; j < QLM_N; j++) {
        const int unknown = p->start[j] != p->start[j] && !qlm_is_fixed(p, j);
        point.x[j] = unknown ? qlm_nearest_allowed(p, j, 0) : p->start[j];
        complete &= !unknown;
    }
    if (refusal || (refusal = qlm_check_start(&full))) {
        qlm_refuse(p, refusal);
        return;
    }
    qlm_take_sample(s, p);
    search.pool.count = 0;
    search.pool.floor = qlm_cost_floor(s);
    if (!complete && qlm_may_glance(p) && qlm_glance(&search, &full, &point)) {
        memcpy(p->values, point.x, sizeof point.x);
        *p->result = search.scratch;
        return;
    }
    p->result->cost = QLM_NAN;
    p->result->status = (qlm_status)QLM_BAD_INPUT;

    /* The local fit comes first, so that the search is never worse. */
    for (i = complete ? -1 : 0; i < QLM_POOL; i++) {
        if (i == 0) qlm_explore(&search);
        if (i >= 0 && i < search.pool.count) {
            /* Only those near the best are worth a full fit, but a sample ranks them less surely. */
            const int exact = s->problem.count == s->rows && !qlm_has_own_pass(p) && !qlm_is_poisson(p->options);
            const qlm_real reach = exact || i > 2 ? QLM_R(1.05) + 12 / (qlm_real)(int)s->problem.count : 4;
            point = search.pool.point[i];
            if (i > 0 && !p->result->status && point.cost > reach * search.pool.point[0].cost + search.pool.floor)
                break;
            if (qlm_is_poisson(p->options)) qlm_make_feasible(&search, &full, &point);
        } else if (i > 0 || (i == 0 && complete)) {
            break;
        }
        qlm_fit_checked(&full);
        point.cost = search.scratch.cost;
        if ((int)search.scratch.status == QLM_INTERRUPTED || qlm_is_better(&search, point.x, p)) {
            memcpy(p->values, point.x, sizeof point.x);
            *p->result = search.scratch;
            if ((int)p->result->status == QLM_INTERRUPTED) return;
        }
        if (!search.scratch.status) sse[found] = search.scratch.sse, minima[found++] = point;
        if (i < 0) {
            search.candidate[0] = point;
            qlm_polish(&search, 1, 5);
        }
    }
    if (!p->result->status) qlm_name_rivals(&search, p, minima, sse, found);
}
