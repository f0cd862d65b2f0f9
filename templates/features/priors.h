/* ---- Priors. Each is one more residual, (x - mean)/deviation, which no loss discounts ---- */

QLM_INLINE int qlm_has_priors(const qlm_problem *p) { return p->priors != NULL; }
QLM_INLINE qlm_real qlm_prior_mean(const qlm_problem *p, int j) { return p->priors ? p->priors[2 * j] : 0; }
/* 1/deviation, or 0 for a parameter that has no prior. */
QLM_INLINE qlm_real qlm_prior_weight(const qlm_problem *p, int j) { return p->priors ? p->priors[2 * j + 1] : 0; }

QLM_INLINE size_t qlm_prior_count(const qlm_problem *p)
{
    size_t count = 0;
    for (int j = 0; p->priors && j < QLM_N; j++) count += qlm_prior_weight(p, j) != 0;
    return count;
}

/* For a search: from u in (0, 1), a value within three deviations of the mean; or `other`, if there is no prior. */
QLM_INLINE qlm_lane qlm_from_prior(const qlm_problem *p, int j, qlm_lane u, qlm_lane other)
{
    if (qlm_prior_weight(p, j) == 0) return other;
    const qlm_lane x = qlm_prior_mean(p, j) + (u - QLM_R(0.5)) * (6 / qlm_prior_weight(p, j));
    return qlm_lower(qlm_higher(x, qlm_splat(p->lower[j])), qlm_splat(p->upper[j]));
}

/* Counts them in with the residuals, unless there are none: priors alone are no fit. Returns a refusal, or 0. */
QLM_INLINE int qlm_check_priors(qlm_problem *p)
{
    for (int j = 0; p->priors && j < QLM_N; j++)
        if (!qlm_is_finite(qlm_prior_mean(p, j) * qlm_prior_weight(p, j)) || qlm_prior_weight(p, j) < 0)
            return QLM_BAD_INPUT;
    if (p->used) p->used += qlm_prior_count(p);
    return 0;
}

/* Adds them to a finished pass. Each of the `lanes` has a problem of its own; with none, all share the first. */
QLM_ENTRY void qlm_add_prior_rows(const qlm_problem *p, unsigned lanes, const qlm_request *request, qlm_measurement *m);

QLM_INLINE void qlm_add_priors(const qlm_problem *p, unsigned lanes, const qlm_request *request, qlm_measurement *m)
{
    if (p->priors) qlm_add_prior_rows(p, lanes, request, m);
}
