/* Needs: series, transform */
/* ---- Convolutions of any two series. The lanes hold the fits of one pair, or the pairs of one fit ---- */

/* Up to here plain sums are about as quick as the transform, and each row keeps its own digits. */
#define QLM_MOST_SUMMED 96

enum { QLM_CONVOLVE, QLM_CONVOLVE_CENTRED, QLM_CONVOLVE_PERIODIC };

typedef struct {
    int f, g, out; /* the numbers of series; g may also be ~0 or ~1, for a spare one */
} qlm_pair;

/* Copies a fit's series to the real parts of one lane, and says whether any of it is negative. */
QLM_STATIC int qlm_gather(const qlm_series_set *s, const qlm_loose *series, size_t fit, qlm_complex *to, size_t lane)
{
    const qlm_real *from = (const qlm_real *)series + fit;
    int negative = 0;
    for (size_t i = 0; i < s->length[fit]; i++, from += s->fits) {
        ((qlm_real *)&to[i].re)[lane] = *from;
        negative |= *from < 0;
    }
    return negative;
}

/* As qlm_multiply. Each coefficient of g is last needed just as its place is. */
QLM_STATIC void qlm_sum_products(const qlm_complex *f, qlm_complex *g, size_t count, int causal)
{
    for (size_t n = causal ? count : 2 * count - 1; n--;) {
        const size_t last = n < count ? n : count - 1;
        qlm_lane even = qlm_splat(0), odd = even;
        size_t j = n - last;
        for (; j < last; j += 2) {
            even += f[j].re * g[n - j].re;
            odd += f[j + 1].re * g[n - j - 1].re;
        }
        if (j == last) even += f[j].re * g[n - j].re;
        *(n < count ? &g[n].re : &g[n - count].im) = even + odd;
    }
}

QLM_INLINE qlm_real qlm_coefficient(const qlm_fourier *t, const qlm_complex *product, size_t n, size_t lane)
{
    return ((const qlm_real *)(n < t->size ? &product[n].re : &product[n - t->size].im))[lane];
}

/* The transform's rounding must not make a count negative, so there is a `least` value. */
QLM_STATIC void qlm_scatter_rows(const qlm_series_set *s, const qlm_fourier *t, const qlm_complex *product, size_t lane,
                                 int kind, qlm_real least, qlm_lane *series, size_t fit)
{
    const size_t length = s->length[fit], first = kind == QLM_CONVOLVE_CENTRED ? (length - 1) / 2 : 0;
    const qlm_real scale = 1 / (qlm_real)(ptrdiff_t)t->blocks;
    qlm_real *to = (qlm_real *)series + fit;
    size_t i;
    for (i = 0; i < length; i++, to += s->fits) {
        qlm_real value = qlm_coefficient(t, product, first + i, lane);
        if (kind == QLM_CONVOLVE_PERIODIC) value += qlm_coefficient(t, product, length + i, lane);
        *to = value < least ? least : scale * value;
    }
    for (; i * s->fits < s->vectors * QLM_LANES; i++, to += s->fits) *to = QLM_NAN;
}

/* Only the fits with a bit in `wanted` are written. */
QLM_STATIC void qlm_convolve(const qlm_series_set *s, int kind, const qlm_pair *pairs, size_t count, unsigned wanted)
{
    const size_t total = count * s->fits;
    qlm_fourier t = {s->count, s->count, 1, NULL, NULL};
    qlm_complex *f = (qlm_complex *)s->room, *g;
    int is_signed[QLM_LANES] = {0};
    if (s->count > QLM_MOST_SUMMED) {
        qlm_size_transform(&t, s->count);
        qlm_find_roots_of_unity(&t, s->room + 4 * t.size);
    }
    g = f + t.size;
    for (size_t first = 0; first < total; first += QLM_LANES) {
        const size_t lanes = total - first < QLM_LANES ? total - first : QLM_LANES;
        qlm_real least[QLM_LANES];
        int known = first > 0;
        for (size_t n = first; known && n < first + lanes; n++)
            known = pairs[n / s->fits].f == pairs[(n - QLM_LANES) / s->fits].f;
        memset(known ? g : f, 0, (known ? 1u : 2u) * t.size * sizeof *f);
        for (size_t l = 0; l < lanes; l++) {
            const qlm_pair *pair = pairs + (first + l) / s->fits;
            const qlm_loose *second = s->all[pair->g < 0 ? pair->f : pair->g];
            if (pair->g < 0) second = (const qlm_loose *)s->spare + (size_t)~pair->g * s->vectors;
            if (!known) is_signed[l] = qlm_gather(s, s->all[pair->f], l % s->fits, f, l);
            least[l] = qlm_gather(s, second, l % s->fits, g, l) || is_signed[l] ? -QLM_INF : 0;
        }
        if (t.blocks > 1)
            qlm_multiply(&t, f, known, g);
        else
            qlm_sum_products(f, g, t.size, kind == QLM_CONVOLVE);
        for (size_t l = 0; l < lanes; l++)
            if (wanted >> l % s->fits & 1)
                qlm_scatter_rows(s, &t, g, l, kind, least[l], qlm_kept(s, pairs[(first + l) / s->fits].out),
                                 l % s->fits);
    }
}
