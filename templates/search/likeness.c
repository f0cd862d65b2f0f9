/* ---- Summands that can stand in one another's places, and the order to report them in ---- */

/* Widths and rates stand in for one another, however they meet the data. */
QLM_INLINE int qlm_office(int j)
{
    if (qlm_traits[j] & QLM_HEIGHT) return QLM_ROLE_LINEAR;
    return qlm_role[j] < QLM_ROLE_RATE ? qlm_role[j] : (int)QLM_ROLE_RATE;
}

/* The parameter of another summand that is to it what j is to its own, or -1. */
QLM_STATIC int qlm_counterpart(int j, int other)
{
    int i, before = 0;
    for (i = 0; i < j; i++) before += qlm_summand[i] == qlm_summand[j] && qlm_office(i) == qlm_office(j);
    for (i = 0; i < QLM_N; i++)
        if (qlm_summand[i] == other && qlm_office(i) == qlm_office(j) && !before--) return i;
    return -1;
}

/* Two summands in each other's places, as near as their bounds allow. */
QLM_STATIC qlm_point qlm_swapped(qlm_sample *s, const qlm_point *from, int one, int other)
{
    qlm_point point = *from;
    int i, j;
    for (j = 0; j < QLM_N; j++) {
        if (qlm_summand[j] != one || (i = qlm_counterpart(j, other)) < 0) continue;
        point.x[j] = qlm_nearest_allowed(s->view, j, from->x[i]);
        point.x[i] = qlm_nearest_allowed(s->view, i, from->x[j]);
    }
    return point;
}

/* Whether any swap could matter, as it does between a Gaussian and a Lorentzian. */
QLM_STATIC int qlm_are_unlike(qlm_sample *s, const qlm_point *point)
{
    const qlm_real cost = qlm_summand_count > 1 ? qlm_solved(s, *point).cost : 0;
    int k = 2;
    while (k <= qlm_summand_count && qlm_ties(qlm_solved(s, qlm_swapped(s, point, 1, k)).cost, cost, QLM_ROUGH_TIE, 0))
        k++;
    return k <= qlm_summand_count;
}

/* The parameter that says where a summand is: its first position, or frequency, or else its first shape. */
QLM_STATIC int qlm_anchor_of(int summand)
{
    int j, anchor = 0, least = QLM_ROLE_SIZE + 1;
    for (j = 0; j < QLM_N; j++) {
        const int office =
            qlm_office(j) == QLM_ROLE_LINEAR || qlm_office(j) == QLM_ROLE_PHASE ? QLM_ROLE_SIZE : qlm_office(j);
        if (qlm_summand[j] == summand && office < least) anchor = j, least = office;
    }
    return anchor;
}

/* Where the user expects a parameter: at its start, or amid its bounds. NaN or infinite if there is no telling. */
QLM_INLINE qlm_real qlm_expected(const qlm_sample *s, int j)
{
    return qlm_is_known(s, j) ? s->start[j] : qlm_lowest(s->given, j) / 2 + qlm_highest(s->given, j) / 2;
}

QLM_STATIC qlm_real qlm_cost_at(const qlm_sample *s, const qlm_real *x)
{
    qlm_slopes_at at;
    qlm_take_slopes(s, x, &at);
    return qlm_first(at.pass.system.cost);
}

/* Puts summands that are alike in the order that their starts or bounds have, or else in rising order. */
QLM_STATIC void qlm_sort_summands(qlm_sample *s, qlm_point *point)
{
    qlm_real cost = QLM_NAN;
    int one, other;
    for (one = 1; one < qlm_summand_count; one++)
        for (other = one + 1; other <= qlm_summand_count; other++) {
            const int i = qlm_anchor_of(one), j = qlm_anchor_of(other);
            const qlm_real rise = qlm_expected(s, j) - qlm_expected(s, i);
            qlm_point trial;
            if (!(qlm_is_finite(rise) && rise < 0 ? point->x[i] < point->x[j] : point->x[i] > point->x[j])) continue;
            if (!qlm_is_finite(rise) && (qlm_is_known(s, i) || qlm_is_known(s, j))) continue;
            if (cost != cost) cost = qlm_cost_at(s, point->x);
            trial = qlm_swapped(s, point, one, other);
            if (qlm_ties(qlm_cost_at(s, trial.x), cost, 10 * QLM_TIE, qlm_cost_floor(s))) *point = trial;
        }
}
