/* ---- Two ways to factorise: fast, from the normal equations; and carefully, by rotations ---- */

QLM_ENTRY void qlm_clear_factor(qlm_factor *f)
{
    int j;
    for (j = 0; j < QLM_TRIANGLE; j++) f->l[j] = qlm_splat(0);
    for (j = 0; j < QLM_N; j++) f->inverse[j] = f->z[j] = f->whole[j] = qlm_splat(0);
}

/* Cholesky on the normal equations: fast, but it squares the condition number. */
QLM_ENTRY void qlm_factor_normal(qlm_factor *restrict f, const qlm_system *restrict s, const qlm_mask *movable,
                                 const qlm_lane *damping)
{
    const qlm_lane zero = qlm_splat(0);
    qlm_lane y[QLM_N];
    int i, j;
    QLM_UNROLL
    for (i = 0; i < QLM_N; i++) {
        const qlm_lane whole = damping ? s->a[QLM_IJ(i, i)] + damping[i] : s->a[QLM_IJ(i, i)];
        qlm_lane scaled[QLM_N], pivot = whole, rest = s->g[i];
        qlm_mask kept;
        QLM_UNROLL
        for (j = 0; j < i; j++) {
            const qlm_lane entry = qlm_select(movable[i] & movable[j], s->a[QLM_IJ(i, j)], zero);
            const qlm_lane sum = qlm_less_product(entry, scaled, &f->l[QLM_IJ(j, 0)], j);
            scaled[j] = sum;
            f->l[QLM_IJ(i, j)] = sum * f->inverse[j];
            pivot -= sum * f->l[QLM_IJ(i, j)];
            rest -= y[j] * f->l[QLM_IJ(i, j)];
        }
        kept = movable[i] & qlm_lt(whole * (16 * QLM_EPS) + QLM_TINY, pivot);
        f->inverse[i] = qlm_select(kept, QLM_R(1.0) / pivot, zero);
        f->l[QLM_IJ(i, i)] = qlm_select(kept, pivot, zero);
        y[i] = qlm_select(kept, rest, zero);
        f->z[i] = y[i] * f->inverse[i];
    }
}

/* The root of the least normal number. */
#define QLM_SLIGHT QLM_R(QLM_BY_TYPE(1e-19, 1e-154))

/* Adds a row (slopes, then residual) by Gentleman's square-root-free Givens rotations, which are as
   accurate as QR and need no stored Jacobian. `kept` is NULL, or the columns that may be pivots.
   A row counts towards `whole` only for as far as it lasts, so one that outweighs all the rest, and is spent on an
   earlier pivot, does not make the later ones look like rounding. */
QLM_ENTRY void qlm_absorb(qlm_factor *restrict f, qlm_lane *restrict row, qlm_lane weight, const qlm_mask *kept)
{
    const qlm_lane zero = qlm_splat(0);
    qlm_lane size[QLM_N + 1];
    int j, k;
    for (k = 0; k <= QLM_N; k++) size[k] = qlm_abs(row[k]);
    for (j = 0; j < QLM_N; j++) {
        const qlm_lane x = row[j], before = f->l[QLM_IJ(j, j)], after = before + weight * x * x;
        const qlm_mask used = qlm_lt(qlm_splat(QLM_TINY), after) & qlm_ne(x, zero) & (kept ? kept[j] : QLM_ALL);
        const qlm_lane inverse = qlm_select(used, QLM_R(1.0) / after, zero);
        const qlm_lane c = qlm_select(used, before * inverse, qlm_splat(1)), s = weight * x * inverse;
        qlm_lane shrink = qlm_splat(1);
        qlm_mask slight;
        if (!qlm_any(used)) continue;
        f->l[QLM_IJ(j, j)] = qlm_select(used, after, before);
        f->inverse[j] = qlm_select(used, inverse, f->inverse[j]);
        f->whole[j] += qlm_select(used, weight * size[j] * size[j], zero);
        /* After the tail of a peak, what is left of a row is huge and its weight would underflow. Trade them. */
        slight = used & qlm_lt(zero, before) & qlm_lt(weight * c, qlm_splat(QLM_SLIGHT));
        if (qlm_any(slight)) qlm_set(&shrink, slight, qlm_sqrt(weight) * (qlm_sqrt(before) * qlm_sqrt(inverse)));
        weight = qlm_select(slight, qlm_splat(1), weight * c);
        for (k = j + 1; k <= QLM_N; k++) {
            qlm_lane *entry = k < QLM_N ? &f->l[QLM_IJ(k, j)] : &f->z[j];
            const qlm_lane v = row[k], explained = x * *entry, rest = v - explained;
            qlm_mask cancelled;
            size[k] = qlm_higher(qlm_abs(explained), size[k]) * shrink;
            cancelled = qlm_le(qlm_abs(rest), QLM_CANCELLED * qlm_abs(v));
            row[k] = qlm_select(cancelled, zero, rest * shrink);
            *entry = qlm_select(cancelled, *entry, c * *entry + s * v);
        }
    }
}

/* Adds all the rows that one lane of `root` stands for. */
QLM_ENTRY QLM_RARE void qlm_absorb_factor(qlm_factor *f, const qlm_factor *root, int lane, const qlm_mask *kept)
{
    qlm_lane row[QLM_N + 1];
    int j, k;
    for (j = 0; j < QLM_N; j++) {
        const qlm_real weight = QLM_AT(root->l[QLM_IJ(j, j)], lane);
        f->whole[j] += QLM_AT(root->whole[j], lane);
        if (weight == 0) continue;
        for (k = 0; k < QLM_N; k++)
            row[k] = qlm_splat(k > j ? QLM_AT(root->l[QLM_IJ(k, j)], lane) : (qlm_real)(k == j));
        row[QLM_N] = qlm_splat(QLM_AT(root->z[j], lane));
        qlm_absorb(f, row, qlm_splat(weight), kept);
    }
    (void)lane;
}

/* The same result as qlm_factor_normal, from the rotated rows, for one fit that fills every lane. A column is left
   out if only the share `lost` of it is its own. */
QLM_ENTRY QLM_RARE void qlm_factor_root(qlm_factor *f, const qlm_factor *root, const qlm_mask *movable,
                                        const qlm_lane *damping, qlm_real lost)
{
    qlm_lane row[QLM_N + 1];
    qlm_mask kept[QLM_N];
    int j, k;
    for (j = 0; j < QLM_N; j++) kept[j] = movable[j];
    do {
        qlm_clear_factor(f);
        qlm_absorb_factor(f, root, 0, kept);
        for (j = 0; damping && j < QLM_N; j++) {
            for (k = 0; k <= QLM_N; k++) row[k] = qlm_splat((qlm_real)(k == j));
            qlm_absorb(f, row, damping[j], kept);
        }
        /* A pivot of pure rounding would soak up part of the later columns, so start again without it. */
        for (j = 0; j < QLM_N; j++)
            if (qlm_any(kept[j] & qlm_le(f->l[QLM_IJ(j, j)], lost * lost * f->whole[j]))) break;
        if (j < QLM_N) kept[j] = QLM_NONE;
    } while (j < QLM_N);
}
