/* ---- Placing one summand where the residuals of the whole series call for it ---- */

/* Probes for each of a summand's shapes, beside its frequency. */
#define QLM_PROBES_A_SHAPE 12
#define QLM_PROBES_A_PHASE 4
#define QLM_PROBES_A_SECOND_TONE 3 /* times as many */
/* Tones are fitted in full if they are among the best so many, and gain this share of what the best does. */
#define QLM_FINALISTS 3
#define QLM_FINALIST_SHARE QLM_R(0.7)
/* Iterations after placing. The summand is fitted again after each later one. */
#define QLM_PLACING_ITERATIONS 16

/* The bounds of parameter j, or while they are loose, the widest that any counterpart has. */
QLM_INLINE void qlm_restore_bounds(qlm_sample *s, int j)
{
    int i, k;
    s->lower[j] = qlm_lowest(s->given, j);
    s->upper[j] = qlm_highest(s->given, j);
    for (k = 1; s->loose && k <= qlm_summand_count; k++) {
        if ((i = qlm_counterpart(j, k)) < 0) continue;
        if (qlm_lowest(s->given, i) < s->lower[j]) s->lower[j] = qlm_lowest(s->given, i);
        if (qlm_highest(s->given, i) > s->upper[j]) s->upper[j] = qlm_highest(s->given, i);
    }
}

/* Off, a summand's heights are 0 and all its own parameters are held. Summand 0 is all that belongs to none. */
QLM_STATIC void qlm_switch(qlm_sample *s, qlm_point *point, int summand, int on)
{
    int j;
    for (j = 0; summand && j < QLM_N; j++) {
        if (qlm_summand[j] != summand) continue;
        if (!on && qlm_traits[j] & QLM_HEIGHT) point->x[j] = 0;
        s->lower[j] = s->upper[j] = point->x[j];
        if (on) qlm_restore_bounds(s, j);
        point->x[j] = qlm_nearest_allowed(s->view, j, point->x[j]);
    }
}

/* Keeps the candidates in order of merit. */
QLM_INLINE void qlm_shortlist(qlm_search *search, qlm_point point)
{
    int i;
    point.cost = qlm_merit(&search->sample, point.x, point.cost);
    for (i = QLM_FINALISTS; i > 0 && point.cost < search->candidate[i - 1].cost; i--)
        search->candidate[i] = search->candidate[i - 1];
    search->candidate[i] = point;
}

/* Scans the other moved parameters at each tone for frequency j. Complex data tells its two signs apart. */
QLM_STATIC void qlm_try_tones(qlm_search *search, const qlm_point *from, unsigned char *moved, int j, int probes)
{
    qlm_sample *s = &search->sample;
    int i;
    moved[j] = 0;
    for (i = 0; i < 2 * s->tones; i++) {
        qlm_point point = *from;
        point.x[j] = qlm_value_for(s, j, from->x, s->tone[i / 2]) * (i & 1 ? -1 : 1);
        if (!qlm_is_allowed(s->view, j, point.x[j]) || (i & 1 && QLM_OUTPUTS == 1 && s->upper[j] > 0)) continue;
        point.cost = QLM_INF;
        qlm_scan(s, point, moved, 1, probes, &point);
        if (probes > QLM_PROBES_A_PHASE || (probes > 1 && s->tones > 1)) qlm_fit_at_its_pitch(search, &point, 6);
        qlm_shortlist(search, point);
    }
    moved[j] = 1;
}

/* Finds values for the `moved` parameters, by the residuals of `clue`, and fits all that is switched on. Once that is
   the whole model, each fit is offered to the pool. */
QLM_STATIC void qlm_place_summand(qlm_search *search, qlm_point *point, qlm_point clue, unsigned char *moved, int whole)
{
    qlm_sample *s = &search->sample;
    qlm_point *finalist = search->candidate;
    qlm_real best = QLM_INF, enough;
    int i, j, probes = 0, tones = 0, positions = 0, scans = 1;
    for (j = 0; j < QLM_N; j++) {
        if (!(moved[j] = moved[j] && qlm_role[j] != QLM_ROLE_LINEAR && qlm_is_free(s, j))) continue;
        probes += qlm_role[j] == QLM_ROLE_PHASE ? QLM_PROBES_A_PHASE : QLM_PROBES_A_SHAPE;
        tones += qlm_role[j] == QLM_ROLE_FREQUENCY;
        positions += qlm_role[j] == QLM_ROLE_POSITION;
        if (qlm_traits[j] & QLM_COMMON && qlm_summand_count > 1)
            scans = QLM_FINALISTS; /* all the rest will inherit it */
    }
    if (tones > 1) probes *= QLM_PROBES_A_SECOND_TONE;
    for (i = 0; i < QLM_FINALISTS; i++) finalist[i] = *point, finalist[i].cost = QLM_INF;
    s->spots = 0;
    if (positions || !tones) qlm_find_spots(s, &clue);
    qlm_note_misfit(s, clue.x);
    for (j = 0; qlm_frequency_count && j < QLM_N; j++) {
        if (!moved[j] || qlm_role[j] != QLM_ROLE_FREQUENCY) continue;
        qlm_find_tones(s, &clue, j, 0);
        qlm_note_misfit(s, clue.x);
        qlm_try_tones(search, point, moved, j, probes > QLM_PROBES_A_SHAPE ? probes - QLM_PROBES_A_SHAPE : 1);
    }
    if (qlm_is_finite(finalist->cost)) scans = 0;
    for (i = 0; i < scans; i++) qlm_scan(s, *point, moved, 1, probes ? probes : 1, &finalist[i]);
    s->spots = 0;
    enough = finalist->cost + (1 - QLM_FINALIST_SHARE) * QLM_LIBM(fabs)(clue.cost - finalist->cost);
    for (i = 0; i < QLM_FINALISTS && (i == 0 || i < scans || finalist[i].cost < enough); i++) {
        qlm_settle(search, &finalist[i], QLM_PLACING_ITERATIONS);
        if (i == 0 || qlm_merit(s, finalist[i].x, finalist[i].cost) < QLM_BEATS * best) {
            *point = finalist[i];
            best = qlm_merit(s, point->x, point->cost);
        }
        if (whole) qlm_submit(&search->pool, s, &finalist[i]);
    }
}

/* Switches a summand on and places it. With `keep`, it stays at its start as far as that is known. */
QLM_STATIC void qlm_add_summand(qlm_search *search, qlm_point *point, const qlm_point *clue, int summand, int keep,
                                int first, int last)
{
    qlm_sample *s = &search->sample;
    const qlm_point before = *clue;
    unsigned char moved[QLM_N];
    int j;
    for (j = 0; j < QLM_N; j++) {
        moved[j] = qlm_summand[j] == summand || (first && qlm_traits[j] & QLM_COMMON);
        if (!moved[j] || !keep || !qlm_is_known(s, j)) continue;
        point->x[j] = s->start[j];
        moved[j] = 0;
    }
    qlm_switch(s, point, summand, 1);
    qlm_place_summand(search, point, before, moved, last);
}
