/* ---- A glance, for a batch with no start. Where a few probes lead to a fit that leaves only noise, and that pins
 * every shape down, no other minimum can be much lower, and the search need not go on. ---- */

#define QLM_GLANCES 4
/* A round's candidates, each the best of one scan. They fill the lanes of AVX2. */
#define QLM_GLIMPSES 4
/* Enough to rank them: a good fit from a fair start takes four to six. */
#define QLM_GLIMPSE_ITERATIONS 8
/* The largest relative error of a shape that is pinned down: about that of a term eight deviations tall. */
#define QLM_PINNED_DOWN QLM_R(0.15)

/* Aliases leave the same noise, and so may overlapping peaks. So one move must hold every position. */
QLM_INLINE int qlm_may_glance(const qlm_problem *p)
{
    int move, j, may = 0;
    for (move = 0; p->screen && !may && move < qlm_move_count; move++)
        for (may = 1, j = 0; j < QLM_N; j++)
            may &= qlm_role[j] != QLM_ROLE_FREQUENCY && qlm_role[j] != QLM_ROLE_PHASE &&
                   (qlm_role[j] != QLM_ROLE_POSITION || qlm_moves[move][j]);
    return may;
}

/* Whether each term with a shape to find stands well above the noise, by the slopes at x. A position has no size to go
   by, but its term has a width or a height. */
QLM_COLD int qlm_is_pinned_down(const qlm_sample *s, const qlm_real *values, qlm_real variance)
{
    qlm_slopes_at at;
    int j, shapes = 0, pinned = 1;
    for (j = 0; j < QLM_N; j++)
        shapes += qlm_is_free(s, j) && qlm_role[j] != QLM_ROLE_LINEAR && qlm_role[j] != QLM_ROLE_POSITION;
    qlm_take_slopes(s, values, &at);
    for (j = 0; j < QLM_N; j++) {
        const qlm_real most = QLM_PINNED_DOWN * values[j];
        if (!qlm_is_free(s, j)) continue;
        pinned &= qlm_first(at.factor.inverse[j]) > 0;
        if (qlm_role[j] == QLM_ROLE_POSITION || (qlm_role[j] == QLM_ROLE_LINEAR && shapes)) continue;
        pinned &= variance * qlm_variance_of(&at, j) < most * most;
    }
    return pinned;
}

/* Returns whether `full`, which starts from `answer`, is solved. Otherwise the search is as it was. */
QLM_STATIC int qlm_glance(qlm_search *search, const qlm_problem *full, qlm_point *answer)
{
    qlm_sample *s = &search->sample;
    const qlm_point *best = search->pool.point;
    const uint32_t random = s->random;
    unsigned char gaps[QLM_N];
    qlm_point start;
    int round, i;
    for (i = 0; i < QLM_N; i++) gaps[i] = (start.x[i] = s->start[i]) != s->start[i];
    start.cost = QLM_INF;
    qlm_note_misfit(s, NULL);
    for (round = 0; round < QLM_GLANCES; round++) {
        for (i = 0; i < QLM_GLIMPSES; i++) {
            search->candidate[i] = start;
            qlm_scan(s, start, gaps, 0, QLM_PROBES / 2, &search->candidate[i]);
        }
        if (!qlm_polish(search, QLM_GLIMPSES, QLM_GLIMPSE_ITERATIONS)) continue;
        qlm_try_signs(search);
        if (!qlm_is_pinned_down(s, best->x, best->cost / qlm_residual_count(s))) continue;
        *answer = *best;
        if (qlm_is_poisson(full->options)) qlm_make_feasible(search, full, answer);
        qlm_fit_checked(full);
        if (!full->result->status && qlm_judge_scatter(full, answer->x, 0, 1).is_noise) return 1;
    }
    s->random = random;
    search->pool.count = 0;
    return 0;
}
