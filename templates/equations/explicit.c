/* ---- An explicit step, by Tsitouras's Runge-Kutta pair of orders 5 and 4 (2011) ---- */

#define QLM_EXPLICIT_REACH 1
#define QLM_STAGES 7

/* For each stage after the first, its time and its weights. The last is the step itself. */
QLM_TABLE qlm_tableau[QLM_STAGES - 1][QLM_STAGES] = {
    {QLM_R(0.161), QLM_R(0.161), 0, 0, 0, 0, 0},
    {QLM_R(0.327), QLM_R(-0.008480655492356989), QLM_R(0.335480655492357), 0, 0, 0, 0},
    {QLM_R(0.9), QLM_R(2.8971530571054935), QLM_R(-6.359448489975075), QLM_R(4.3622954328695815), 0, 0, 0},
    {QLM_R(0.9800255409045097), QLM_R(5.325864828439257), QLM_R(-11.748883564062828), QLM_R(7.4955393428898365),
     QLM_R(-0.09249506636175525), 0, 0},
    {1, QLM_R(5.86145544294642), QLM_R(-12.92096931784711), QLM_R(8.159367898576159), QLM_R(-0.071584973281401),
     QLM_R(-0.028269050394068383), 0},
    {1, QLM_R(0.09646076681806523), QLM_R(0.01), QLM_R(0.4798896504144996), QLM_R(1.379008574103742),
     QLM_R(-3.290069515436081), QLM_R(2.324710524099774)}};
QLM_TABLE qlm_error_weights[QLM_STAGES] = {QLM_R(-0.00178001105222577714), QLM_R(-0.0008164344596567469),
                                           QLM_R(0.007880878010261995),    QLM_R(-0.1447110071732629),
                                           QLM_R(0.5823571654525552),      QLM_R(-0.45808210592918697),
                                           QLM_R(0.015151515151515152)};

/* The slopes' errors are a sixth of the work, and are not looked at where they cannot hide: in smooth rates, where
   every state has at least the first of these shares of the error that it may have, and a step times the fastest rate
   is below the second. A kind of change that no state shows then errs by less than a slope may. */
#define QLM_ASTIR QLM_R(1e-5)
#define QLM_SHORT_REACH QLM_R(0.35)

QLM_INLINE void qlm_estimate(qlm_flight *restrict f, qlm_lane *error, int first, int end)
{
    for (int i = first; i < end; i++) {
        error[i] = qlm_error_weights[0] * f->rate[i] + qlm_error_weights[QLM_STAGES - 1] * f->next_rate[i];
        QLM_UNROLL_FEW
        for (int k = 0; k < QLM_STAGES - 2; k++) error[i] += qlm_error_weights[1 + k] * f->work[k][i];
    }
}

/* With `is_brief`, the count of groups is a constant and the rates are inlined. */
QLM_INLINE qlm_lane qlm_explicit_stages(qlm_flight *restrict f, qlm_lane t, qlm_lane h, int groups, int is_brief)
{
    const int size = QLM_STATES * (1 + groups);
    qlm_lane *const error = f->work[QLM_STAGES - 2];
    qlm_lane weight[QLM_STAGES], own = qlm_splat(0);
    qlm_mask unseen = qlm_mask_of(~0u);
    if (QLM_IS_BRIEF && !QLM_HAS_KINKS && is_brief) {
        qlm_lane jacobian[QLM_IS_BRIEF ? QLM_STATES * QLM_STATES : 1];
        const qlm_lane square = qlm_fastest_square(f, f->side, t, f->z, jacobian);
        unseen = f->hidden | ~qlm_lt(h * square * h, qlm_splat(QLM_SHORT_REACH * QLM_SHORT_REACH));
    }
    QLM_UNROLL_FEW
    for (int s = 0; s < QLM_STAGES - 1; s++) {
        qlm_lane *const rate = s < QLM_STAGES - 2 ? f->work[s] : f->next_rate;
        QLM_UNROLL_FEW
        for (int k = 0; k <= s; k++) weight[k] = qlm_tableau[s][1 + k] * h;
        for (int i = 0; i < size; i++) {
            qlm_lane sum = f->z[i] + weight[0] * f->rate[i];
            QLM_UNROLL_FEW
            for (int k = 0; k < s; k++) sum += weight[1 + k] * f->work[k][i];
            f->next[i] = sum;
        }
        if (is_brief)
            qlm_rates(f, f->side, t + qlm_tableau[s][0] * h, f->next, rate, groups);
        else
            qlm_field(f, QLM_RATES, t + qlm_tableau[s][0] * h, f->next, rate, groups);
    }
    qlm_estimate(f, error, 0, QLM_STATES);
    for (int i = 0; i < QLM_STATES; i++) {
        const qlm_lane ratio = qlm_error_ratio(f, error, h, f->rtol, i);
        own += ratio * ratio;
        unseen |= qlm_lt(qlm_abs(ratio), qlm_splat(QLM_ASTIR));
    }
    if (!qlm_any(unseen &= qlm_ne(h, qlm_splat(0)))) return own;
    qlm_estimate(f, error, QLM_STATES, size);
    return own + qlm_where(unseen, qlm_excess_of_slopes(f, error, h, f->rtol, own, groups));
}
