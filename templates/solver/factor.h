/* ---- The linear algebra of a step: A + damping = L D L', for a system in each lane ---- */

/* Of the weighted residuals r and their slopes J: g = J'r and A = J'J. */
typedef struct {
    qlm_lane cost, sse, g[QLM_N], a[QLM_TRIANGLE];
    qlm_lane floored; /* the rows that A gives more curvature than their loss has */
} qlm_system;

/* L below the diagonal of `l` and D on it, with L D z = g. A column left out has inverse 0. */
typedef struct {
    qlm_lane l[QLM_TRIANGLE], inverse[QLM_N], z[QLM_N];
    qlm_lane whole[QLM_N]; /* after rotations: the sum of squares that each pivot is left from */
} qlm_factor;

/* Shares of a slope: what one subtraction can leave of it by rounding alone, and what a whole elimination can. */
#define QLM_CANCELLED (8 * QLM_EPS)
#define QLM_LOST (128 * QLM_EPS)

QLM_ENTRY void qlm_clear_factor(qlm_factor *f);
QLM_ENTRY void qlm_factor_normal(qlm_factor *restrict f, const qlm_system *restrict s, const qlm_mask *movable,
                                 const qlm_lane *damping);
QLM_ENTRY void qlm_absorb(qlm_factor *restrict f, qlm_lane *restrict row, qlm_lane weight, const qlm_mask *kept);
QLM_ENTRY void qlm_absorb_factor(qlm_factor *f, const qlm_factor *root, int lane, const qlm_mask *kept);
QLM_ENTRY void qlm_factor_root(qlm_factor *f, const qlm_factor *root, const qlm_mask *movable, const qlm_lane *damping,
                               qlm_real lost);

/* sum - a'b. A long one is made in four parts, as each step would otherwise wait for the last. */
QLM_INLINE qlm_lane qlm_less_product(qlm_lane sum, const qlm_lane *a, const qlm_lane *b, int count)
{
    int k = 0;
#if QLM_IS_TILED
    qlm_lane second = qlm_splat(0), third = second, fourth = second;
    for (; k + 4 <= count; k += 4) {
        sum -= a[k] * b[k];
        second += a[k + 1] * b[k + 1];
        third += a[k + 2] * b[k + 2];
        fourth += a[k + 3] * b[k + 3];
    }
    sum = (sum - second) - (third + fourth);
#endif
    QLM_UNROLL
    for (; k < count; k++) sum -= a[k] * b[k];
    return sum;
}

/* step = -(L D L')^-1 g */
QLM_INLINE void qlm_solve(const qlm_factor *restrict f, qlm_lane *restrict step)
{
    int i, j;
    QLM_UNROLL
    for (j = QLM_N - 1; j >= 0; j--) {
        qlm_lane sum = -f->z[j];
        QLM_UNROLL
        for (i = QLM_N - 1; i > j; i--) sum -= f->l[QLM_IJ(i, j)] * step[i];
        step[j] = sum;
    }
}

/* g' (L D L')^-1 g, which without damping is the fall of the cost that a Gauss-Newton step predicts. */
QLM_INLINE qlm_lane qlm_descent(const qlm_factor *f)
{
    qlm_lane sum = qlm_splat(0);
    int j;
    QLM_UNROLL
    for (j = 0; j < QLM_N; j++) sum += f->l[QLM_IJ(j, j)] * f->z[j] * f->z[j];
    return sum;
}

/* v' (L D L')^-1 v. Overwrites v. */
QLM_INLINE qlm_lane qlm_inverse_form(const qlm_factor *restrict f, qlm_lane *restrict v)
{
    qlm_lane sum = qlm_splat(0);
    int i, j;
    QLM_UNROLL
    for (i = 0; i < QLM_N; i++) {
        QLM_UNROLL
        for (j = 0; j < i; j++) v[i] -= f->l[QLM_IJ(i, j)] * v[j];
        sum += v[i] * f->inverse[i] * v[i];
    }
    return sum;
}
