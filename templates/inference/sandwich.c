/* ---- Sandwich errors: B^-1 M B^-1, where B sums each residual's curvature and M its squared pull on the parameters.
 *
 * Both are summed in the basis that makes a careful pass's J'J the identity, so ill conditioning costs no digits. ----
 */

typedef struct {
    qlm_factor basis;
    qlm_lane unit[QLM_N], root[QLM_N]; /* of the slopes; and of each inverse pivot, which is 0 if it is left out */
    qlm_system bread, meat;            /* only their matrices count */
} qlm_layers;

/* v becomes L^-1 v. */
QLM_INLINE void qlm_substitute(const qlm_factor *f, qlm_lane *v)
{
    for (int i = 0; i < QLM_N; i++)
        for (int j = 0; j < i; j++) v[i] -= f->l[QLM_IJ(i, j)] * v[j];
}

/* Takes a row of slopes into the basis. Its square there is the variance of the fit at that row. */
QLM_INLINE qlm_lane qlm_into_basis(const qlm_layers *s, qlm_lane *z)
{
    qlm_lane square = qlm_splat(0);
    for (int i = 0; i < QLM_N; i++) z[i] = qlm_where(qlm_ne(s->root[i], qlm_splat(0)), z[i] * s->unit[i]);
    qlm_substitute(&s->basis, z);
    for (int i = 0; i < QLM_N; i++) z[i] *= s->root[i], square += z[i] * z[i];
    return square;
}

QLM_INLINE void qlm_add_layer(qlm_layers *s, const qlm_lane *z, qlm_lane curvature, qlm_lane squared_pull)
{
    for (int i = 0; i < QLM_N; i++)
        for (int j = 0; j <= i; j++) {
            s->bread.a[QLM_IJ(i, j)] += curvature * z[i] * z[j];
            s->meat.a[QLM_IJ(i, j)] += squared_pull * z[i] * z[j];
        }
}

/* Cauchy's fit settles where its residuals happen to crowd, so their curvature is too great, and 95% intervals were
   seen to cover as little as 55%. This is the curvature at the residual that a fit without the row would leave. */
QLM_INLINE qlm_lane qlm_curvature_apart(const qlm_options *o, qlm_lane r, const qlm_term *t, qlm_lane variance)
{
    const qlm_lane leverage = qlm_lower(qlm_higher(t->curvature * variance, qlm_splat(0)), QLM_L(0.9));
    return qlm_robust_term(o, r + t->residual * t->stretch * variance / (QLM_R(1.0) - leverage), qlm_splat(1))
        .curvature;
}

/* `factor` is HC1's allowance for the degrees of freedom. If `floored`, no curvature is below 0. */
QLM_STATIC void qlm_sum_layers(const qlm_problem *p, const qlm_lane *x, qlm_real factor, int floored, qlm_layers *s)
{
    const qlm_lane one = qlm_splat(1);
    qlm_lane rows[QLM_BLOCK * QLM_OUTPUTS * QLM_ROW], z[QLM_N];
    qlm_spare spare[QLM_COLUMN_SLOTS];
    const qlm_loose *columns[QLM_COLUMN_SLOTS] = {NULL};
    qlm_pass pass = qlm_pass_over(p, x, NULL);
    size_t row, count;
    memset(&s->bread, 0, sizeof s->bread);
    s->meat = s->bread;
    for (; (row = pass.first * QLM_LANES) < p->count; pass.first += count) {
        count = qlm_next_block(p, row, columns, spare);
        qlm_slopes(&pass, columns, count, rows);
        for (size_t i = 0; i < count * QLM_OUTPUTS; i++) {
            const qlm_lane *own = rows + i * QLM_ROW;
            const qlm_lane weight = qlm_weights(p, row + i / QLM_OUTPUTS * QLM_LANES, i % QLM_OUTPUTS);
            const qlm_mask used = qlm_ne(weight, qlm_splat(0));
            qlm_lane pull = (own[0] - own[1]) * weight, curvature = one;
            for (int j = 0; j < QLM_N; j++) z[j] = qlm_where(used, own[2 + j] * weight);
            const qlm_lane variance = qlm_into_basis(s, z);
            if (!qlm_is_linear(p->options)) {
                const qlm_term t = qlm_term_of(p->options, own, pull, qlm_splat(QLM_EPS));
                const int apart = (int)p->options->loss == QLM_CAUCHY && !floored;
                curvature = apart ? qlm_curvature_apart(p->options, pull, &t, variance) : t.stretch * t.stretch;
                pull = t.residual * t.stretch;
            }
            qlm_add_layer(s, z, qlm_where(used, curvature), qlm_where(used, factor * pull * pull));
        }
    }
    for (int j = 0; j < QLM_TRIANGLE; j++) {
        s->bread.a[j] = qlm_total(s->bread.a[j]);
        s->meat.a[j] = qlm_total(s->meat.a[j]);
    }
    /* One residual says nothing of its own spread, so a prior is taken at its word. */
    for (int j = 0; p->priors && j < QLM_N; j++) {
        for (int k = 0; k < QLM_N; k++) z[k] = qlm_splat(k == j ? qlm_prior_weight(p, j) : 0);
        qlm_into_basis(s, z);
        qlm_add_layer(s, z, one, one);
    }
}

