/* ---- Values to probe, a different one in each lane: dilations of a point, and guesses from the data ---- */

/* Each probe has random numbers of its own, so it is the same in any lane, and at any lane width. No expression may
   draw twice, as C does not say in what order. */
typedef struct {
    const qlm_sample *sample;
    uint32_t random[QLM_LANES];
    qlm_mask aimed; /* at one of the sample's spots */
    int spot[QLM_LANES];
} qlm_dice;

typedef struct {
    qlm_lane column[4 * QLM_COLUMN_SLOTS]; /* at a row, at a second row, at their lowest and at their highest */
} qlm_rows;

/* For the probes from `first` on. Where there are spots, three in four take them in turn, or all the sharpest. */
QLM_INLINE void qlm_seed(qlm_dice *d, const qlm_sample *s, uint32_t key, int first)
{
    unsigned aimed = 0;
    int l;
    for (l = 0; l < QLM_LANES; l++) {
        const int probe = first + l;
        uint32_t own = key + (uint32_t)probe * 0x2c1b3c6du;
        d->random[l] = qlm_random_bits(&own);
        d->spot[l] = !s->spots ? -1 : s->sharp ? 0 : probe % 4 < 3 ? (probe - probe / 4) % s->spots : -1;
        aimed |= (unsigned)(d->spot[l] >= 0) << l;
    }
    d->sample = s;
    d->aimed = qlm_mask_of(aimed);
}

QLM_STATIC qlm_lane qlm_uniforms(qlm_dice *d)
{
    qlm_lane u = qlm_splat(0);
    int l;
    for (l = 0; l < QLM_LANES; l++) QLM_AT(u, l) = qlm_uniform(&d->random[l]);
    return u;
}

QLM_INLINE qlm_mask qlm_chance(qlm_dice *d, qlm_real odds) { return qlm_lt(qlm_uniforms(d), qlm_splat(odds)); }

/* From low to high as u goes from 0 to 1, evenly in the logarithm. */
QLM_STATIC qlm_lane qlm_spread(qlm_lane u, qlm_real low, qlm_real high)
{
    return low * qlm_exp(u * QLM_LIBM(log)(high / low));
}

QLM_INLINE void qlm_span_the_columns(const qlm_sample *s, qlm_rows *rows)
{
    int c, row;
    for (row = 0; row < 4; row++)
        for (c = 0; c < QLM_COLUMNS; c++)
            rows->column[row * QLM_COLUMNS + c] = qlm_splat(row & 1 ? s->highest[c] : s->lowest[c]);
}

/* A position goes to the spot's middle. Any other guess is made on its flank, from about a third to three times as far
   out as it reaches. */
QLM_INLINE void qlm_aim_rows(qlm_dice *d, int l, qlm_rows *rows, int position)
{
    const qlm_sample *s = d->sample;
    const qlm_spot *spot = &s->spot[d->spot[l]];
    const qlm_real u = qlm_uniform(&d->random[l]) - QLM_R(0.5);
    const qlm_real reach = spot->reach * (position ? u / 4 : (1 + u) / (1 - u));
    int c;
    for (c = 0; c < QLM_COLUMNS; c++) {
        const qlm_real middle = qlm_cell(&s->whole, c, spot->row);
        QLM_AT(rows->column[c], l) = middle + (qlm_predicts[c] ? reach * (s->highest[c] - s->lowest[c]) : 0);
        QLM_AT(rows->column[QLM_COLUMNS + c], l) = middle;
    }
}

