/* ---- Errors in x: each row's own small fit, which moves its uncertain columns to the nearest place on the curve.
 *
 * A move d is counted in the columns' errors, and a residual in its own. The row's cost is |d|^2 + |residuals|^2, where
 * a bare residual must be 0 instead. The solver sees what is left once d is eliminated from the row's equations, as in
 * ODRPACK (Boggs, Byrd and Schnabel 1987), so its work is linear in the rows. Every pass starts again from d = 0.
 *
 * After the model's own columns come the QLM_UNCERTAIN errors, and then each output's sigma, or 0 to leave it out. ----
 */

#define QLM_OWN_COLUMNS (QLM_COLUMNS - QLM_UNCERTAIN - QLM_OUTPUTS)
/* Enough to halve the way to a kink down to the last digit, with a failed try for each that succeeds. */
#define QLM_MOST_MOVES 200
/* Sums inside a model make its rounding error some times what its values show. */
#define QLM_ROUGHNESS 32

/* A row's own figures. */
typedef struct {
    qlm_lane given[QLM_UNCERTAIN], error[QLM_UNCERTAIN], sigma[QLM_OUTPUTS], weight[QLM_OUTPUTS];
    qlm_lane slack[QLM_OUTPUTS]; /* 1, or 0 for an equation that must hold */
    qlm_lane at[QLM_UNCERTAIN];
    const qlm_loose *columns[QLM_OWN_COLUMNS]; /* the uncertain ones point into `at` */
    qlm_pass pass;
} qlm_station;

/* The row at one move, and its equations made linear there. */
typedef struct {
    qlm_lane at[QLM_UNCERTAIN], move[QLM_UNCERTAIN];
    qlm_lane residual[QLM_OUTPUTS], observation[QLM_OUTPUTS], lean[QLM_OUTPUTS][QLM_UNCERTAIN];
    qlm_lane gain[QLM_OUTPUTS][QLM_UNCERTAIN], scale[QLM_OUTPUTS]; /* of the elimination */
    qlm_lane left[QLM_OUTPUTS], cost;                              /* the residuals that it leaves, and their squares */
    qlm_lane step[QLM_UNCERTAIN], stride;                          /* to the linear equations' answer, and its square */
    qlm_lane noise;                                                /* the rounding error of the row's cost */
} qlm_footing;

QLM_INLINE qlm_lane qlm_dot(const qlm_lane *a, const qlm_lane *b)
{
    qlm_lane sum = a[0] * b[0];
    for (int j = 1; j < QLM_UNCERTAIN; j++) sum += a[j] * b[j];
    return sum;
}

/* Takes out of one weighted figure for each output what a move can explain, and gives that move. */
QLM_INLINE void qlm_eliminate_move(const qlm_footing *f, qlm_lane *figures, qlm_lane *move)
{
    for (int j = 0; j < QLM_UNCERTAIN; j++) move[j] = qlm_splat(0);
    for (int k = 0; k < QLM_OUTPUTS; k++) {
        const qlm_lane surprise = k ? figures[k] + qlm_dot(f->lean[k], move) : figures[k];
        figures[k] = surprise * f->scale[k];
        for (int j = 0; j < QLM_UNCERTAIN; j++) move[j] -= f->gain[k][j] * surprise;
    }
}

