/* ---- The spectrum of all the residuals, against the angle that a frequency makes, for rows at any times.
 *
 * It is made a band at a time: the residuals are turned down by the band's middle, shared between the two nearest of
 * some even cells, and transformed. More room means wider bands, and so fewer passes. ---- */

/* Points of the spectrum in each cycle. Two bursts of rows give fringes that are one cycle wide. */
#define QLM_FINENESS 4
/* Gaps within this share of a whole number of steps lie on a grid, whose aliases fit as well. */
#define QLM_ON_GRID QLM_R(1e-3)
/* Cycles that uneven times are searched to: this many, or more within bounds. They take about 5 and 200 ms. */
#define QLM_UNEVEN_CYCLES 65536L
#define QLM_BOUNDED_CYCLES 2097152L
/* A line with less of the strongest's power is not tried. Even times have sidelobes of a twentieth. */
#define QLM_WEAKEST_LINE QLM_R(0.2)
/* No room has more cells than 2 to this power. */
#define QLM_MOST_HALVINGS 24

typedef struct {
    qlm_real cycles, power, merit;
} qlm_line;

typedef struct {
    qlm_sample *sample;
    qlm_point point;      /* whose residuals these are */
    qlm_lane unit[QLM_N]; /* the same, with the frequency at a draw of 1 */
    int j, lines;
    qlm_real low, span;   /* of the angle there */
    qlm_real first, last; /* cycles */
    qlm_real *re, *im;
    size_t cells;
    qlm_line line[QLM_LINES]; /* by merit */
} qlm_spectrum;

/* The longest step of which both are whole multiples, by Euclid's rule; or 0 if it is below `least`. */
QLM_INLINE qlm_real qlm_common_step(qlm_real gap, qlm_real step, qlm_real least)
{
    while (step > least) {
        const qlm_real rest = QLM_LIBM(fabs)(gap - step * QLM_LIBM(floor)(gap / step + QLM_R(0.5)));
        if (!(rest > QLM_ON_GRID * step)) return step;
        gap = step;
        step = rest;
    }
    return 0;
}

/* Finds the range of the angle. Returns the cycles beyond which there are only aliases, or infinity. */
QLM_STATIC qlm_real qlm_survey_angle(qlm_spectrum *f)
{
    const qlm_real least = 1 / (2 * (qlm_real)(ptrdiff_t)f->sample->rows + 2 * (qlm_real)QLM_BOUNDED_CYCLES);
    qlm_real high = -QLM_INF, before = QLM_NAN, step = QLM_NAN;
    qlm_reader r;
    int l;
    f->low = QLM_INF;
    for (qlm_open_reader(&r, f->sample, &f->point, 0); qlm_read(&r);) {
        const qlm_lane angles = qlm_angle_of(f->j, f->unit, r.column);
        for (l = 0; l < QLM_LANES; l++) {
            const qlm_real angle = QLM_AT(angles, l), gap = QLM_LIBM(fabs)(angle - before);
            if (!(QLM_AT(r.weight, l) > 0 && qlm_is_finite(angle))) continue;
            if (angle < f->low) f->low = angle;
            if (angle > high) high = angle;
            if (gap > 0 && step != 0 && !(QLM_LIBM(fabs)(gap - step) <= QLM_ON_GRID * step))
                step = step > 0 ? qlm_common_step(gap, step, least) : gap;
            before = angle;
        }
    }
    f->span = high - f->low;
    return step > 0 ? f->span / (2 * step) : QLM_INF;
}

/* The cycles at a bound of the frequency. */
QLM_INLINE qlm_real qlm_cycles_at(const qlm_spectrum *f, qlm_real value)
{
    qlm_point point = f->point;
    qlm_real turning;
    point.x[f->j] = value;
    turning = qlm_turning(f->sample, f->j, point.x);
    return turning == turning ? turning * f->span / (2 * QLM_PI) : QLM_INF;
}

/* Within the bounds, up to where a grid repeats itself. Uneven times have no such end, but their closest pair is about
   1/rows^2 of the whole apart. */