/* The first row tends to be badly fitted. The second is at any distance from it, from the next row to the last. */
QLM_STATIC void qlm_draw_rows(qlm_dice *d, qlm_rows *rows, int position)
{
    const qlm_sample *s = d->sample;
    const size_t count = s->problem.count;
    const qlm_lane distance = qlm_spread(qlm_uniforms(d), 1, (qlm_real)(int)count);
    int l, c;
    qlm_span_the_columns(s, rows);
    for (l = 0; l < QLM_LANES; l++) {
        const uint32_t bits = qlm_random_bits(&d->random[l]);
        const size_t apart = 1 + (size_t)(int)QLM_AT(distance, l) % count;
        size_t here = qlm_random_below(&d->random[l], count), there;
        unsigned tries;
        for (tries = position && bits & 1 ? 1u << (bits >> 1 & 7) % 6 : 0; tries; tries--) {
            there = qlm_random_below(&d->random[l], count);
            if (s->room.misfit[there] > s->room.misfit[here]) here = there;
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
        if (qlm_summand_count && d->spot[l] >= 0) qlm_aim_rows(d, l, rows, position);
    }
}

/* Brings values inside the bounds, without heaping them on an end. */
QLM_STATIC qlm_lane qlm_confine(qlm_dice *d, int j, qlm_lane v, qlm_real odds_of_any)
{
    const qlm_real low = d->sample->lower[j], high = d->sample->upper[j];
    qlm_mask inside = qlm_finite(v) & qlm_le(qlm_splat(low), v) & qlm_le(v, qlm_splat(high));
    qlm_lane other = qlm_select(qlm_finite(v), qlm_abs(v), qlm_splat(1));
    if (qlm_is_finite(high - low)) {
        const qlm_lane u = qlm_uniforms(d);
        inside &= ~qlm_chance(d, odds_of_any) | d->aimed;
        other = low > 0 && qlm_is_finite(high / low) ? qlm_spread(u, low, high) : low + (high - low) * u;
    } else if (qlm_is_finite(low) != qlm_is_finite(high)) {
        other = qlm_is_finite(low) ? low + other : high - other;
    }
    return qlm_lower(qlm_higher(qlm_select(inside, v, other), qlm_splat(low)), qlm_splat(high));
}

/* Half are the sample's tones, if it has any. The rest go up to the sampling limit, and are denser towards 0. */
QLM_INLINE qlm_lane qlm_draw_turning(qlm_dice *d, qlm_lane u)
{
    const qlm_sample *s = d->sample;
    qlm_lane draw = QLM_PI * ((qlm_real)(ptrdiff_t)s->rows - QLM_R(0.99)) * u * (QLM_R(0.2) + QLM_R(0.8) * u);
    int l;
    for (l = 0; s->tones && l < QLM_LANES; l++) {
        const int which = (int)qlm_random_below(&d->random[l], 2 * (size_t)s->tones);
        if (which < s->tones) QLM_AT(draw, l) = s->tone[which];
    }
    return draw;
}

/* A value for parameter j by its role. `u` is uniform on (0, 1), and a scan spaces it evenly. */
QLM_STATIC qlm_lane qlm_draw_guess(qlm_dice *d, int j, const qlm_lane *x, const qlm_rows *rows, qlm_lane u)
{
    const int role = qlm_role[j];
    qlm_lane draw, a, b, v;
    qlm_mask positive;
    if (role == QLM_ROLE_PHASE)
        draw = QLM_PI * u;
    else if (role == QLM_ROLE_FREQUENCY)
        draw = qlm_draw_turning(d, u);
    else if (role == QLM_ROLE_POWER)
        draw = qlm_spread(u, QLM_R(0.2), 6);
    else if (role == QLM_ROLE_RATE)
        draw = qlm_select(d->aimed, qlm_splat(1), qlm_spread(u, QLM_R(0.03), 6));
    else if (role == QLM_ROLE_SIZE)
        draw = qlm_spread(u, QLM_R(0.02), QLM_COLUMNS > 0 ? 5 : 50);
    else
        draw = qlm_select(d->aimed, qlm_splat(1), qlm_spread(u, QLM_R(0.02), 50));
    a = qlm_guess(j, x, rows->column, draw);
    b = qlm_guess(j, x, rows->column, -draw);
    /* Of the two signs, people mostly write a model for the positive one. */
    positive = qlm_chance(d, role == QLM_ROLE_FREQUENCY ? 1 : role == QLM_ROLE_PHASE ? QLM_R(0.5) : QLM_R(0.75));
    v = qlm_select(positive, qlm_higher(a, b), qlm_lower(b, a));
    v = qlm_select(qlm_finite(v), v, qlm_select(qlm_finite(a), a, b));
    if (role == QLM_ROLE_POSITION)
        qlm_set(&v, qlm_chance(d, QLM_R(0.9)) | d->aimed, qlm_guess(j, x, rows->column, qlm_splat(-1)));
    return qlm_confine(d, j, v, QLM_R(0.3));
}

/* The probe q x + w. It has q in [1/4, 4], sometimes negated, and w = 0. But dilation cannot move a 0, and
   overshoots a position far from 0, so those and a share of the rest get Hahn's shift towards a guess. */
QLM_STATIC qlm_lane qlm_draw_dilation(qlm_dice *d, int j, const qlm_lane *x, const qlm_rows *rows, qlm_lane u)
{
    const int shifts = qlm_role[j] == QLM_ROLE_POSITION || qlm_role[j] == QLM_ROLE_PHASE;
    const qlm_mask shifted = qlm_chance(d, shifts ? QLM_R(0.7) : QLM_R(0.15)) | qlm_eq(x[j], qlm_splat(0));
    qlm_lane v = x[j] * qlm_spread(u, QLM_R(0.25), 4);
    qlm_set(&v, qlm_chance(d, QLM_R(0.1)), -v);
    if (qlm_any(shifted)) {
        /* From a copy, as whether this is drawn depends on the other lanes. */
        qlm_dice aside = *d;
        const qlm_lane part = qlm_lower(4 * qlm_uniforms(&aside), qlm_splat(1));
        const qlm_lane guess = qlm_draw_guess(&aside, j, x, rows, u);
        qlm_set(&v, shifted, qlm_select(qlm_lt(part, qlm_splat(1)), x[j] + (guess - x[j]) * part, guess));
    }
    return qlm_confine(d, j, v, 0);
}

/* The value of a frequency or a phase that this draw stands for. */
QLM_ENTRY qlm_real qlm_value_for(const qlm_sample *s, int j, const qlm_real *values, qlm_real draw)
{
    qlm_lane x[QLM_N];
    qlm_rows rows;
    int k;
    for (k = 0; k < QLM_N; k++) x[k] = qlm_splat(values[k]);
    qlm_span_the_columns(s, &rows);
    return QLM_LIBM(fabs)(qlm_first(qlm_guess(j, x, rows.column, qlm_splat(draw))));
}

QLM_ENTRY qlm_real qlm_angle_at(int j, const qlm_real *values, const qlm_real *columns)
{
    qlm_lane x[QLM_N], row[QLM_COLUMN_SLOTS] = {0};
    int k;
    for (k = 0; k < QLM_N; k++) x[k] = qlm_splat(values[k]);
    for (k = 0; k < QLM_COLUMNS; k++) row[k] = qlm_splat(columns[k]);
    return qlm_first(qlm_angle_of(j, x, row));
}