/* Potter's square-root updates, an output at a time, which keep their digits however steep the curve is. */
QLM_INLINE void qlm_solve_footing(const qlm_station *s, qlm_footing *f)
{
    qlm_lane root[QLM_UNCERTAIN][QLM_UNCERTAIN], seen[QLM_UNCERTAIN];
    for (int i = 0; i < QLM_UNCERTAIN; i++)
        for (int j = 0; j < QLM_UNCERTAIN; j++) root[i][j] = qlm_splat((qlm_real)(i == j));
    for (int k = 0; k < QLM_OUTPUTS; k++) {
        for (int j = 0; j < QLM_UNCERTAIN; j++) {
            seen[j] = k ? qlm_splat(0) : f->lean[k][j];
            for (int i = 0; k && i < QLM_UNCERTAIN; i++) seen[j] += root[i][j] * f->lean[k][i];
        }
        const qlm_lane inverse = QLM_R(1.0) / (s->slack[k] + qlm_dot(seen, seen));
        f->scale[k] = qlm_select(qlm_eq(inverse, qlm_splat(0)), qlm_splat(QLM_NAN), qlm_sqrt(inverse));
        for (int i = 0; i < QLM_UNCERTAIN; i++) {
            f->gain[k][i] = (k ? qlm_dot(root[i], seen) : seen[i]) * inverse;
            for (int j = 0; k + 1 < QLM_OUTPUTS && j < QLM_UNCERTAIN; j++)
                root[i][j] -= f->gain[k][i] * seen[j] / (QLM_R(1.0) + s->slack[k] * f->scale[k]);
        }
        f->left[k] = f->residual[k] - qlm_dot(f->lean[k], f->move);
    }
    qlm_eliminate_move(f, f->left, f->step);
    for (int j = 0; j < QLM_UNCERTAIN; j++) f->step[j] -= f->move[j];
    f->stride = qlm_dot(f->step, f->step);
    f->cost = qlm_splat(0);
    for (int k = 0; k < QLM_OUTPUTS; k++) f->cost += f->left[k] * f->left[k];
}

QLM_INLINE void qlm_take_footing(qlm_station *s, const qlm_lane *move, qlm_footing *f)
{
    const qlm_lane zero = qlm_splat(0);
    const qlm_real rounding = QLM_ROUGHNESS * QLM_EPS + (qlm_has_integrals ? s->pass.rtol : 0);
    qlm_lane rows[QLM_OUTPUTS][2 + QLM_UNCERTAIN];
    for (int j = 0; j < QLM_UNCERTAIN; j++) {
        f->at[j] = s->at[j] = s->given[j] + s->error[j] * move[j];
        /* As far as it did move, once rounded. */
        f->move[j] = qlm_where(qlm_ne(s->error[j], zero), (s->at[j] - s->given[j]) / s->error[j]);
    }
    qlm_leans_of_rows(&s->pass, s->columns, 1, rows[0]);
    f->noise = zero;
    for (int k = 0; k < QLM_OUTPUTS; k++) {
        const qlm_mask used = qlm_ne(s->weight[k], zero);
        qlm_lane error = rounding * (qlm_abs(rows[k][0]) + qlm_abs(rows[k][1]));
        f->residual[k] = qlm_where(used, (rows[k][0] - rows[k][1]) * s->weight[k]);
        f->observation[k] = rows[k][1];
        for (int j = 0; j < QLM_UNCERTAIN; j++) {
            const qlm_mask moves = used & qlm_ne(s->error[j], zero);
            f->lean[k][j] = qlm_where(moves, rows[k][2 + j] * (s->error[j] * s->weight[k]));
            error += qlm_where(moves, QLM_EPS * qlm_abs(rows[k][2 + j] * s->at[j]));
        }
        rows[k][0] = qlm_where(used, error * s->weight[k]);
    }
    qlm_solve_footing(s, f);
    for (int k = 0; k < QLM_OUTPUTS; k++) {
        const qlm_lane error = qlm_is_bare[k] ? rows[k][0] * f->scale[k] : rows[k][0];
        f->noise += error * (error + QLM_R(2.0) * qlm_abs(qlm_is_bare[k] ? f->left[k] : f->residual[k]));
    }
    f->noise += rounding * f->cost;
}

