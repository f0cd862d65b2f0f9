/* ---- The q-search: scans give candidates, the loop polishes them, and this goes on while it gains ---- */

#define QLM_PROBES 16 /* in a scan */
#define QLM_MOST_ROUNDS 40

/* From the start, dilated or with its gaps filled, or from guesses alone; then a sweep of scans. */
QLM_STATIC qlm_point qlm_build_candidate(qlm_sample *s, int kind)
{
    const int afresh = kind & 1;
    qlm_point point;
    int move, j, known = 0;
    for (j = 0; j < QLM_N; j++) known += (point.x[j] = s->start[j]) == s->start[j] || qlm_role[j] == QLM_ROLE_LINEAR;
    point.cost = QLM_INF;
    qlm_note_misfit(s, NULL);
    if (kind == 0 && known == QLM_N) point = qlm_solved(s, point);
    if (kind % 4 == 0 && known < QLM_N) {
        unsigned char gaps[QLM_N];
        for (j = 0; j < QLM_N; j++) gaps[j] = s->start[j] != s->start[j];
        qlm_scan(s, point, gaps, 0, QLM_PROBES, &point);
    }
    if (!qlm_is_finite(point.cost)) qlm_scan(s, point, NULL, afresh, QLM_PROBES, &point);
    /* Sweeps tend to end in the same place, so some candidates go without. */
    for (move = qlm_move_count - 1; kind < 5 && move >= 0 && qlm_is_finite(point.cost) && !qlm_is_spent(s); move--) {
        if (move >= qlm_guess_count) qlm_note_misfit(s, point.x);
        qlm_scan(s, point, qlm_moves[move], afresh || known < QLM_N, QLM_PROBES, &point);
    }
    return point;
}

/* A minimum with one feature moved elsewhere, though that raises the cost. */
QLM_STATIC qlm_point qlm_kick(qlm_sample *s, const qlm_point *minimum)
{
    const unsigned char *moved = qlm_moves[qlm_random_below(&s->random, (size_t)qlm_move_count)];
    const uint32_t bits = qlm_random_bits(&s->random);
    qlm_point point = *minimum;
    point.cost = QLM_INF;
    qlm_scan(s, point, moved, bits & 1, QLM_PROBES, &point);
    if (bits & 2) {
        moved = qlm_moves[qlm_random_below(&s->random, (size_t)qlm_move_count)];
        point.cost = QLM_INF;
        qlm_scan(s, point, moved, bits >> 2 & 1, QLM_PROBES / 2, &point);
    }
    return point;
}

/* Half of a round's candidates are built anew, and half by a change to a minimum in the pool. Returns whether the
   gains came to an end before the effort did. */
QLM_STATIC int qlm_explore(qlm_search *search)
{
    qlm_sample *s = &search->sample;
    qlm_pool *pool = &search->pool;
    const uint64_t began = s->effort;
    int round, i, free = 0, idle = 0, hits = 0;
    for (i = 0; i < QLM_N; i++) free += qlm_role[i] != QLM_ROLE_LINEAR && qlm_is_free(s, i);
    for (round = 0; round < QLM_MOST_ROUNDS && !(round && qlm_is_spent(s)); round++) {
        const int built = !free ? 1 : pool->count ? QLM_CANDIDATES / 2 : QLM_CANDIDATES;
        const int count = free ? QLM_CANDIDATES : 1;
        for (i = 0; i < built; i++) search->candidate[i] = qlm_build_candidate(s, i % (QLM_CANDIDATES / 2));
        if (built < count) qlm_note_misfit(s, pool->point[0].x);
        for (; i < count; i++) {
            const size_t which = i % 4 == 3 ? qlm_random_below(&s->random, (size_t)pool->count) : 0;
            /* The first only goes on, in case the last polish ran out of iterations. */
            search->candidate[i] = i == built ? pool->point[qlm_random_below(&s->random, (size_t)(pool->count + 1) / 2)]
                                              : qlm_kick(s, &pool->point[which]);
        }
        idle++;
        if (qlm_polish(search, count, 20 + 4 * free)) idle = hits = 0;
        for (i = 0; i < built && pool->count; i++)
            hits += qlm_ties(search->candidate[i].cost, pool->point[0].cost, 10 * QLM_ROUGH_TIE, qlm_cost_floor(s));
        /* A minimum that fresh candidates keep finding is trusted sooner. */
        if (idle >= (hits >= 2 + 2 * free ? 1 + free / 3 : 3 + 2 * free)) return 1;
        if (qlm_summand_count >= QLM_MANY_SUMMANDS && s->effort - began > QLM_EFFORT / QLM_CASUAL) break;
        if (!free || (pool->count && pool->point[0].cost <= qlm_cost_floor(s))) return 1;
    }
    return 0;
}
