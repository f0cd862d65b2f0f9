/* ---- Metropolis chains on the posterior, one in each lane.
 *
 * A chain's place u stands for the parameters centre + shape u, which Python fits to the posterior beforehand. A sweep
 * is two steps. The first is drawn afresh from Student's t, and so crosses a nearly normal posterior at once. The
 * second is a random walk of random length, which follows any other. ---- */

/* Roberts, Gelman and Gilks (1997): the best stride for a normal density is this over the root of the dimension. */
#define QLM_STRIDE QLM_R(2.38)
/* A stride is that times e^v, with v between these: short ones for a thin valley, and long ones for a far tail. */
#define QLM_SHORTEST QLM_R(-2.5)
#define QLM_LONGEST QLM_R(1.0)

typedef struct {
    const qlm_problem *problem;
    const qlm_chains *asked;
    qlm_real *weights;
    qlm_loose *residuals; /* for whitening */
    uint64_t random[QLM_LANES];
    qlm_lane u[QLM_N], energy;
    unsigned wanted;
    int moving; /* parameters that are not fixed, which have the first places of u */
} qlm_chain;

/* SplitMix64's finaliser. */
QLM_INLINE uint64_t qlm_scramble(uint64_t z)
{
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9u;
    z = (z ^ z >> 27) * 0x94d049bb133111ebu;
    return z ^ z >> 31;
}

/* Within (0, 1), and symmetric about a half. */
QLM_STATIC qlm_lane qlm_luck(qlm_chain *c)
{
    enum { BITS = QLM_FLOAT32 ? 23 : 52 };
    qlm_lane v = qlm_splat(0);
    for (int l = 0; l < QLM_LANES; l++)
        QLM_AT(v, l) = (qlm_real)(int64_t)(qlm_scramble(c->random[l] += 0x9e3779b97f4a7c15u) >> (64 - BITS));
    return (v + QLM_R(0.5)) * (1 / (qlm_real)((int64_t)1 << BITS));
}

QLM_INLINE qlm_lane qlm_cost_of(const qlm_options *o, const qlm_lane *row, qlm_lane r)
{
    return qlm_is_linear(o) ? r * r : qlm_term_of(o, row, r, qlm_splat(1)).cost;
}

/* Of the rows alone, with a point in each lane. */
QLM_STATIC qlm_lane qlm_cost_in_lanes(const qlm_chain *c, const qlm_lane *x, unsigned wanted)
{
    const qlm_problem *p = c->problem;
    const size_t size = p->count * QLM_OUTPUTS;
    qlm_lane rows[QLM_BLOCK * QLM_OUTPUTS * 2], spread[QLM_COLUMN_SLOTS][QLM_BLOCK], cost = qlm_splat(0);
    const qlm_loose *columns[QLM_COLUMN_SLOTS] = {NULL};
    qlm_pass pass = qlm_pass_over(p, x, NULL);
    size_t count;
    pass.fits = QLM_LANES;
    qlm_want_lanes(&pass, wanted);
    for (; pass.first < p->count; pass.first += count) {
        const size_t first = pass.first * QLM_OUTPUTS;
        qlm_lane part = qlm_splat(0);
        count = qlm_spread_block(p, pass.first, columns, spread);
        qlm_values(&pass, columns, count, rows);
        for (size_t i = 0; i < count * QLM_OUTPUTS; i++) {
            const qlm_real weight = c->weights[first + i];
            const qlm_lane r = weight > 0 ? (rows[2 * i] - rows[2 * i + 1]) * weight : qlm_splat(0);
            if (c->residuals)
                c->residuals[first + i] = r;
            else if (weight > 0)
                part += qlm_cost_of(p->options, rows + 2 * i, r);
        }
        cost += part;
    }
    for (size_t k = 0; c->residuals && k < size; k++) {
        qlm_lane r = qlm_splat(0);
        for (size_t i = 0; i <= k; i++) r += p->whitening[i * size + k] * c->residuals[i];
        cost += qlm_cost_of(p->options, rows, r);
    }
    return cost;
}

/* Minus the logarithm of the posterior: infinite outside the bounds, and NaN outside the model's domain. */
QLM_STATIC qlm_lane qlm_energy(const qlm_chain *c, const qlm_lane *u)
{
    const qlm_problem *p = c->problem;
    const qlm_chains *asked = c->asked;
    qlm_lane x[QLM_N], energy = qlm_splat(0), cost;
    qlm_mask inside = qlm_mask_of(c->wanted);
    for (int j = 0; j < QLM_N; j++) {
        qlm_lane way = qlm_splat(0);
        for (int k = 0; k < c->moving; k++) way += asked->shape[j * QLM_N + k] * u[k];
        x[j] = asked->centre[j] + way;
        inside &= qlm_le(qlm_splat(p->lower[j]), x[j]) & qlm_le(x[j], qlm_splat(p->upper[j])) & qlm_finite(x[j]);
        way = (x[j] - qlm_prior_mean(p, j)) * qlm_prior_weight(p, j);
        energy += QLM_R(0.5) * way * way;
    }
    if (!qlm_any(inside)) return qlm_splat(QLM_INF);
    cost = qlm_cost_in_lanes(c, x, qlm_bits(inside));
    energy += asked->power > 0 ? asked->power * qlm_log(cost / asked->cost) : QLM_R(0.5) * (cost - asked->cost);
    return qlm_select(inside, energy, qlm_splat(QLM_INF));
}