/* The cost at f. An equation that must hold counts by its augmented Lagrangian, with the multiplier that `by` gives. */
QLM_INLINE qlm_lane qlm_worth(const qlm_footing *f, const qlm_footing *by)
{
    qlm_lane sum = qlm_dot(f->move, f->move), onward[QLM_UNCERTAIN];
    for (int j = 0; j < QLM_UNCERTAIN; j++) onward[j] = qlm_splat(0);
    for (int k = QLM_OUTPUTS - 1; k >= 0; k--) {
        const qlm_lane multiplier = by->left[k] * by->scale[k] - qlm_dot(by->gain[k], onward);
        const qlm_lane r = f->residual[k], gap = r * by->scale[k];
        for (int j = 0; j < QLM_UNCERTAIN; j++) onward[j] += by->lean[k][j] * multiplier;
        sum += qlm_is_bare[k] ? QLM_R(2.0) * multiplier * r + gap * gap : r * r;
    }
    return sum;
}

QLM_INLINE void qlm_adopt_footing(qlm_footing *f, qlm_mask where, const qlm_footing *other)
{
    qlm_lane *to = (qlm_lane *)f;
    const qlm_lane *from = (const qlm_lane *)other;
    for (size_t i = 0; i < sizeof *f / sizeof *to; i++) to[i] = qlm_select(where, from[i], to[i]);
}

/* The step from f, sped up by Anderson's secant on the way that it came. Gauss-Newton steps alone shrink only by the
   curve's bend times the distance from it. */
QLM_INLINE void qlm_secant_step(const qlm_footing *f, const qlm_footing *before, qlm_lane *step)
{
    qlm_lane came[QLM_UNCERTAIN], change[QLM_UNCERTAIN];
    for (int j = 0; j < QLM_UNCERTAIN; j++) {
        came[j] = f->move[j] - before->move[j];
        change[j] = f->step[j] - before->step[j];
    }
    const qlm_lane share = qlm_dot(f->step, change) / qlm_dot(change, change);
    for (int j = 0; j < QLM_UNCERTAIN; j++) step[j] = f->step[j] - share * (came[j] + change[j]);
    const qlm_mask bowl = qlm_lt(qlm_dot(came, change), qlm_splat(0));
    const qlm_mask sound = bowl & qlm_lt(qlm_splat(0), qlm_dot(step, f->step));
    /* Off the top of a hill, the steps double. */
    for (int j = 0; j < QLM_UNCERTAIN; j++)
        step[j] = qlm_select(sound, step[j], f->step[j] + qlm_where(~bowl, came[j] + came[j]));
}

/* Whether steps that have stopped still promise more than hidden rounding could. The terms of a bare residual cancel,
   and so show nothing of its rounding; its step must then tell in the column's own digits. */
QLM_INLINE qlm_mask qlm_is_blocked(const qlm_station *s, const qlm_footing *f)
{
    qlm_mask tells = qlm_mask_of(~0u), far = qlm_mask_of(0);
    for (int j = 0; j < QLM_UNCERTAIN; j++)
        far |= qlm_lt(QLM_LIBM(sqrt)(QLM_EPS) * (qlm_abs(f->at[j]) + s->error[j]), qlm_abs(f->step[j]) * s->error[j]);
    for (int k = 0; k < QLM_OUTPUTS; k++) tells &= qlm_is_bare[k] ? far : tells;
    return tells & qlm_lt(QLM_ROUGHNESS * f->noise, qlm_worth(f, f) - f->cost);
}

/* Where a kink or the end of the domain has stopped the steps, the slopes of neither side will do. These are the ones
   between, by which the row is at rest. An equation that must hold has then no nearest place to show. */
QLM_STATIC void qlm_rest_on_kink(const qlm_station *s, qlm_footing *f, qlm_mask stuck)
{
    qlm_footing rest = *f;
    qlm_lane square = qlm_splat(0);
    for (int k = 0; k < QLM_OUTPUTS; k++)
        square += qlm_is_bare[k] ? qlm_splat(QLM_NAN) : f->residual[k] * f->residual[k];
    for (int j = 0; j < QLM_UNCERTAIN; j++) {
        qlm_lane pull = f->move[j];
        for (int k = 0; k < QLM_OUTPUTS; k++) pull += f->lean[k][j] * f->residual[k];
        for (int k = 0; k < QLM_OUTPUTS; k++) rest.lean[k][j] -= f->residual[k] * pull / square;
    }
    qlm_solve_footing(s, &rest);
    qlm_adopt_footing(f, stuck, &rest);
}