QLM_INLINE void qlm_choose_range(qlm_spectrum *f, qlm_real repeat, qlm_real low, qlm_real high)
{
    const qlm_real rows = (qlm_real)(ptrdiff_t)f->sample->rows;
    const qlm_real a = qlm_cycles_at(f, low < 0 && high > 0 ? 0 : low), b = qlm_cycles_at(f, high);
    const qlm_real bound = a < b ? b : a;
    qlm_real most = 2 * rows * rows < QLM_UNEVEN_CYCLES ? 2 * rows * rows : QLM_UNEVEN_CYCLES;
    f->first = a < b ? a : b;
    if (bound - f->first <= QLM_BOUNDED_CYCLES) most = QLM_BOUNDED_CYCLES;
    if (most < 4 * rows) most = 4 * rows;
    f->last =
        repeat <= most ? repeat * (f->first < repeat ? 1 : QLM_LIBM(floor)(f->first / repeat) + 2) : f->first + most;
    if (f->last > bound) f->last = bound;
}

/* The next index, when the bits of those below `end` are read backwards. */
QLM_INLINE size_t qlm_next_reversed(size_t index, size_t end)
{
    for (end /= 2; index & end; end /= 2) index ^= end;
    return index | end;
}

/* Adds the second half, turned by c + is, to the first, and leaves their difference in its place. */
QLM_INLINE void qlm_butterflies(qlm_real *re, qlm_real *im, size_t half, qlm_real c, qlm_real s)
{
    size_t i;
#define QLM_BUTTERFLY(type, loose)                                                                                     \
    {                                                                                                                  \
        loose *a = (loose *)(re + i), *b = (loose *)(re + half + i);                                                   \
        loose *x = (loose *)(im + i), *y = (loose *)(im + half + i);                                                   \
        const type real = c * *b - s * *y, imaginary = c * *y + s * *b;                                                \
        *b = *a - real, *a += real, *y = *x - imaginary, *x += imaginary;                                              \
    }
    for (i = 0; i + QLM_LANES <= half; i += QLM_LANES) QLM_BUTTERFLY(qlm_lane, qlm_loose)
    for (; i < half; i++) QLM_BUTTERFLY(qlm_real, qlm_real)
#undef QLM_BUTTERFLY
}

/* Cooley and Tukey's Fourier transform, in place. It leaves the result in bit-reversed order. From one block to the
   next, the turn changes by an angle that depends only on how many ones the block's number ends with. */
QLM_STATIC void qlm_transform(qlm_real *re, qlm_real *im, size_t cells)
{
    qlm_real dc[QLM_MOST_HALVINGS], ds[QLM_MOST_HALVINGS], angle = 3 * QLM_PI, c, s, next;
    size_t half, block;
    int stage, ones;
    for (stage = 0, half = cells / 2; half; stage++, half /= 2) {
        angle /= 2;
        dc[stage] = -QLM_LIBM(cos)(angle), ds[stage] = QLM_LIBM(sin)(angle);
        for (c = 1, s = 0, block = 0; 2 * half * block < cells; block++) {
            qlm_butterflies(re + 2 * half * block, im + 2 * half * block, half, c, s);
            for (ones = 0; block >> ones & 1;) ones++;
            next = c * dc[ones] - s * ds[ones];
            s = s * dc[ones] + c * ds[ones];
            c = next;
        }
    }
}

