/* ---- Building a whole model by placing one summand after another ---- */

/* The ways to build. By default each summand goes where it gains most, unless the start says where it is. */
enum {
    QLM_AFRESH = 1,  /* whatever the start says */
    QLM_LOOSELY = 4, /* within any summand's bounds, and sorted into their own only at the end */
    QLM_SHARPLY = 2  /* on the sharpest spot, all on one side: a broad one may be several features with dips between */
};

/* Tries at a base that has a shape. */
#define QLM_BASES 4

/* Whether the start says where a summand is. */
QLM_INLINE int qlm_is_anchored(const qlm_sample *s, int summand)
{
    int j, anchored = 0;
    for (j = 0; j < QLM_N; j++)
        anchored |= qlm_summand[j] == summand && qlm_is_known(s, j) &&
                    (qlm_role[j] == QLM_ROLE_POSITION || qlm_role[j] == QLM_ROLE_FREQUENCY);
    return anchored;
}

/* Whether anything but linear parameters belongs to no summand. */
QLM_INLINE int qlm_has_shaped_base(const qlm_sample *s)
{
    int j, shaped = 0;
    for (j = 0; j < QLM_N; j++) shaped |= !qlm_summand[j] && qlm_role[j] != QLM_ROLE_LINEAR && qlm_is_free(s, j);
    return shaped;
}

/* Fits what belongs to no summand, with all of them off. A wrong shape would draw them in to mend it, so if the sample
   can choose one, it does so from several. */
QLM_INLINE void qlm_lay_base(qlm_search *search, qlm_point *point, int afresh)
{
    qlm_sample *s = &search->sample;
    const int tries = qlm_has_shaped_base(s) && s->whole.count == s->given->count ? QLM_BASES : 1;
    unsigned char moved[QLM_N];
    qlm_point start;
    int i, j;
    for (j = 0; j < QLM_N; j++) {
        start.x[j] = s->start[j];
        moved[j] = afresh || !qlm_is_known(s, j);
        if (qlm_traits[j] & QLM_HEIGHT) s->lower[j] = s->upper[j] = start.x[j] = 0;
    }
    start.cost = QLM_INF;
    qlm_note_misfit(s, NULL);
    if (tries > 1) s->view = qlm_shortest_view(s);
    for (i = 0; i < tries; i++) {
        qlm_point trial = start;
        qlm_scan(s, start, moved, 1, QLM_PROBES, &trial);
        for (j = 1; j <= qlm_summand_count; j++) qlm_switch(s, &trial, j, 0);
        if (tries > 1) qlm_fit_roughly(search, &trial, QLM_PLACING_ITERATIONS);
        if (!i || trial.cost < (1 - QLM_ROUGH_TIE) * point->cost) *point = trial;
        for (j = 0; j < QLM_N; j++)
            if (qlm_summand[j] && !(qlm_traits[j] & QLM_HEIGHT)) qlm_restore_bounds(s, j);
    }
    s->view = &s->whole;
    for (j = 1; j <= qlm_summand_count; j++) qlm_switch(s, point, j, 0);
    qlm_fit_roughly(search, point, 4);
}

/* Offers the result to the pool. Summands that the start has placed come first. It may build on the first `rows`
   alone, where a frequency has had no time to drift, and then take in a third more at a time. */
QLM_STATIC void qlm_assemble(qlm_search *search, int way, size_t rows)
{
    qlm_sample *s = &search->sample;
    const size_t count = s->whole.count;
    qlm_point point;
    int k, turn, added = 0;
    s->sharp = way & QLM_SHARPLY;
    s->loose = way & QLM_LOOSELY;
    s->whole.count = rows;
    qlm_lay_base(search, &point, way & QLM_AFRESH);
    for (turn = 1; turn >= 0; turn--)
        for (k = 1; k <= qlm_summand_count; k++) {
            if ((!(way & QLM_AFRESH) && qlm_is_anchored(s, k)) != turn) continue;
            added++;
            qlm_add_summand(search, &point, &point, k, !(way & QLM_AFRESH), added == 1,
                            added == qlm_summand_count && rows == count && !s->loose);
        }
    if (s->loose) qlm_sort_summands(s, &point);
    s->sharp = s->loose = 0;
    s->side = 0;
    if (rows == count && !(way & QLM_LOOSELY)) return;
    for (k = 1; k <= qlm_summand_count; k++) qlm_switch(s, &point, k, 1);
    do {
        s->whole.count += s->whole.count / 3 < count - s->whole.count ? s->whole.count / 3 : count - s->whole.count;
        qlm_settle(search, &point, QLM_PLACING_ITERATIONS);
    } while (s->whole.count < count);
    qlm_submit(&search->pool, s, &point);
}
