/* ---- Values to probe, a different one in each lane: dilations of a point, and guesses from the data ---- */

typedef struct {
    qlm_lane column[4 * QLM_COLUMN_SLOTS]; /* at a row, at a second row, at their lowest and at their highest */
} qlm_rows;

QLM_STATIC qlm_lane qlm_uniforms(qlm_sample *s)
{
    qlm_lane u = qlm_splat(0);
    int l;
    for (l = 0; l < QLM_LANES; l++) QLM_AT(u, l) = qlm_uniform(s);
    return u;
}

QLM_INLINE qlm_mask qlm_chance(qlm_sample *s, qlm_real odds) { return qlm_lt(qlm_uniforms(s), qlm_splat(odds)); }

/* From low to high as u goes from 0 to 1, evenly in the logarithm. */
QLM_STATIC qlm_lane qlm_spread(qlm_lane u, qlm_real low, qlm_real high)
{
    return low * qlm_exp(u * QLM_LIBM(log)(high / low));
}

/* The first row tends to be badly fitted. The second is at any distance from it, from the next row to the last. */
QLM_STATIC void qlm_draw_rows(qlm_sample *s, qlm_rows *rows, int position)
{
    const size_t count = s->problem.count;
    const qlm_lane distance = qlm_spread(qlm_uniforms(s), 1, (qlm_real)(int)count);
    int l, c;
    for (l = 0; l < QLM_LANES; l++) {
        const uint32_t bits = qlm_random_bits(s);
        const size_t apart = 1 + (size_t)(int)QLM_AT(distance, l) % count;
        size_t here = qlm_random_below(s, count), there;
        unsigned tries;
        for (tries = position && bits & 1 ? 1u << (bits >> 1 & 7) % 6 : 0; tries; tries--) {
            there = qlm_random_below(s, count);
            if (s->misfit[there] > s->misfit[here]) here = there;
        }
        there = here >= apart && (bits & 16 || here + apart >= count) ? here - apart : here + apart;
        if (there >= count) there = 2 * here < count ? count - 1 : 0;
        for (c = 0; c < QLM_COLUMNS; c++) {
            /* A position falls between two rows, where the model is seldom singular. */
            const qlm_real v = s->column[c][here], next = s->column[c][here + 1 < count ? here + 1 : here - (here > 0)];
            QLM_AT(rows->column[c], l) =
                position ? v + (next - v) * QLM_R(1.0 / 1024) * (qlm_real)(int)(1 + (bits >> 23)) : v;
            QLM_AT(rows->column[QLM_COLUMNS + c], l) = s->column[c][there];
        }
    }
    for (c = 0; c < QLM_COLUMNS; c++) {
        rows->column[2 * QLM_COLUMNS + c] = qlm_splat(s->lowest[c]);
        rows->column[3 * QLM_COLUMNS + c] = qlm_splat(s->highest[c]);
    }
}

/* Brings values inside the bounds, without heaping them on an end. */
QLM_STATIC qlm_lane qlm_confine(qlm_sample *s, int j, qlm_lane v, qlm_real odds_of_any)
{
    const qlm_real low = s->lower[j], high = s->upper[j];
    qlm_mask inside = qlm_finite(v) & qlm_le(qlm_splat(low), v) & qlm_le(v, qlm_splat(high));
    qlm_lane other = qlm_select(qlm_finite(v), qlm_abs(v), qlm_splat(1));
    if (qlm_is_finite(high - low)) {
        const qlm_lane u = qlm_uniforms(s);
        inside &= ~qlm_chance(s, odds_of_any);
        other = low > 0 && qlm_is_finite(high / low) ? qlm_spread(u, low, high) : low + (high - low) * u;
    } else if (qlm_is_finite(low) != qlm_is_finite(high)) {
        other = qlm_is_finite(low) ? low + other : high - other;
    }
    return qlm_lower(qlm_higher(qlm_select(inside, v, other), qlm_splat(low)), qlm_splat(high));
}

/* A value for parameter j by its role. `u` is uniform on (0, 1), and a scan spaces it evenly. */
QLM_STATIC qlm_lane qlm_draw_guess(qlm_sample *s, int j, const qlm_lane *x, const qlm_rows *rows, qlm_lane u)
{
    const int role = qlm_role[j];
    const qlm_real half_turns = (qlm_real)(int)(s->rows < 4096 ? s->rows : 4096);
    qlm_lane draw, a, b, v;
    if (role == QLM_ROLE_PHASE)
        draw = QLM_PI * u;
    else if (role == QLM_ROLE_FREQUENCY) /* up to the sampling limit, and denser towards 0 */
        draw = QLM_PI * (half_turns - QLM_R(0.99)) * u * (QLM_R(0.2) + QLM_R(0.8) * u);
    else if (role == QLM_ROLE_POWER || role == QLM_ROLE_RATE)
        draw = qlm_spread(u, role == QLM_ROLE_RATE ? QLM_R(0.03) : QLM_R(0.2), 6);
    else
        draw = qlm_spread(u, QLM_R(0.02), role == QLM_ROLE_SIZE && QLM_COLUMNS > 0 ? 5 : 50);
    a = qlm_guess(j, x, rows->column, draw);
    b = qlm_guess(j, x, rows->column, -draw);
    /* Of the two signs, people mostly write a model for the positive one. */
    if (role == QLM_ROLE_FREQUENCY)
        v = qlm_higher(a, b);
    else
        v = qlm_select(qlm_chance(s, role == QLM_ROLE_PHASE ? QLM_R(0.5) : QLM_R(0.75)), qlm_higher(a, b),
                       qlm_lower(b, a));
    v = qlm_select(qlm_finite(v), v, qlm_select(qlm_finite(a), a, b));
    if (role == QLM_ROLE_POSITION) qlm_set(&v, qlm_chance(s, QLM_R(0.9)), qlm_guess(j, x, rows->column, qlm_splat(-1)));
    return qlm_confine(s, j, v, QLM_R(0.3));
}

/* The probe q x + w. It has q in [1/4, 4], sometimes negated, and w = 0. But dilation cannot move a 0, and
   overshoots a position far from 0, so those and a share of the rest get Hahn's shift towards a guess. */
QLM_STATIC qlm_lane qlm_draw_dilation(qlm_sample *s, int j, const qlm_lane *x, const qlm_rows *rows, qlm_lane u)
{
    const int shifts = qlm_role[j] == QLM_ROLE_POSITION || qlm_role[j] == QLM_ROLE_PHASE;
    const qlm_mask shifted = qlm_chance(s, shifts ? QLM_R(0.7) : QLM_R(0.15)) | qlm_eq(x[j], qlm_splat(0));
    qlm_lane v = x[j] * qlm_spread(u, QLM_R(0.25), 4);
    qlm_set(&v, qlm_chance(s, QLM_R(0.1)), -v);
    if (qlm_any(shifted)) {
        const qlm_lane guess = qlm_draw_guess(s, j, x, rows, u);
        qlm_set(&v, shifted, qlm_select(qlm_chance(s, QLM_R(0.25)), x[j] + (guess - x[j]) * qlm_uniforms(s), guess));
    }
    return qlm_confine(s, j, v, 0);
}