/* Returns the mean power of noise. Outliers are cut off, and weights are taken relative to the first. */
QLM_STATIC qlm_real qlm_fill_cells(qlm_spectrum *f, size_t output, qlm_real middle)
{
    const qlm_real length = (qlm_real)(ptrdiff_t)(f->cells / QLM_FINENESS);
    const qlm_real most = qlm_outlying(&f->sample->options);
    qlm_lane noise = qlm_splat(0);
    qlm_real gauge = 0;
    qlm_reader r;
    int l;
    memset(f->re, 0, 2 * f->cells * sizeof *f->re);
    for (qlm_open_reader(&r, f->sample, &f->point, output); qlm_read(&r);) {
        const qlm_lane share = (qlm_angle_of(f->j, f->unit, r.column) - f->low) / f->span;
        const qlm_mask used = qlm_le(qlm_splat(0), share) & qlm_le(share, qlm_splat(2)) & qlm_finite(r.residual);
        const qlm_lane turns = qlm_where(used, middle * share), angle = (2 * QLM_PI) * (turns - qlm_floor(turns));
        qlm_lane value, re, im;
        for (l = 0; gauge == 0 && l < QLM_LANES; l++) gauge = QLM_AT(r.weight, l) > 0 ? 1 / QLM_AT(r.weight, l) : 0;
        value = qlm_lower(qlm_higher(r.residual, -most * qlm_splat(r.scale)), most * qlm_splat(r.scale));
        value = qlm_where(used, value * (r.weight * gauge));
        re = value * qlm_cos(angle);
        im = -value * qlm_sin(angle);
        noise += value * value;
        for (l = 0; l < QLM_LANES; l++) {
            const qlm_real place = QLM_AT(value, l) != 0 ? length * QLM_AT(share, l) : 0;
            const ptrdiff_t cell = (ptrdiff_t)place;
            const qlm_real part = place - (qlm_real)cell;
            f->re[cell] += QLM_AT(re, l) * (1 - part), f->re[cell + 1] += QLM_AT(re, l) * part;
            f->im[cell] += QLM_AT(im, l) * (1 - part), f->im[cell + 1] += QLM_AT(im, l) * part;
        }
    }
    return qlm_first(qlm_total(noise));
}

/* From the powers at a point of the spectrum and on either side. Outputs that have the same line share a place. */
QLM_STATIC void qlm_keep_line(qlm_spectrum *f, qlm_real cycles, const qlm_real *power)
{
    const qlm_real slope = (power[2] - power[0]) / 2, shift = slope / (2 * power[1] - power[0] - power[2]);
    qlm_line line;
    int i, end = f->lines < QLM_LINES ? f->lines : QLM_LINES - 1;
    line.cycles = QLM_LIBM(fabs)(cycles + shift / QLM_FINENESS);
    /* A quarter of a cycle from either end, a sine and a cosine can still be told apart. */
    if (line.cycles > f->last - QLM_R(0.25)) line.cycles = f->last - QLM_R(0.25);
    if (line.cycles < f->first + QLM_R(0.25)) line.cycles = f->first + QLM_R(0.25);
    line.power = power[1] + slope * shift / 2;
    line.merit = line.power - qlm_handicap(f->sample, 2 * QLM_PI * line.cycles);
    for (i = 0; i < f->lines; i++)
        if (QLM_LIBM(fabs)(f->line[i].cycles - line.cycles) < QLM_R(0.25)) end = i;
    if (end < f->lines && f->line[end].merit >= line.merit) return;
    if (end == f->lines) f->lines++;
    for (i = end; i > 0 && f->line[i - 1].merit < line.merit; i--) f->line[i] = f->line[i - 1];
    f->line[i] = line;
}

/* Only the inner half of a transform is used, where the sharing between cells dims a line little, and by a known
   factor. A power is in variances: it is what a sine there would take from the cost. */
QLM_STATIC void qlm_search_band(qlm_spectrum *f, size_t output, qlm_real middle)
{
    const qlm_real unit = 2 / qlm_fill_cells(f, output, middle), cells = (qlm_real)(ptrdiff_t)f->cells;
    const ptrdiff_t quarter = (ptrdiff_t)(f->cells / 4);
    qlm_real power[3] = {0, 0, 0};
    size_t i = f->cells - 3; /* three quarters of the cells less 1, backwards */
    ptrdiff_t m;
    qlm_transform(f->re, f->im, f->cells);
    for (m = -quarter - 1; m <= quarter; m++, i = qlm_next_reversed(i, f->cells)) {
        const qlm_real x = QLM_PI * (qlm_real)m / cells, undim = 1 + x * x * (QLM_R(1.0 / 3) + x * x / 15);
        const qlm_real cycles = middle + (qlm_real)(m - 1) / QLM_FINENESS;
        power[0] = power[1], power[1] = power[2];
        power[2] = (f->re[i] * f->re[i] + f->im[i] * f->im[i]) * unit * undim * undim;
        if (m > -quarter && power[1] > power[0] && power[1] >= power[2] && cycles <= f->last + 1 &&
            (f->lines < QLM_LINES || 2 * power[1] > f->line[QLM_LINES - 1].merit + power[0] / 2))
            qlm_keep_line(f, cycles, power);
    }
}