/* Minus the logarithm of the density of Student's t, with four degrees of freedom. */
QLM_INLINE qlm_lane qlm_rarity(const qlm_chain *c, const qlm_lane *u)
{
    qlm_lane square = qlm_splat(0);
    for (int k = 0; k < c->moving; k++) square += u[k] * u[k];
    return (2 + QLM_R(0.5) * (qlm_real)c->moving) * qlm_log(QLM_R(1.0) + QLM_R(0.25) * square);
}

QLM_STATIC void qlm_step_chain(qlm_chain *c, int afresh)
{
    const qlm_lane first = qlm_luck(c), second = qlm_luck(c);
    /* A chi-square of four degrees is -2 log of two chances. */
    const qlm_lane length = afresh ? qlm_sqrt(QLM_R(-2.0) / qlm_log(first * second))
                                   : QLM_STRIDE / QLM_LIBM(sqrt)((qlm_real)c->moving) *
                                         qlm_exp(QLM_SHORTEST + (QLM_LONGEST - QLM_SHORTEST) * first);
    qlm_lane u[QLM_N], energy, rise;
    qlm_mask taken;
    memcpy(u, c->u, sizeof u);
    for (int k = 0; k < c->moving; k++) u[k] = length * qlm_ndtri(qlm_luck(c)) + (afresh ? qlm_splat(0) : u[k]);
    energy = qlm_energy(c, u);
    rise = energy - c->energy;
    if (afresh) rise += qlm_rarity(c, c->u) - qlm_rarity(c, u);
    /* A chain that began where the posterior is 0 takes the first place where it is not. */
    taken = qlm_finite(energy) & ~qlm_le(-qlm_log(qlm_luck(c)), rise);
    for (int k = 0; k < c->moving; k++) qlm_set(&c->u[k], taken, u[k]);
    qlm_set(&c->energy, taken, energy);
}

/* Each chain goes on from its row of the problem's start, and its `count` draws follow those of the one before it. A
   draw's random numbers come of the seed, the chain and the draw alone, so the work can be cut anywhere. Nonzero if
   memory ran out. */
QLM_ENTRY int qlm_run_chains(const qlm_problem *p, const qlm_chains *asked, size_t chains, size_t count,
                             qlm_real *draws)
{
    const size_t size = p->count * QLM_OUTPUTS;
    qlm_chain c = {.problem = p, .asked = asked};
    if (!(c.weights = (qlm_real *)malloc(size * (p->whitening ? 1 + QLM_LANES : 1) * sizeof(qlm_real)))) return 1;
    c.residuals = p->whitening ? (qlm_loose *)(c.weights + size) : NULL;
    for (size_t i = 0; i < size; i++) c.weights[i] = qlm_weight(p, i / QLM_OUTPUTS, i % QLM_OUTPUTS);
    for (int j = 0; j < QLM_N; j++) c.moving += !qlm_is_fixed(p, j);
    for (size_t first = 0; first < chains; first += QLM_LANES) {
        const size_t lanes = chains - first < QLM_LANES ? chains - first : QLM_LANES;
        c.wanted = (1u << lanes) - 1;
        for (size_t l = 0; l < lanes; l++)
            for (int k = 0; k < QLM_N; k++) QLM_AT(c.u[k], l) = p->start[(first + l) * QLM_N + (size_t)k];
        c.energy = qlm_energy(&c, c.u);
        for (size_t d = 0; d < count; d++) {
            for (size_t l = 0; l < QLM_LANES; l++)
                c.random[l] = qlm_scramble(qlm_scramble(qlm_scramble(asked->seed) + asked->first_chain + first + l) +
                                           asked->first_draw + d);
            for (size_t step = 0; step < 2 * asked->sweeps; step++) qlm_step_chain(&c, !(step & 1));
            for (size_t l = 0; l < lanes; l++)
                for (int k = 0; k < QLM_N; k++)
                    draws[((first + l) * count + d) * QLM_N + (size_t)k] = QLM_AT(c.u[k], l);
        }
    }
    free(c.weights);
    return 0;
}
