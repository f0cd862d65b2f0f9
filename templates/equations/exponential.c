/* ---- An explicit step of linear equations, whose coefficients are constant from stop to stop: the series of the
 * matrix exponential, summed until nothing is left. The equations of the slopes are linear too ---- */

/* How much further than the Runge-Kutta pair it reaches. */
#define QLM_EXPLICIT_REACH 4
/* Terms are summed in runs, and tested after each. Over a step that needed more, they would cancel too much. */
#define QLM_RUN_OF_TERMS 4
#define QLM_MOST_RUNS QLM_BY_TYPE(4, 6)
/* The last term, as a share of rtol. It is the step's error, and a few more terms cost little. */
#define QLM_LAST_TERM QLM_R(QLM_BY_TYPE(1e-1, 1e-3))

/* Excesses that stand for the count of runs, and so make the next step about as long as it can be. */
QLM_TABLE qlm_excess_after[6] = {0, QLM_R(1e-7), QLM_R(1e-4), QLM_R(QLM_BY_TYPE(0.18, 2e-3)), QLM_R(3e-2), QLM_R(0.18)};
#define QLM_SERIES_FAILED QLM_R(20)

/* With `is_brief`, the count of groups is a constant and the field is inlined. */
QLM_INLINE qlm_lane qlm_explicit_stages(qlm_flight *restrict f, qlm_lane t, qlm_lane h, int groups, int is_brief)
{
    const int size = QLM_STATES * (1 + groups);
    qlm_lane *const term = f->work[0], *const turned = f->work[1];
    qlm_lane outcome = qlm_splat(QLM_SERIES_FAILED), excess = outcome, time = h;
    qlm_mask open = qlm_ne(h, qlm_splat(0));
    for (int i = 0; i < size; i++) term[i] = h * f->rate[i], f->next[i] = f->z[i] + term[i];
    for (int run = 0, k = 2; run < QLM_MOST_RUNS && qlm_any(open); run++) {
        qlm_mask ends;
        for (; k <= QLM_RUN_OF_TERMS * (run + 1); k++, time = qlm_splat(0)) {
            const qlm_lane share = qlm_where(open, h * (1 / (qlm_real)k));
            if (is_brief)
                qlm_linear_part(f, f->side, time, term, turned, groups);
            else
                qlm_field(f, QLM_LINEAR_PART, time, term, turned, groups);
            QLM_UNROLL_BRIEF
            for (int i = 0; i < size; i++) term[i] = share * turned[i], f->next[i] += term[i];
        }
        excess = qlm_excess(f, term, QLM_LAST_TERM * f->rtol, 1, groups);
        ends = open & qlm_le(excess, qlm_splat(1));
        qlm_put(&outcome, ends, qlm_splat(qlm_excess_after[run]));
        open &= ~ends;
    }
    qlm_field(f, QLM_RATES, t + h, f->next, f->next_rate, groups);
    /* A last term that outweighs the rest shows a step that was far too long. */
    return qlm_select(open & ~qlm_lt(excess * (f->rtol * f->rtol), qlm_splat(1)), outcome * QLM_R(1e4), outcome);
}
