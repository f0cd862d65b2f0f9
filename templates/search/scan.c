/* ---- A q-scan: the cost at many probes, one in each lane, with the linear parameters solved exactly ---- */

/* 0 only to measure what dilation is worth, in benchmarks/dilation.py. */
#ifndef QLM_DILATES
#define QLM_DILATES 1
#endif

/* A pass by least squares, whatever the loss, since only that is exact in the linear parameters. */
QLM_STATIC void qlm_measure_probes(const qlm_problem *p, const qlm_lane *x, const qlm_lane *unit, qlm_measurement *m)
{
    qlm_lane rows[QLM_BLOCK * QLM_OUTPUTS * QLM_ROW], spread[QLM_COLUMN_SLOTS][QLM_BLOCK];
    const qlm_loose *columns[QLM_COLUMN_SLOTS] = {NULL};
    qlm_pass pass = qlm_pass_over(p, x, NULL);
    qlm_request request;
    size_t row, count, i, j;
    pass.fits = QLM_LANES;
    qlm_adjust_nothing(&pass);
    qlm_clear_measurement(m, 0);
    for (; (row = pass.first) < p->count; pass.first += count) {
        count = qlm_spread_block(p, row, columns, spread);
        qlm_slopes(&pass, columns, count, rows);
        for (i = 0; unit && i < count * QLM_OUTPUTS; i++)
            for (j = 0; j < QLM_N; j++) rows[i * QLM_ROW + 2 + j] *= unit[j];
        for (i = 0; qlm_is_weighted(p) && i < count * QLM_OUTPUTS; i++) {
            const qlm_real weight = p->options->omit_nan ? qlm_weight(p, row + i / QLM_OUTPUTS, i % QLM_OUTPUTS)
                                                         : 1 / p->sigma[(row * QLM_OUTPUTS + i) * p->sigma_step];
            for (j = 0; j < QLM_ROW; j++)
                rows[i * QLM_ROW + j] = weight > 0 ? rows[i * QLM_ROW + j] * weight : qlm_splat(0);
        }
        qlm_accumulate(&m->system, rows, count * QLM_OUTPUTS, 1, NULL);
    }
    request.x = x;
    request.unit = NULL;
    if (!unit) qlm_add_priors(p, 0, &request, m);
}

/* The same pass, with units that bring any linear parameter's column back into the range where it can be squared. */
QLM_INLINE void qlm_measure_scaled(const qlm_sample *s, const qlm_lane *x, qlm_lane *unit, qlm_measurement *m)
{
    int j, pass, again = 1;
    for (j = 0; j < QLM_N; j++) unit[j] = qlm_splat(1);
    for (pass = 0; again && pass < 3; pass++) {
        qlm_measure_probes(s->view, x, pass ? unit : NULL, m);
        for (again = j = 0; pass < 2 && j < QLM_N; j++) {
            const qlm_lane square = m->system.a[QLM_IJ(j, j)];
            const qlm_mask lost = ~qlm_is_squarable(square) & qlm_lt(qlm_splat(0), qlm_abs(m->system.g[j]));
            if (qlm_role[j] == QLM_ROLE_LINEAR && qlm_any(lost))
                again |= qlm_any(qlm_regauge(&unit[j], qlm_select(lost, square, qlm_splat(1))));
        }
    }
}

