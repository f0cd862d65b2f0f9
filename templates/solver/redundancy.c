/* ---- Exact redundancy. A column that is lost at the ending is redundant only if it is lost everywhere else too ----
 */

/* A column has come back if this share of it is its own: so far above a lost one's that rounding cannot do it. */
#define QLM_DISTINCT (32 * QLM_LOST)

/* Every lost column is taken for redundant until it is seen to come back. */
QLM_COLD void qlm_mark_redundant(qlm_inquiry *in)
{
    const qlm_solver *s = in->solver;
    int j;
    in->fewest_lost = qlm_count_lost(s);
    for (j = 0; j < QLM_N; j++) {
        const qlm_real square = qlm_first(s->at.a[QLM_IJ(j, j)]);
        in->mark[j].blank = qlm_is_lost(s, j) && square == 0;
        in->mark[j].redundant = qlm_is_lost(s, j) && square > 0 && qlm_is_finite(square);
    }
}

/* Takes the evidence of the solver's point, and spoils its factor. */
QLM_COLD void qlm_note_columns(qlm_inquiry *in)
{
    qlm_solver *s = in->solver;
    qlm_mask free[QLM_N];
    qlm_errors e;
    int j, lost = 0;
    if (!in->fewest_lost || qlm_any(qlm_ne(s->at.cost, s->at.cost))) return;
    for (j = 0; j < QLM_N; j++) {
        /* With its amplitude on a bound of 0, a term is off by the user's own choice. */
        if (in->mark[j].pinned && qlm_first(s->x[j]) != in->x[j]) return;
    }
    for (j = 0; j < QLM_N; j++) {
        /* Slopes near underflow have lost digits, and with them their likeness. */
        const qlm_mask whole = qlm_lt(s->unit[j], qlm_splat(QLM_EPS * QLM_EPS / QLM_TINY));
        free[j] = in->mark[j].pinned ? QLM_NONE : whole & qlm_finite(s->at.a[QLM_IJ(j, j)]);
        if (qlm_first(s->at.a[QLM_IJ(j, j)]) > 0) in->mark[j].blank = 0;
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
