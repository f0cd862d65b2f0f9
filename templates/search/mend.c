/* ---- Mending a minimum: its summands are moved in turn, for as long as that gains ---- */

/* Summands overlap if two of their columns have this squared cosine, as Gaussians three deviations apart do. */
#define QLM_OVERLAP QLM_R(0.1)
/* Rounds of moves where summands overlap or a pattern is left. After the first, they are split at random. */
#define QLM_HARD_ROUNDS 4
/* With nothing amiss, only so many of the weakest summands are placed again. */
#define QLM_WEAKEST 3

/* Whether the residuals of a point, with its sum of squares over the whole series, are plainly not noise. Those below
   the root of the last digit may be the model's own rounding. */
QLM_STATIC int qlm_leaves_a_pattern(qlm_sample *s, const qlm_point *point)
{
    int j = 0;
    if (!qlm_is_finite(point->cost) || point->cost * (256 * QLM_EPS) <= qlm_cost_floor(s) || qlm_is_whitened(s->given))
        return 0;
    if (qlm_ties(point->cost, s->judged, qlm_least_gain(s), 0)) return s->pattern;
    while (j < QLM_N && qlm_role[j] != QLM_ROLE_FREQUENCY) j++;
    s->judged = point->cost;
    s->pattern = qlm_find_spots(s, point) || (qlm_frequency_count && j < QLM_N && qlm_find_tones(s, point, j, 1));
    s->spots = 0;
    return s->pattern;
}

typedef struct {
    unsigned char order[QLM_N + 1];   /* the summands, from the one that would be missed least */
    unsigned char nearest[QLM_N + 1]; /* for each, the other that is most like it */
    qlm_real extent[QLM_N];           /* how far a parameter must move to change its summand by its own size */
    int spare;                        /* whether the first is unworthy */
    int crowded;                      /* whether two overlap */
    int unlike, pattern;
} qlm_ranking;

/* By the slopes: what the cost would rise without a summand's heights, and how its columns go with the others'. */
QLM_COLD void qlm_rank_summands(qlm_sample *s, const qlm_point *point, qlm_ranking *ranking)
{
    qlm_real worth[QLM_N + 1] = {0}, likeness[QLM_N + 1] = {0};
    const qlm_real *values = point->x;
    qlm_slopes_at at;
    int i, j, k;
    qlm_take_slopes(s, values, &at);
    memset(ranking, 0, sizeof *ranking);
    for (j = 0; j < QLM_N; j++) {
        const qlm_real square = qlm_product(&at, j, j);
        if (!(k = qlm_summand[j])) continue;
        for (i = 0; i < QLM_N; i++) {
            const qlm_real both = qlm_product(&at, i, j), like = both / square * (both / qlm_product(&at, i, i));
            if (qlm_summand[i] && qlm_summand[i] != k && QLM_BEATS * like > likeness[k] + QLM_EPS)
                likeness[k] = like, ranking->nearest[k] = qlm_summand[i];
        }
        if (qlm_traits[j] & QLM_HEIGHT) worth[k] += values[j] / qlm_variance_of(&at, j) * values[j];
        ranking->extent[j] = QLM_LIBM(sqrt)(at.size[k] / square);
    }
    for (k = 1; k <= qlm_summand_count; k++) {
        for (i = k - 1; i > 0 && worth[ranking->order[i - 1]] > worth[k]; i--)
            ranking->order[i] = ranking->order[i - 1];
        ranking->order[i] = (unsigned char)k;
        ranking->crowded |= likeness[k] > QLM_OVERLAP;
    }
    ranking->spare = qlm_is_unworthy(s, &at, worth[ranking->order[0]]);
    ranking->unlike = qlm_are_unlike(s, point);
    ranking->pattern = qlm_leaves_a_pattern(s, point);
}

/* A summand's turn: each move that suits it, until one gains. Rounds after the first are `later`. */
QLM_STATIC void qlm_take_turn(qlm_search *search, const qlm_point *point, const qlm_ranking *ranking, int turn,
                              int later)
{
    qlm_sample *s = &search->sample;
    const qlm_real before = search->pool.point[0].cost, *best = &search->pool.point[0].cost;
    const int one = ranking->order[turn];
    const int any = 1 + (int)qlm_random_below(&s->random, (size_t)qlm_summand_count);
    const int spare = later ? any : ranking->order[0], others[] = {0, ranking->nearest[one], any == one ? 0 : any};
    const int doubted = ranking->pattern || later || (turn < QLM_WEAKEST && turn + 1 < qlm_summand_count);
    qlm_point trial = *point;
    int i;
    if ((ranking->pattern || !turn) && qlm_has_shaped_base(s)) qlm_add_summand(search, &trial, point, 0, 0, 0, 1);
    if (ranking->unlike && !later) qlm_swap(search, *point, one);
    if (spare != one && !qlm_gains(s, *best, before)) qlm_split(search, *point, ranking->extent, spare, one);
    for (i = 0; doubted && i < 3 && !qlm_gains(s, *best, before); i++) qlm_replace(search, *point, one, others[i]);
}

/* Improves the pool's best until whole rounds of turns have not. Returns the caveats. */
QLM_STATIC int qlm_mend(qlm_search *search)
{
    qlm_sample *s = &search->sample;
    const qlm_point *best = search->pool.point;
    qlm_ranking ranking;
    qlm_point point;
    qlm_real before;
    int round, rounds, turn;
    do {
        point = *best;
        qlm_settle(search, &point, 3 * QLM_PLACING_ITERATIONS);
        qlm_rank_summands(s, &point, &ranking);
        qlm_submit(&search->pool, s, &point);
        before = best->cost;
        if (before <= qlm_cost_floor(s)) return QLM_NO_CAVEAT;
        rounds = ranking.crowded || ranking.pattern ? QLM_HARD_ROUNDS : 1;
        for (round = 0; round < rounds; round++)
            for (turn = 0; turn < qlm_summand_count && !qlm_gains(s, best->cost, before); turn++) {
                const int needed = !round && (ranking.pattern || ranking.spare || ranking.unlike);
                if (!needed && s->effort > QLM_EFFORT / QLM_CASUAL) break;
                if (qlm_is_spent(s)) return QLM_PATTERN_LEFT * ranking.pattern | QLM_EFFORT_SPENT;
                qlm_take_turn(search, &point, &ranking, turn, round > 0);
            }
    } while (qlm_gains(s, best->cost, before));
    return QLM_PATTERN_LEFT * ranking.pattern;
}