/* Sets the linear parameters of x to their best values, and returns the cost there. */
QLM_STATIC qlm_lane qlm_probe_cost(const qlm_sample *s, qlm_lane *x)
{
    qlm_lane ridge[QLM_N], step[QLM_N], unit[QLM_N];
    qlm_mask movable[QLM_N], outside;
    qlm_measurement m;
    qlm_system *at = &m.system;
    qlm_factor f;
    int i, j;
    for (j = 0; j < QLM_N; j++) {
        movable[j] = qlm_role[j] == QLM_ROLE_LINEAR && qlm_is_free(s, j) ? QLM_ALL : QLM_NONE;
        if (qlm_role[j] == QLM_ROLE_LINEAR)
            x[j] = qlm_splat(s->lower[j] > 0 ? s->lower[j] : s->upper[j] < 0 ? s->upper[j] : 0);
    }
    qlm_measure_scaled(s, x, unit, &m);
    /* The ridge keeps two nearly equal terms from promising a fall that is only rounding. */
    for (j = 0; j < QLM_N; j++) ridge[j] = qlm_select(movable[j], (1024 * QLM_EPS) * at->a[QLM_IJ(j, j)], qlm_splat(0));
    do {
        qlm_factor_normal(&f, at, movable, ridge);
        qlm_solve(&f, step);
        outside = QLM_NONE;
        /* One that would pass a bound is put on it, and the rest are solved again. */
        for (j = 0; j < QLM_N; j++) {
            const qlm_lane to = x[j] + step[j] * unit[j],
                           wall = qlm_lower(qlm_higher(to, qlm_splat(s->lower[j])), qlm_splat(s->upper[j]));
            const qlm_mask passes = movable[j] & (qlm_lt(to, wall) | qlm_lt(wall, to)) & qlm_finite(wall) & ~outside;
            qlm_lane way;
            if (!qlm_any(passes)) continue;
            way = (wall - x[j]) / unit[j];
            qlm_set(&at->cost, passes, at->cost + way * (at->g[j] + at->g[j] + way * at->a[QLM_IJ(j, j)]));
            for (i = 0; i < QLM_N; i++) qlm_set(&at->g[i], passes, at->g[i] + way * at->a[QLM_EITHER(i, j)]);
            qlm_set(&x[j], passes, wall);
            movable[j] &= ~passes;
            outside |= passes;
        }
    } while (qlm_any(outside));
    for (j = 0; j < QLM_N; j++) qlm_set(&x[j], movable[j], x[j] + step[j] * unit[j]);
    return qlm_abs(at->cost - qlm_descent(&f));
}

/* Draws the moved parameters of the probes from `first` on, out of this many. The first of them is spaced evenly. */
QLM_INLINE void qlm_draw_probes(qlm_dice *d, qlm_lane *x, const unsigned char *moved, int afresh, int first, int probes)
{
    qlm_rows rows, spot;
    int drawn = 0, placed = 0, k, j, l;
    for (k = 0; k < qlm_guess_count; k++) {
        const int position = qlm_role[j = qlm_order[k]] == QLM_ROLE_POSITION;
        qlm_lane u;
        if ((moved && !moved[j]) || !qlm_is_free(d->sample, j)) continue;
        u = qlm_uniforms(d);
        for (l = 0; !drawn && l < QLM_LANES; l++)
            QLM_AT(u, l) = ((qlm_real)(first + l) + QLM_AT(u, l)) / (qlm_real)probes;
        drawn = 1;
        qlm_draw_rows(d, &rows, position);
        if (position && placed++ && moved) {
            /* The coordinates of one feature, such as a spot, mostly come from one row. */
            const qlm_mask same = qlm_chance(d, QLM_R(0.75));
            for (l = 0; l < 2 * QLM_COLUMNS; l++) qlm_set(&rows.column[l], same, spot.column[l]);
        }
        if (position) spot = rows;
        x[j] = (afresh || !QLM_DILATES || qlm_any(qlm_ne(x[j], x[j])) ? qlm_draw_guess : qlm_draw_dilation)(d, j, x,
                                                                                                            &rows, u);
        if (qlm_has_priors(d->sample->view))
            qlm_set(&x[j], qlm_chance(d, QLM_R(0.5)), qlm_from_prior(d->sample->view, j, u, x[j]));
    }
}

/* Probes `from` with some parameters moved, or with `moved` NULL all of them, and keeps in `best` any probe
   that beats it. A parameter is dilated unless it is NaN or `afresh` is set, and then it is guessed. */
QLM_ENTRY void qlm_scan(qlm_sample *s, qlm_point from, const unsigned char *moved, int afresh, int probes,
                        qlm_point *best)
{
    const uint32_t key = qlm_random_bits(&s->random);
    int first, j, l;
    qlm_spend(s, probes);
    for (first = 0; first < probes && !qlm_is_stopped(s->view, QLM_LANES); first += QLM_LANES) {
        qlm_lane x[QLM_N], cost;
        qlm_dice dice;
        for (j = 0; j < QLM_N; j++) x[j] = qlm_splat(from.x[j]);
        qlm_seed(&dice, s, key, first);
        qlm_draw_probes(&dice, x, moved, afresh, first, probes);
        cost = qlm_probe_cost(s, x);
        for (l = 0; l < QLM_LANES && first + l < probes; l++) {
            if (!(QLM_AT(cost, l) < QLM_BEATS * best->cost)) continue;
            best->cost = QLM_AT(cost, l);
            for (j = 0; j < QLM_N; j++) best->x[j] = QLM_AT(x[j], l);
        }
    }
}
