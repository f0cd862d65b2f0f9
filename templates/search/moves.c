/* ---- Changes to a minimum's summands. Each fits the result, and offers it to the pool ---- */

/* The halves of a split summand begin this share of its extent to either side. */
#define QLM_SPLIT QLM_R(0.3)

/* Swaps a summand with each that comes before it, where that makes a difference. */
QLM_STATIC void qlm_swap(qlm_search *search, qlm_point point, int one)
{
    qlm_sample *s = &search->sample;
    const qlm_real unchanged = qlm_solved(s, point).cost;
    int k;
    for (k = 1; k < one; k++) {
        qlm_point trial = qlm_solved(s, qlm_swapped(s, &point, one, k));
        if (qlm_ties(trial.cost, unchanged, QLM_ROUGH_TIE, 0)) continue;
        qlm_settle(search, &trial, QLM_PLACING_ITERATIONS / 2);
        qlm_submit(&search->pool, s, &trial);
    }
}

/* Two features that overlap leave hardly a trace when one summand covers both. So this makes two halves of one. */
QLM_STATIC void qlm_split(qlm_search *search, qlm_point point, const qlm_real *extent, int spare, int whole)
{
    qlm_sample *s = &search->sample;
    const int anchor = qlm_office(qlm_anchor_of(spare));
    int i, j;
    for (j = 0; j < QLM_N; j++) {
        qlm_real shift = 0;
        if (qlm_summand[j] != spare || (i = qlm_counterpart(j, whole)) < 0) continue;
        if (qlm_traits[j] & QLM_HEIGHT)
            point.x[i] /= 2;
        else if (qlm_office(j) == anchor && qlm_is_finite(extent[i]))
            shift = (qlm_random_bits(&s->random) & 1 ? QLM_SPLIT : -QLM_SPLIT) * extent[i];
        point.x[j] = qlm_nearest_allowed(s->view, j, point.x[i] + shift);
        point.x[i] = qlm_nearest_allowed(s->view, i, point.x[i] - shift);
    }
    qlm_settle(search, &point, QLM_PLACING_ITERATIONS);
    qlm_submit(&search->pool, s, &point);
}

/* Takes out one summand and perhaps another, and adds them again in either order. A single peak goes where the
   residuals are loudest as they stand, as its own gap would only draw it back. */
QLM_STATIC void qlm_replace(qlm_search *search, qlm_point point, int one, int other)
{
    qlm_sample *s = &search->sample;
    const qlm_point before = point;
    const int first = other && qlm_random_bits(&s->random) & 1 ? other : one, refit = other || qlm_frequency_count > 0;
    qlm_switch(s, &point, one, 0);
    qlm_switch(s, &point, other, 0);
    if (refit) {
        point = qlm_solved(s, point);
        qlm_settle(search, &point, 4);
    }
    qlm_add_summand(search, &point, refit ? &point : &before, first, 0, 0, !other);
    if (other) qlm_add_summand(search, &point, &point, one + other - first, 0, 0, 1);
}
