/* ---- Exact redundancy: a column that is lost at the ending, and everywhere else too ---- */

/* Scattered points to try for each parameter. One is nearly always enough to bring a column back. */
#define QLM_ELSEWHERE 12

/* A lost column is taken for redundant until it is seen to come back. But where the others are nearly lost too, as
   the powers of a calendar year are, it is rounding that has lost it. */
QLM_COLD void qlm_mark_redundant(qlm_inquiry *in)
{
    const qlm_solver *s = in->solver;
    int j;
    in->fewest_lost = qlm_count_lost(s);
    for (j = 0; j < QLM_N; j++) {
        const qlm_real square = qlm_first(s->at.a[QLM_IJ(j, j)]);
        in->mark[j].blank = qlm_is_lost(s, j) && square == 0;
        in->mark[j].redundant = qlm_is_lost(s, j) && square > 0 && qlm_is_finite(square) && !in->blurred;
    }
}

/* Takes the evidence of the solver's point, and spoils its factor. */
QLM_COLD void qlm_note_columns(qlm_inquiry *in)
{
    qlm_solver *s = in->solver;
    qlm_mask free[QLM_N];
    qlm_errors e;
    int j, lost = 0;
    if (!in->fewest_lost || qlm_is_extreme(in) || qlm_any(qlm_ne(s->at.cost, s->at.cost))) return;
    for (j = 0; j < QLM_N; j++) {
        /* With its amplitude on a bound of 0, a term is off by the user's own choice. */
        if (in->mark[j].pinned && qlm_first(s->x[j]) != in->x[j]) return;
    }
    for (j = 0; j < QLM_N; j++) {
        const qlm_lane square = s->at.a[QLM_IJ(j, j)];
        /* Slopes near underflow have lost digits, and with them their likeness. */
        const qlm_mask whole = qlm_lt(qlm_splat(QLM_TINY / QLM_EPS / QLM_EPS), qlm_sqrt(square) / s->unit[j]);
        free[j] = in->mark[j].pinned ? QLM_NONE : whole & qlm_finite(square);
        if (qlm_first(square) > 0) in->mark[j].blank = 0;
    }
    qlm_factorise(s, &s->newton, free, NULL);
    qlm_invert(s, &e);
    if (qlm_most_inflation(s, &e) * (QLM_DISTINCT * QLM_DISTINCT) > 1) return;
    for (j = 0; j < QLM_N; j++) lost += !in->mark[j].pinned && qlm_first(s->newton.inverse[j]) == 0;
    if (lost >= in->fewest_lost) return;
    in->fewest_lost = lost;
    for (j = 0; j < QLM_N; j++)
        if (qlm_first(s->newton.inverse[j]) != 0) in->mark[j].redundant = 0;
}

/* Looks around the start and the ending in turn, with one parameter, any zeros and half of the suspects moved. */
QLM_COLD void qlm_look_elsewhere(qlm_inquiry *in)
{
    static const signed char rungs[] = {-6, -4, -2, -1, 0, 1, 2, 3, 4, 6, 9, 14, 22, 35, 60, 100};
    qlm_real x[QLM_N];
    uint32_t random = 1;
    int j, k;
    for (k = 0; k < QLM_ELSEWHERE * (QLM_N + 1); k++) {
        const int across = k % 3 == 2;
        for (j = 0; j < QLM_N; j++) {
            random = random * 1664525u + 1013904223u; /* a linear congruence, whose high bits are the good ones */
            x[j] = k % 2 || in->mark[j].pinned ? in->x[j] : qlm_first(in->solver->start[j]);
            if (k > 0 && !in->mark[j].pinned &&
                (k / 2 % QLM_N == j || x[j] == 0 || (in->mark[j].suspect && random >> 31)))
                x[j] = qlm_rung(in->problem, j, x[j], random >> 30 & 1 ? 1 : -1, across && random >> 29 & 1,
                                rungs[random >> 24 & 15]);
        }
        /* Beyond 0 may lie another branch of the model, which is no place for a local fit to go. */
        if (qlm_probe(in, x, 0, in->lowest, 0) == QLM_FALLS && !across) qlm_note_best(in);
        qlm_note_columns(in);
    }
}
