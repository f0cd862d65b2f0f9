/* Needs: series, transform */
/* ---- Convolutions of any two series, as products of polynomials.
 *
 * Modulo x^N - i, the real parts of a product are its first N coefficients, and the imaginary parts the next N. In a
 * batch each lane has a fit's. For one fit that modulus is first split into a factor for each lane. ---- */

/* Up to here plain sums are about as quick as the transform, and each row keeps its own digits. */
#define QLM_MOST_SUMMED 64

enum { QLM_CONVOLVE, QLM_CONVOLVE_CENTRED, QLM_CONVOLVE_PERIODIC };

typedef struct {
    int f, g, out; /* the numbers of series; g may also be ~0 or ~1, for a spare one */
} qlm_pair;

typedef struct {
    const qlm_real *rows;
    size_t first, end; /* it is 0 outside these. In a batch they are all the rows, so that no fit feels another */
} qlm_factor_series;

QLM_INLINE int qlm_is_wide(const qlm_series_set *s) { return s->fits == QLM_LANES; }

QLM_STATIC qlm_factor_series qlm_factor_of(const qlm_series_set *s, int k)
{
    qlm_factor_series f = {k < 0 ? (const qlm_real *)(s->spare + (size_t)~k * s->vectors) : (const qlm_real *)s->all[k],
                           0, s->count};
    if (s->fits > 1) return f;
    for (f.end = s->length[0]; f.end && f.rows[f.end - 1] == 0;) f.end--;
    while (f.first < f.end && f.rows[f.first] == 0) f.first++;
    return f;
}

/* Row i in every lane; in a batch, each fit's own, or 0 past its end. */
QLM_INLINE qlm_lane qlm_row_in_lanes(const qlm_series_set *s, const qlm_factor_series *f, size_t i, int wide)
{
    if (!wide) return qlm_splat(f->rows[i]);
    return qlm_where(qlm_lt(qlm_splat((qlm_real)(ptrdiff_t)i), s->lengths), ((const qlm_loose *)f->rows)[i]);
}

/* Writes the first `count` rows of the product, or a few more. */
QLM_INLINE void qlm_sum_products(const qlm_series_set *s, const qlm_factor_series *f, const qlm_factor_series *g,
                                 qlm_lane *room, qlm_lane *product, size_t count, int wide)
{
    const size_t each = wide ? 1 : QLM_LANES; /* rows in a vector */
    qlm_lane *taps = room, *padded = room + (f->end - f->first);
    for (size_t j = f->first; j < f->end; j++) taps[j - f->first] = qlm_row_in_lanes(s, f, j, wide);
    memset(padded, 0, (s->vectors + 2) * sizeof *padded);
    for (size_t i = 0; wide && i < g->end; i++) padded[1 + i] = qlm_row_in_lanes(s, g, i, wide);
    if (!wide) memcpy(padded + 1, g->rows, g->end * sizeof *g->rows);
    for (size_t n = 0; n < count; n += each) {
        const size_t end = n + each < f->end ? n + each : f->end;
        size_t j = n + 1 > f->first + g->end ? n + 1 - g->end : f->first;
        const qlm_real *at = (const qlm_real *)(padded + 1 + n / each);
        qlm_lane even = qlm_splat(0), odd = even;
        for (; j + 1 < end; j += 2) {
            even += taps[j - f->first] * *(const qlm_loose *)(at - j * s->fits);
            odd += taps[j + 1 - f->first] * *(const qlm_loose *)(at - (j + 1) * s->fits);
        }
        if (j < end) even += taps[j - f->first] * *(const qlm_loose *)(at - j * s->fits);
        *product++ = even + odd;
    }
}

typedef struct {
    qlm_fourier fourier;
    qlm_complex *power; /* of each lane's c, from 0 to QLM_LANES - 1 */
    qlm_complex *f, *g;
    const qlm_real *known; /* the series whose spectrum f has */
} qlm_spectra;

QLM_STATIC void qlm_plan_spectra(const qlm_series_set *s, qlm_spectra *t, qlm_lane *room)
{
    const size_t parts = QLM_LANES / s->fits;
    qlm_lane turns = qlm_splat(0);
    for (size_t l = 0; l < QLM_LANES; l++)
        QLM_AT(turns, l) = (QLM_R(0.25) + (qlm_real)(int)(l % parts)) / (qlm_real)(int)parts;
    t->power = (qlm_complex *)room;
    for (size_t k = 0; k < parts; k++) t->power[k] = qlm_turned_by((qlm_real)(int)k * turns);
    qlm_plan_fourier(&t->fourier, s->vectors, turns, t->power + parts);
    t->f = t->fourier.root + t->fourier.blocks;
    t->g = t->f + t->fourier.size;
}

