/* Needs: convolution, exp, expm1 */
/* ---- A series convolved with exp(rate t + offset), and with t times that. On an even grid this is a recursion ---- */

/* The first exponential must be in range by this much, as every row is scaled by it. */
#define QLM_TAMEST_EXPONENT QLM_R(QLM_BY_TYPE(40, 300))

/* Finds the fits in which column t is evenly spaced, to its own rounding. */
QLM_STATIC void qlm_survey_times(qlm_series_set *s, int t)
{
    const qlm_real *times = (const qlm_real *)s->all[t];
    qlm_lane row = qlm_splat(0), last = row, end = row, allowed;
    for (size_t l = 0; l < QLM_LANES; l++) {
        const size_t fit = l % s->fits, rows = s->length[l] ? s->length[l] - 1 : 0;
        QLM_AT(s->origin, l) = times[fit];
        QLM_AT(end, l) = times[rows * s->fits + fit];
        QLM_AT(last, l) = (qlm_real)(ptrdiff_t)rows;
        QLM_AT(row, l) = (qlm_real)(int)(l / s->fits);
    }
    s->spacing = (end - s->origin) / qlm_higher(last, qlm_splat(1));
    allowed = 4 * QLM_EPS * qlm_higher(qlm_abs(s->origin), qlm_abs(end));
    s->even = qlm_finite(s->spacing);
    for (size_t i = 0; i < s->vectors; i++) {
        const qlm_lane here = row + (qlm_real)(ptrdiff_t)(s->fits > 1 ? i : i * QLM_LANES);
        s->even &= qlm_lt(last, here) | qlm_le(qlm_abs(s->all[t][i] - (s->origin + here * s->spacing)), allowed);
    }
    if (s->fits == 1 && qlm_any(~s->even)) s->even = qlm_mask_of(0);
    s->timed = t;
}

/* With f[i] the input, sum[i] = ratio sum[i - 1] + gain f[i]. `moment` weighs each term by its age in rows. */
typedef struct {
    qlm_lane ratio, lost; /* and what rounding took from it, which a slow decay would add up */
    qlm_lane gain, leak, scale;
    qlm_lane sum, moment;
} qlm_recursion;

QLM_INLINE void qlm_recur_in(const qlm_series_set *s, qlm_recursion *state, const qlm_loose *f,
                             qlm_lane *restrict plain, qlm_lane *restrict weighted, int wide)
{
    const qlm_recursion r = *state;
    const qlm_lane origin = r.scale * s->origin, spacing = r.scale * s->spacing;
    qlm_lane sum = r.sum, before = sum, moment = r.moment;
    for (size_t i = 0, count = s->count; i < count; i++) {
        qlm_lane input = qlm_splat(((const qlm_real *)f)[i]);
        if (wide) input = f[i];
        const qlm_lane added = r.gain * input + r.lost * before;
        moment = r.ratio * moment + qlm_pinned(r.ratio * sum + r.leak * input);
        before = sum;
        sum = r.ratio * sum + added;
        qlm_lane first = r.scale * sum, second = origin * sum + spacing * moment;
        if (wide)
            plain[i] = first, weighted[i] = second;
        else
            ((qlm_real *)plain)[i] = QLM_AT(first, 0), ((qlm_real *)weighted)[i] = QLM_AT(second, 0);
    }
    state->sum = sum;
    state->moment = moment;
}

QLM_STATIC void qlm_recur(const qlm_series_set *s, qlm_recursion *r, int f, int plain, int weighted)
{
    qlm_lane *first = qlm_kept(s, plain), *second = qlm_kept(s, weighted);
    first[s->vectors - 1] = second[s->vectors - 1] = qlm_splat(0); /* for the lanes past the end */
    if (qlm_is_wide(s))
        qlm_recur_in(s, r, s->all[f], first, second, 1);
    else
        qlm_recur_in(s, r, s->all[f], first, second, 0);
}

/* `exponent` has the rate and the offset. The other numbers are those of series. */
QLM_STATIC void qlm_decay(qlm_series_set *s, int kind, const qlm_lane *exponent, int f, int t, int plain, int weighted)
{
    const qlm_real rows = (qlm_real)(ptrdiff_t)s->count;
    qlm_recursion r;
    qlm_lane step, start;
    unsigned quick;
    if (s->timed != t) qlm_survey_times(s, t);
    step = exponent[0] * s->spacing;
    start = exponent[0] * s->origin + exponent[1];
    quick = qlm_bits(s->even & qlm_le(qlm_abs(start), qlm_splat(QLM_TAMEST_EXPONENT)));
    if (kind == QLM_CONVOLVE_PERIODIC) {
        /* A second run starts from the end of the first. Growth would magnify the rounding of that. */
        quick &= qlm_bits(qlm_le(step * rows, qlm_splat(1)));
        for (size_t l = 0; l < QLM_LANES; l++) quick &= ~((unsigned)(s->length[l] != s->count) << l);
    }
    if (quick) {
        r.ratio = qlm_exp(step);
        r.lost = qlm_where(qlm_lt(qlm_abs(step), QLM_L(0.5)), qlm_expm1(step) - (r.ratio - QLM_R(1)));
        r.scale = qlm_exp(start);
        r.gain = qlm_splat(1);
        r.leak = r.sum = r.moment = qlm_splat(0);
        qlm_recur(s, &r, f, plain, weighted);
        if (kind == QLM_CONVOLVE_PERIODIC) {
            r.gain = -qlm_expm1(step * rows);
            r.leak = -rows * qlm_exp(step * rows);
            qlm_recur(s, &r, f, plain, weighted);
        }
    }
    if (quick != QLM_ALL_BITS) {
        const qlm_pair pairs[] = {{f, ~0, plain}, {f, ~1, weighted}};
        for (size_t i = 0; i < s->vectors; i++) {
            s->spare[i] = qlm_exp(exponent[0] * s->all[t][i] + exponent[1]);
            s->spare[s->vectors + i] = s->all[t][i] * s->spare[i];
        }
        qlm_convolve(s, kind, pairs, 2, ~quick);
    }
}
