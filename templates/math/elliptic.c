/* The complete elliptic integrals, from the arithmetic-geometric mean of 1 and sqrt(1 - m) (DLMF 19.8). */
typedef struct {
    qlm_lane k;    /* K(m) */
    qlm_lane rest; /* (1 - E/K)/m - 1/2, which the mean gives as a sum with nothing to cancel at m = 0 */
} qlm_elliptic;

/* Each step halves the logarithm of the ratio of the means, and then doubles their digits. */
#define QLM_MOST_MEAN_STEPS 16

QLM_STATIC qlm_elliptic qlm_elliptic_of(qlm_lane m) {
    qlm_lane a = QLM_L(1), b = qlm_sqrt(QLM_R(1) - m);
    qlm_real weight = 1;
    qlm_elliptic found;
    found.rest = QLM_L(0);
    for (int i = 0; i < QLM_MOST_MEAN_STEPS; i++, weight *= 2) {
        const qlm_lane c = QLM_R(0.5) * (a - b), geometric = qlm_sqrt(a * b);
        const qlm_mask open = qlm_lt(QLM_EPS * a, qlm_abs(c));
        if (!qlm_any(open)) break;
        found.rest += qlm_where(open, c / m * c * weight);
        a = qlm_select(open, QLM_R(0.5) * (a + b), a);
        b = qlm_select(open, geometric, b);
    }
    found.k = qlm_select(qlm_eq(m, QLM_L(1)), qlm_splat(QLM_INF), QLM_R(3.14159265358979324) / (a + b));
    found.k = qlm_where(qlm_ne(m, qlm_splat(-QLM_INF)), found.k);
    return found;
}
