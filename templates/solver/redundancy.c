/* ---- Exact redundancy: a column that is lost at the ending, and everywhere else too ---- */

/* Scattered points to try for each parameter. One is nearly always enough to bring a column back. */
#define QLM_ELSEWHERE 12
/* Every third may lie across 0. */
#define QLM_MAY_CROSS(k) ((k) % 3 == 2)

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
    qlm_mask loose[QLM_N];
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
        loose[j] = in->mark[j].pinned ? QLM_NONE : whole & qlm_finite(square) & ~qlm_is_drowned(s, j, in->size);
        if (qlm_first(square) > 0) in->mark[j].blank = 0;
    }
    qlm_factorise(s, &s->newton, loose, NULL);
    qlm_invert(s, &e);
    if (qlm_most_inflation(s, &e) * qlm_distinct_square(s) > 1) return;
    for (j = 0; j < QLM_N; j++) lost += !in->mark[j].pinned && qlm_first(s->newton.inverse[j]) == 0;
    if (lost >= in->fewest_lost) return;
    in->fewest_lost = lost;
    for (j = 0; j < QLM_N; j++)
        if (qlm_first(s->newton.inverse[j]) != 0) in->mark[j].redundant = 0;
}

typedef struct {
    uint32_t random;
    int k;
    qlm_real x[QLM_N];
    qlm_place place;
} qlm_looking;

/* Looks around the start and the ending in turn, with one parameter, any zeros and half of the suspects moved. */
QLM_COLD int qlm_look_elsewhere(qlm_inquiry *in, qlm_looking *l)
{
    static const signed char rungs[] = {-6, -4, -2, -1, 0, 1, 2, 3, 4, 6, 9, 14, 22, 35, 60, 100};
    int j, outcome;
    QLM_STAGE (l->place) {
        for (l->random = 1, l->k = 0; l->k < QLM_ELSEWHERE * (QLM_N + 1); l->k++) {
            for (j = 0; j < QLM_N; j++) {
                /* A linear congruence, whose high bits are the good ones. */
                const uint32_t bits = l->random = l->random * 1664525u + 1013904223u;
                l->x[j] = l->k % 2 || in->mark[j].pinned ? in->x[j] : qlm_first(in->solver->start[j]);
                if (l->k > 0 && !in->mark[j].pinned &&
                    (l->k / 2 % QLM_N == j || l->x[j] == 0 || (in->mark[j].suspect && bits >> 31)))
                    l->x[j] = qlm_rung(in->problem, j, l->x[j], bits >> 30 & 1 ? 1 : -1,
                                       QLM_MAY_CROSS(l->k) && bits >> 29 & 1, rungs[bits >> 24 & 15]);
            }
            QLM_AWAIT(outcome = qlm_probe(in, l->x, 0, in->lowest, 0));
            /* Beyond 0 may lie another branch of the model, which is no place for a local fit to go. */
            if (outcome == QLM_FALLS && !QLM_MAY_CROSS(l->k)) qlm_note_best(in);
            qlm_note_columns(in);
        }
    }
    return 0;
}
