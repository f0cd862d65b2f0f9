/* Needs: sin, cos */
/* ---- The product of two polynomials in each lane, modulo x^n - c, by a fast Fourier transform.
 *
 * The modulus x^2n - c splits into x^n - sqrt(c) and x^n + sqrt(c), down to blocks of a few terms, which are multiplied
 * directly. So n need not be a power of two, and nothing is reordered. ---- */

#define QLM_LEAST_BLOCK 4 /* and under twice this, so n is at most a quarter more than it must be */

typedef struct {
    qlm_lane re, im;
} qlm_complex;

typedef struct {
    size_t size, block, blocks;
    /* c, and then the root that splits each block. The whole is 1, and the halves of k are 2k and 2k + 1. */
    qlm_complex *root;
} qlm_fourier;

QLM_STATIC qlm_complex qlm_turned_by(qlm_lane turns)
{
    const qlm_lane angle = QLM_R(6.283185307179586477) * turns;
    const qlm_complex unit = {qlm_cos(angle), qlm_sin(angle)};
    return unit;
}

/* For at least `count` terms. c is so many turns round the unit circle, and the room takes a root for each block. */
QLM_STATIC void qlm_plan_fourier(qlm_fourier *t, size_t count, qlm_lane turns, qlm_complex *room)
{
    for (t->blocks = 1; (t->block = (count + t->blocks - 1) / t->blocks) >= 2 * QLM_LEAST_BLOCK;) t->blocks *= 2;
    t->size = t->block * t->blocks;
    t->root = room;
    room[0].re = turns;
    for (size_t k = 1; k < t->blocks; k++)
        room[k].re = QLM_R(0.5) * room[k / 2].re + (k & 1 && k > 1 ? QLM_R(0.25) : 0);
    for (size_t k = 0; k < t->blocks; k++) {
        if (k & 1 && k > 1)
            room[k].re = -room[k - 1].im, room[k].im = room[k - 1].re;
        else
            room[k] = qlm_turned_by(room[k].re);
    }
}

QLM_INLINE void qlm_split_block(qlm_complex *restrict low, qlm_complex *restrict high, size_t count, qlm_complex root)
{
    const qlm_lane c = root.re, s = root.im;
    for (size_t i = 0; i < count; i++) {
        const qlm_lane re = c * high[i].re - s * high[i].im, im = c * high[i].im + s * high[i].re;
        high[i].re = low[i].re - re;
        high[i].im = low[i].im - im;
        low[i].re += re;
        low[i].im += im;
    }
}

/* Undoes that, but for a factor of 2. */
QLM_INLINE void qlm_join_blocks(qlm_complex *restrict low, qlm_complex *restrict high, size_t count, qlm_complex root)
{
    const qlm_lane c = root.re, s = root.im;
    for (size_t i = 0; i < count; i++) {
        const qlm_lane re = low[i].re - high[i].re, im = low[i].im - high[i].im;
        low[i].re += high[i].re;
        low[i].im += high[i].im;
        high[i].re = c * re + s * im;
        high[i].im = c * im - s * re;
    }
}

/* g times f, modulo x^count - root. */
QLM_INLINE void qlm_multiply_block(qlm_complex *g, const qlm_complex *f, size_t count, qlm_complex root)
{
    const qlm_lane c = root.re, s = root.im;
    qlm_complex turned[4 * QLM_LEAST_BLOCK]; /* g times that root, and then g */
    for (size_t i = 0; i < count; i++) {
        turned[i].re = c * g[i].re - s * g[i].im;
        turned[i].im = c * g[i].im + s * g[i].re;
        turned[count + i] = g[i];
    }
    for (size_t i = 0; i < count; i++) {
        qlm_lane re = qlm_splat(0), less = re, im = re, more = re;
        for (size_t j = 0; j < count; j++) {
            const qlm_complex *other = turned + count + i - j;
            re += f[j].re * other->re;
            less += f[j].im * other->im;
            im += f[j].re * other->im;
            more += f[j].im * other->re;
        }
        g[i].re = re - less;
        g[i].im = im + more;
    }
}

/* Leaves the product in g, `blocks` times too large, and the spectrum in f, which has it already if it is `known`.
   Each block is finished before the next is begun, while it is in the cache. */
QLM_STATIC void qlm_multiply(const qlm_fourier *t, qlm_complex *f, int known, qlm_complex *g)
{
    for (size_t b = 0; b < t->blocks; b++) {
        const size_t at = b * t->block;
        qlm_complex modulus = t->root[(t->blocks + b) / 2];
        size_t span = 1, k = t->blocks + b;
        for (; k % 2 == 0; k /= 2) span *= 2;
        for (; span > 1; span /= 2, k *= 2) {
            const size_t half = span / 2 * t->block;
            if (!known) qlm_split_block(f + at, f + at + half, half, t->root[k]);
            qlm_split_block(g + at, g + at + half, half, t->root[k]);
        }
        if (b & 1) modulus.re = -modulus.re, modulus.im = -modulus.im;
        qlm_multiply_block(g + at, f + at, t->block, modulus);
        for (size_t half = t->block; k % 2 && k > 1; half *= 2) {
            k /= 2;
            qlm_join_blocks(g + at + t->block - 2 * half, g + at + t->block - half, half, t->root[k]);
        }
    }
}