/* Returns whether the bread has a factor, in all the directions that the basis has. */
QLM_INLINE int qlm_factor_bread(const qlm_layers *s, qlm_factor *f)
{
    qlm_mask kept[QLM_N];
    int whole = 1;
    for (int j = 0; j < QLM_N; j++) kept[j] = qlm_ne(s->root[j], qlm_splat(0));
    qlm_factor_normal(f, &s->bread, kept, NULL);
    for (int j = 0; j < QLM_N; j++) whole &= !qlm_any(kept[j]) || qlm_first(f->inverse[j]) > 0;
    return whole;
}

/* Replaces the errors in a finished result. A parameter that had none still has none. */
QLM_ENTRY void qlm_sandwich(const qlm_problem *p)
{
    qlm_result *r = p->result;
    const qlm_real rows = (qlm_real)(ptrdiff_t)(r->points - qlm_prior_count(p));
    const qlm_real spare = (qlm_real)(ptrdiff_t)r->dof, factor = rows > spare ? rows / spare : 1;
    qlm_lane x[QLM_N], way[QLM_N];
    qlm_real reach[QLM_N][QLM_N], blend[QLM_N]; /* how far each direction of the basis moves each parameter */
    qlm_mask movable[QLM_N];
    qlm_layers s;
    qlm_measurement m;
    qlm_factor bread;
    qlm_request request = {x, NULL, s.unit, qlm_splat(QLM_LEAST_CURVATURE)};
    int passes = 0, sound = r->dof > 0;
    if (!qlm_is_finite(r->cost)) return;
    for (int j = 0; j < QLM_N; j++) {
        x[j] = qlm_splat(p->values[j]);
        s.unit[j] = qlm_splat(1);
        movable[j] = r->state[j] == QLM_FREE || r->state[j] == QLM_UNIDENTIFIABLE ? QLM_ALL : QLM_NONE;
    }
    do qlm_measure(p, &request, &m);
    while (qlm_needs_other_units(&request, &m, ++passes));
    qlm_factor_root(&s.basis, &m.root, movable, NULL, qlm_lost_at(qlm_has_integrals ? p->options->rtol : 0));
    for (int j = 0; j < QLM_N; j++) s.root[j] = qlm_sqrt(s.basis.inverse[j]);
    /* Cauchy's outliers curve the wrong way. Where they outweigh the rest, they are left at no curvature. */
    qlm_sum_layers(p, x, factor, 0, &s);
    if (!qlm_factor_bread(&s, &bread)) {
        qlm_sum_layers(p, x, factor, 1, &s);
        sound &= qlm_factor_bread(&s, &bread);
    }
    for (int i = 0; i < QLM_N; i++) {
        for (int j = 0; j < QLM_N; j++) bread.z[j] = qlm_splat((qlm_real)(i == j));
        qlm_substitute(&s.basis, bread.z);
        for (int j = 0; j < QLM_N; j++) bread.z[j] *= s.root[j];
        qlm_substitute(&bread, bread.z);
        for (int j = 0; j < QLM_N; j++) bread.z[j] *= bread.inverse[j];
        qlm_solve(&bread, way);
        for (int j = 0; j < QLM_N; j++) reach[i][j] = sound ? qlm_first(way[j]) : QLM_NAN;
    }
    for (int i = 0; i < QLM_N; i++) {
        for (int j = 0; j < QLM_N; j++) {
            blend[j] = 0;
            for (int k = 0; k < QLM_N; k++) blend[j] += reach[i][k] * qlm_first(s.meat.a[QLM_EITHER(j, k)]);
        }
        for (int j = 0; j <= i; j++) {
            qlm_real sum = 0;
            for (int k = 0; k < QLM_N; k++) sum += blend[k] * reach[j][k];
            if (j == i) r->error[i] = QLM_LIBM(sqrt)(sum < 0 ? 0 : sum) * qlm_first(s.unit[i]);
            r->covariance[i * QLM_N + j] = r->covariance[j * QLM_N + i] =
                sum * qlm_first(s.unit[i]) * qlm_first(s.unit[j]);
        }
    }
    qlm_blank_errors(r);
}