/* The series modulo each lane's x^size - c. */
QLM_STATIC void qlm_fold(const qlm_series_set *s, const qlm_spectra *t, const qlm_factor_series *f, qlm_complex *to)
{
    const size_t size = t->fourier.size;
    for (size_t i = 0; i < size; i++) {
        qlm_complex sum = {qlm_splat(0), qlm_splat(0)};
        if (qlm_is_wide(s) && i < f->end) sum.re = qlm_row_in_lanes(s, f, i, 1);
        for (size_t k = 0, n = i; !qlm_is_wide(s) && n < f->end; k++, n += size) {
            sum.re += f->rows[n] * t->power[k].re;
            sum.im += f->rows[n] * t->power[k].im;
        }
        to[i] = sum;
    }
}

/* The first `count` coefficients of the product, from its remainders. */
QLM_STATIC void qlm_unfold(const qlm_series_set *s, const qlm_spectra *t, qlm_lane *product, size_t count)
{
    const size_t size = t->fourier.size, parts = QLM_LANES / s->fits;
    const qlm_real scale = 1 / (qlm_real)(ptrdiff_t)(t->fourier.blocks * parts);
    for (size_t i = 0; i < size; i++) {
        const qlm_lane re = scale * t->g[i].re, im = scale * t->g[i].im;
        for (size_t k = 0, n = i; n < count; k++, n += size) {
            const qlm_complex *c = t->power + (k < parts ? k : k - parts);
            qlm_lane part = k < parts ? re * c->re + im * c->im : im * c->re - re * c->im;
            if (qlm_is_wide(s)) {
                product[n] = part;
            } else {
                part = qlm_total(part);
                ((qlm_real *)product)[n] = QLM_AT(part, 0);
            }
        }
    }
}

/* A bit for each fit in which the series has a negative row. */
QLM_STATIC unsigned qlm_is_signed(const qlm_series_set *s, const qlm_factor_series *f)
{
    qlm_mask negative = qlm_mask_of(0);
    for (size_t i = 0; i < s->vectors; i++) negative |= qlm_lt(((const qlm_loose *)f->rows)[i], qlm_splat(0));
    return qlm_is_wide(s) ? qlm_bits(negative) : (unsigned)qlm_any(negative);
}

/* Takes one fit's rows from the whole product. Rounding must not make a count negative, so there is a least value. */
QLM_STATIC void qlm_take_rows(const qlm_series_set *s, const qlm_lane *product, int kind, qlm_real least,
                              qlm_lane *series, size_t fit)
{
    const size_t length = s->length[fit], step = s->fits,
                 first = kind == QLM_CONVOLVE_CENTRED && length ? (length - 1) / 2 : 0;
    const qlm_real *from = (const qlm_real *)product + first * step;
    size_t i;
    for (i = fit; i < length * step; i += step) {
        const qlm_real value = kind == QLM_CONVOLVE_PERIODIC ? from[i] + from[i + length * step] : from[i];
        ((qlm_real *)series)[i] = value < least ? least : value;
    }
    for (; i < s->vectors * QLM_LANES; i += step) ((qlm_real *)series)[i] = QLM_NAN;
}

/* Only the fits with a bit in `wanted` are written. */
QLM_STATIC void qlm_convolve(const qlm_series_set *s, int kind, const qlm_pair *pair, size_t pairs, unsigned wanted)
{
    const size_t count = kind == QLM_CONVOLVE ? s->count : 2 * s->count;
    qlm_lane *product = s->room, *room = product + 2 * s->vectors;
    qlm_spectra t;
    memset(&t, 0, sizeof t);
    for (; pairs--; pair++) {
        const qlm_factor_series f = qlm_factor_of(s, pair->f), g = qlm_factor_of(s, pair->g);
        const qlm_factor_series *shorter = g.end - g.first < f.end - f.first ? &g : &f,
                                *longer = shorter == &f ? &g : &f;
        unsigned is_signed = ~0u;
        if (shorter->end - shorter->first <= QLM_MOST_SUMMED) {
            t.known = NULL;
            if (qlm_is_wide(s))
                qlm_sum_products(s, shorter, longer, room, product, count, 1);
            else
                qlm_sum_products(s, shorter, longer, room, product, count, 0);
        } else {
            if (!t.known) qlm_plan_spectra(s, &t, room);
            if (t.known != f.rows) qlm_fold(s, &t, &f, t.f);
            qlm_fold(s, &t, &g, t.g);
            qlm_multiply(&t.fourier, t.f, t.known == f.rows, t.g);
            qlm_unfold(s, &t, product, count);
            t.known = f.rows;
            is_signed = qlm_is_signed(s, &f) | qlm_is_signed(s, &g);
        }
        for (size_t fit = 0; fit < s->fits; fit++)
            if (wanted >> fit & 1)
                qlm_take_rows(s, product, kind, is_signed >> fit & 1 ? -QLM_INF : 0, qlm_kept(s, pair->out), fit);
    }
}