/* Goes downhill from f, in the lanes that are `live`. One that finds no end has a cost of NaN. */
QLM_STATIC void qlm_descend(qlm_station *s, qlm_footing *f, qlm_mask live)
{
    /* The slopes are then right to a tenth of what the solver's own end can tell. */
    const qlm_real close = QLM_R(0.01) * QLM_EPS;
    qlm_lane step[QLM_UNCERTAIN], move[QLM_UNCERTAIN], reach = qlm_splat(QLM_INF); /* squared, like a stride */
    qlm_mask stuck = qlm_mask_of(0);
    qlm_footing next;
    memcpy(step, f->step, sizeof step);
    live &= qlm_lt(close * f->cost, f->stride);
    for (int tries = 0; qlm_any(live) && tries < QLM_MOST_MOVES; tries++) {
        const qlm_lane merit = qlm_worth(f, f), promise = merit - f->cost;
        qlm_lane length = qlm_dot(step, step), part = qlm_splat(1), onward[QLM_UNCERTAIN];
        if (qlm_any(qlm_lt(reach, length))) part = qlm_select(qlm_lt(reach, length), qlm_sqrt(reach / length), part);
        for (int j = 0; j < QLM_UNCERTAIN; j++) move[j] = f->move[j] + part * step[j];
        length *= part * part;
        qlm_take_footing(s, move, &next);
        /* A fall too small for the cost to show is trusted, for as long as the steps shrink. */
        const qlm_mask blind = qlm_le(promise, f->noise);
        const qlm_lane fall = merit - qlm_worth(&next, f);
        const qlm_mask shrinks = qlm_le(-fall, f->noise) & qlm_lt(next.stride, f->stride);
        const qlm_mask taken = live & qlm_finite(next.cost) &
                               (qlm_lt(f->noise, fall) | (blind & shrinks) | (~blind & qlm_lt(qlm_splat(0), fall)));
        const qlm_mask spent = qlm_le(promise * promise * length, f->noise * f->noise * f->stride);
        qlm_secant_step(&next, f, onward);
        for (int j = 0; j < QLM_UNCERTAIN; j++) step[j] = qlm_select(taken, onward[j], f->step[j]);
        reach = length * qlm_select(taken, QLM_L(9), QLM_L(0.1));
        qlm_adopt_footing(f, taken, &next);
        stuck |= live & ~taken & ~blind & spent;
        live &= (taken & qlm_lt(close * f->cost, f->stride)) | (~taken & ~blind & ~spent);
    }
    if (qlm_any(stuck)) qlm_rest_on_kink(s, f, stuck & qlm_is_blocked(s, f));
    f->cost = qlm_select(live, qlm_splat(QLM_NAN), f->cost);
}