QLM_INLINE void qlm_add_tone(qlm_spectrum *f, qlm_real cycles)
{
    qlm_sample *s = f->sample;
    const qlm_real tone = 2 * QLM_PI * cycles / f->span;
    int i;
    for (i = 0; i < s->tones; i++)
        if (QLM_LIBM(fabs)(s->tone[i] - tone) * f->span < QLM_R(0.5)) return;
    if (cycles > 0 && cycles <= f->last) s->tone[s->tones++] = tone;
}

/* A line may be a harmonic of the frequency, or the sum or the difference of two. */
QLM_INLINE void qlm_name_tones(qlm_spectrum *f)
{
    const qlm_real strongest = f->line[0].cycles;
    int i, k;
    for (i = 0; i < f->lines; i++) {
        const qlm_real cycles = f->line[i].cycles, apart = QLM_LIBM(fabs)(cycles - strongest);
        if (qlm_traits[f->j] & QLM_PURE) {
            if (f->line[i].power >= QLM_WEAKEST_LINE * f->line[0].power) qlm_add_tone(f, cycles);
            continue;
        }
        for (k = 1; k <= 4 && f->line[i].power >= QLM_WEAKEST_LINE * f->line[0].power; k++)
            qlm_add_tone(f, cycles / (qlm_real)k);
        qlm_add_tone(f, i ? apart : 2 * strongest);
        if (i && qlm_frequency_count > 1) qlm_add_tone(f, apart / 2), qlm_add_tone(f, (cycles + strongest) / 2);
    }
}

/* Sets the sample's tones for frequency j, within its bounds or anywhere, from a point with its cost over the whole
   series. Returns whether the strongest is a tone, and plainly not noise. */
QLM_ENTRY int qlm_find_tones(qlm_sample *s, const qlm_point *point, int j, int anywhere)
{
    size_t bytes = sizeof s->room, k;
    qlm_real width, band;
    qlm_spectrum f;
    f.sample = s, f.point = *point, f.j = j;
    f.lines = s->tones = 0;
    for (k = 0; k < QLM_N; k++) f.unit[k] = qlm_splat(point->x[k]);
    f.unit[j] = qlm_splat(qlm_value_for(s, j, point->x, 1));
    qlm_choose_range(&f, qlm_survey_angle(&f), anywhere ? 0 : s->lower[j], anywhere ? QLM_INF : s->upper[j]);
    if (!(f.span > 0 && f.first < f.last && qlm_is_finite(f.span + f.last))) return 0;
    f.re = (qlm_real *)qlm_lent_room(s->given, s->room.real, &bytes);
    /* Wider bands than this would save passes that cost less than their transforms. */
    width = f.last - f.first < (qlm_real)(ptrdiff_t)s->rows ? f.last - f.first : (qlm_real)(ptrdiff_t)s->rows;
    for (f.cells = 16; 4 * f.cells * sizeof *f.re <= bytes && (qlm_real)(ptrdiff_t)f.cells < 2 * QLM_FINENESS * width;)
        f.cells *= 2;
    f.im = f.re + f.cells;
    width = (qlm_real)(ptrdiff_t)f.cells / (2 * QLM_FINENESS);
    qlm_spend(s, 10 + (int)(10 * (f.last - f.first) / (qlm_real)(ptrdiff_t)s->rows));
    for (k = 0; k < QLM_OUTPUTS; k++)
        for (band = 0; band * width <= f.last - f.first && !qlm_is_stopped(s->view, 10); band++)
            qlm_search_band(&f, k, f.first + (band + QLM_R(0.5)) * width);
    if (f.lines) qlm_name_tones(&f);
    return f.lines && f.line[0].cycles > 1 && f.line[0].power > qlm_plain_limit(QLM_FINENESS * (f.last - f.first + 1));
}
