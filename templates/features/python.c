/* ---- Other minima that a search has found, which Python reports ---- */

/* Whether two minima give the same values at the rows, as mirror images and aliases do. */
QLM_COLD int qlm_same_curve(qlm_search *search, const qlm_point *a, const qlm_point *b, qlm_real tolerance)
{
    qlm_sample *s = &search->sample;
    qlm_real other[QLM_SAMPLE * QLM_OUTPUTS], apart = 0, whole = 0;
    const qlm_real share = QLM_ROUGH_TIE + 4 * tolerance;
    size_t i;
    if (!qlm_ties(a->cost, b->cost, share, qlm_cost_floor(&search->sample))) return 0;
    qlm_evaluate_probed(&s->problem, a->x, NULL, NULL, NULL, s->room.misfit, NULL);
    qlm_evaluate_probed(&s->problem, b->x, NULL, NULL, NULL, other, NULL);
    for (i = 0; i < s->problem.count * QLM_OUTPUTS; i++) {
        const qlm_real sigma = s->sigma[i], own = s->room.misfit[i] / sigma;
        if (sigma > QLM_HUGE) continue;
        apart += (own - other[i] / sigma) * (own - other[i] / sigma);
        whole += own * own;
    }
    return apart <= share * whole + 4 * qlm_cost_floor(&search->sample);
}

/* Rivals are other curves that the data can hardly tell from the best: within three sigmas, or 5% of the cost. */
QLM_STATIC void qlm_name_rivals(qlm_search *search, const qlm_problem *p, const qlm_point *minima, const qlm_real *sse,
                                int count)
{
    const qlm_result *r = p->result;
    qlm_rival *rivals = p->rivals;
    const qlm_real variance = qlm_knows_the_noise(p->options) ? 1 : r->dof ? r->cost / (qlm_real)(ptrdiff_t)r->dof : 0;
    const qlm_real noise = 9 * variance, share = QLM_RIVAL_SHARE * r->cost, tolerance = p->options->tolerance;
    qlm_point best;
    int i, k, named = 0;
    memcpy(best.x, p->values, sizeof best.x);
    best.cost = r->cost;
    for (i = 0; rivals && i < count && named < QLM_RIVALS; i++) {
        int skip = !(minima[i].cost <= r->cost + (noise > share ? noise : share) + qlm_cost_floor(&search->sample)) ||
                   qlm_same_curve(search, &minima[i], &best, tolerance);
        for (k = 0; k < i && !skip; k++) skip = qlm_same_curve(search, &minima[i], &minima[k], tolerance);
        if (skip) continue;
        memcpy(rivals[named].values, minima[i].x, sizeof minima[i].x);
        rivals[named++].sse = sse[i];
    }
}