/* Finds the place of vector i of the rows, and leaves the station's columns there. */
QLM_STATIC void qlm_adjust_row(qlm_station *s, const qlm_pass *pass, const qlm_loose *const *columns, size_t i,
                               qlm_footing *f)
{
    const qlm_lane zero = qlm_splat(0);
    qlm_lane move[QLM_UNCERTAIN], first[QLM_OUTPUTS][QLM_UNCERTAIN], turn = zero, steepness = zero;
    qlm_footing other;
    s->pass = *pass;
    s->pass.vanished = NULL;
    for (int c = 0; c < QLM_OWN_COLUMNS; c++) s->columns[c] = columns[c] + i;
    for (int j = 0; j < QLM_UNCERTAIN; j++) {
        s->given[j] = columns[qlm_uncertain[j]][i];
        s->error[j] = columns[QLM_OWN_COLUMNS + j][i];
        s->error[j] = qlm_select(qlm_lt(s->error[j], zero), qlm_splat(QLM_NAN), s->error[j]);
        s->columns[qlm_uncertain[j]] = (const qlm_loose *)&s->at[j];
        move[j] = zero;
    }
    for (int k = 0; k < QLM_OUTPUTS; k++) {
        const qlm_mask used = qlm_lt(zero, s->sigma[k] = columns[QLM_OWN_COLUMNS + QLM_UNCERTAIN + k][i]);
        s->weight[k] = qlm_where(used, QLM_R(1.0) / s->sigma[k]);
        s->slack[k] = qlm_is_bare[k] ? qlm_where(~used, qlm_splat(1)) : qlm_splat(1);
    }
    qlm_take_footing(s, move, f);
    memcpy(first, f->lean, sizeof first);
    qlm_descend(s, f, qlm_mask_of(pass->wanted));
    /* Where the curve has turned on the way, as near the top of a peak, its other side may be nearer. */
    for (int k = 0; k < QLM_OUTPUTS; k++) {
        for (int j = 0; j < QLM_UNCERTAIN; j++) first[k][j] -= f->lean[k][j];
        turn += qlm_dot(first[k], first[k]);
        steepness += qlm_dot(f->lean[k], f->lean[k]);
    }
    const qlm_mask bent = ~(qlm_lt(QLM_R(4.0) * turn, steepness) & qlm_finite(f->cost)) &
                          qlm_lt(zero, qlm_dot(s->error, s->error)) & qlm_mask_of(pass->wanted);
    if (qlm_any(bent)) {
        const qlm_lane aside = qlm_select(qlm_finite(f->cost), QLM_R(0.5) * qlm_sqrt(f->cost), qlm_splat(1));
        const qlm_mask moved = qlm_lt(zero, qlm_dot(f->move, f->move));
        for (int j = 0; j < QLM_UNCERTAIN; j++) move[j] = qlm_select(moved, -f->move[j], aside);
        qlm_take_footing(s, move, &other);
        qlm_descend(s, &other, bent);
        qlm_adopt_footing(f, bent & qlm_finite(other.cost) & ~qlm_le(f->cost, other.cost + other.noise), &other);
    }
    memcpy(s->at, f->at, sizeof s->at);
}

typedef void (*qlm_kernel_of_rows)(const qlm_pass *, const qlm_loose *const *, size_t, qlm_lane *);

/* A kernel of the seam, from the model's own, which is NULL if no slopes are wanted. Each figure is given in the units
   of its observation, as the solver will divide it by sigma. */
QLM_INLINE void qlm_adjust_rows(qlm_kernel_of_rows slopes, const qlm_pass *pass, const qlm_loose *const *columns,
                                size_t count, qlm_lane *restrict out)
{
    const int width = slopes ? QLM_ROW : 2;
    qlm_lane figures[QLM_OUTPUTS], move[QLM_UNCERTAIN];
    qlm_station s;
    qlm_footing f;
    if (slopes && pass->unadjusted) {
        slopes(pass, columns, count, out);
        return;
    }
    for (size_t i = 0; i < count; i++, out += QLM_OUTPUTS * width) {
        qlm_adjust_row(&s, pass, columns, i, &f);
        if (slopes) slopes(&s.pass, s.columns, 1, out);
        for (int j = 1; j < width; j++) {
            for (int k = 0; k < QLM_OUTPUTS; k++) {
                const qlm_lane figure = j == 1 ? f.observation[k] : out[k * width + j];
                figures[k] = qlm_where(qlm_ne(s.weight[k], qlm_splat(0)), figure * s.weight[k]);
            }
            qlm_eliminate_move(&f, figures, move);
            for (int k = 0; k < QLM_OUTPUTS; k++) out[k * width + j] = figures[k] * s.sigma[k];
        }
        for (int k = 0; k < QLM_OUTPUTS; k++) {
            qlm_lane *row = out + k * width;
            row[1] = qlm_select(qlm_finite(row[1]), row[1], f.observation[k]);
            row[0] = qlm_select(qlm_eq(f.cost, f.cost), row[1] + f.left[k] * s.sigma[k], f.cost);
        }
    }
}
