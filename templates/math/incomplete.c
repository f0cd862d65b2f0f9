/* Needs: gamma_kernel, expm1 */
/* What the incomplete gamma and beta functions share. Each works out the tail on the near side of x, as a logarithm,
 * from which both that tail and the rest keep their digits. Gamma's lower tail is the limit of I_z(p, q) as z goes to 0
 * with qz fixed, so one series and one fraction serve both. */

/* Below this p a tail can be so near 1 that its logarithm needs the series. */
#define QLM_SMALL_SHAPE QLM_R(0.5)
/* The series falls as 0.6^n at the slowest. */
#define QLM_MOST_SERIES_TERMS 100
/* A fraction is longest at the mean, where it takes about 10 cbrt(p) steps. */
#define QLM_MOST_FRACTION_STEPS 20000

typedef struct {
    qlm_dual log;
    int is_upper;
} qlm_tail;

QLM_INLINE qlm_tail qlm_tail_of(qlm_dual logarithm, int is_upper) {
    qlm_tail tail;
    tail.log = logarithm;
    tail.is_upper = is_upper;
    return tail;
}
#define QLM_EMPTY_TAIL(is_upper) qlm_tail_of(qlm_dual_of(-QLM_INF, 0), is_upper)
#define QLM_UNDEFINED_TAIL qlm_tail_of(qlm_dual_of(QLM_NAN, QLM_NAN), 0)

/* The share above x, or that below. */
QLM_STATIC qlm_dual qlm_tail_share(qlm_tail tail, int above) {
    const qlm_real size = QLM_LIBM(exp)(tail.log.value), slope = size == 0 ? 0 : size * tail.log.slope;
    if (tail.is_upper == above) return qlm_dual_of(size, slope);
    return qlm_dual_of(-QLM_ON_REAL(qlm_expm1, tail.log.value), -slope);
}

QLM_STATIC qlm_dual qlm_dual_log(qlm_dual a) { return qlm_dual_of(QLM_LIBM(log)(a.value), a.slope / a.value); }
QLM_STATIC qlm_dual qlm_dual_log1p(qlm_dual a) {
    return qlm_dual_of(QLM_ON_REAL(qlm_log1p, a.value), a.slope / (1 + a.value));
}
/* (1 + a)(1 + b) - 1 */
QLM_STATIC qlm_dual qlm_dual_compound(qlm_dual a, qlm_dual b) {
    return qlm_dual_add(qlm_dual_add(a, b), qlm_dual_mul(a, b));
}

/* log(gamma(q + p)/gamma(q)), by Stirling's series with each difference written so that a small p keeps its digits. */
QLM_STATIC qlm_dual qlm_log_rising(qlm_dual q, qlm_dual p) {
    qlm_dual shifts = qlm_dual_of(0, 0);
    for (; q.value < QLM_STIRLING_FROM; q.value += 1) shifts = qlm_dual_compound(shifts, qlm_dual_div(p, q));
    const qlm_dual end = qlm_dual_add(q, p), fall = qlm_dual_div(qlm_dual_scale(p, -1), end);
    qlm_dual sum = qlm_dual_mul(qlm_dual_shift(q, QLM_R(-0.5)), qlm_dual_log1p(qlm_dual_div(p, q)));
    sum = qlm_dual_add(sum, qlm_dual_mul(p, qlm_dual_shift(qlm_dual_log(end), -1)));
    /* power is q^-n, and change is (q/end)^n - 1, for odd n. */
    qlm_dual power = qlm_dual_div(qlm_dual_of(1, 0), q), change = fall;
    for (int k = 0; k < QLM_COUNT(qlm_digamma_series); k++) {
        const qlm_real coefficient = qlm_digamma_series[k] / (qlm_real)(2 * k + 1);
        sum = qlm_dual_add(sum, qlm_dual_scale(qlm_dual_mul(power, change), coefficient));
        power = qlm_dual_div(qlm_dual_div(power, q), q);
        change = qlm_dual_compound(qlm_dual_compound(change, fall), fall);
    }
    return qlm_dual_sub(sum, qlm_dual_log1p(shifts));
}

/* log(I_z(p, q) gamma(q)/(gamma(q + p) z^p)), from the integral of the binomial series. */
QLM_STATIC qlm_dual qlm_tail_series(qlm_dual p, qlm_dual qz, qlm_real z) {
    qlm_dual sum = qlm_dual_of(0, 0), power = qlm_dual_of(1, 0);
    for (int k = 1; k <= QLM_MOST_SERIES_TERMS; k++) {
        const qlm_real n = (qlm_real)k;
        power = qlm_dual_mul(power, qlm_dual_shift(qlm_dual_scale(qz, -1 / n), z));
        sum = qlm_dual_add(sum, qlm_dual_div(power, qlm_dual_shift(p, n)));
        if (QLM_LIBM(fabs)(power.value) <= QLM_EPS && QLM_LIBM(fabs)(power.slope) <= QLM_EPS * qz.slope) break;
    }
    return qlm_dual_sub(qlm_dual_log1p(qlm_dual_mul(p, sum)), qlm_log_rising(qlm_dual_of(1, 0), p));
}

/* b0 + a1/(b1 + a2/(b2 + ...)), as the sum of the differences between its convergents. */
typedef struct {
    qlm_dual sum, inverse, carried;
} qlm_fraction;

QLM_INLINE qlm_fraction qlm_fraction_from(qlm_dual b0) {
    qlm_fraction f;
    f.sum = b0;
    f.inverse = qlm_dual_of(0, 0);
    f.carried = qlm_dual_of(1, 0);
    return f;
}

/* Takes in a and b, and says whether it has converged. The slope goes on where a whole shape ends the value. */
QLM_STATIC int qlm_fraction_ends(qlm_fraction *f, qlm_dual a, qlm_dual b) {
    f->inverse = qlm_dual_div(qlm_dual_of(1, 0), qlm_dual_add(b, qlm_dual_mul(a, f->inverse)));
    const qlm_dual change = qlm_dual_mul(qlm_dual_mul(a, f->inverse), f->carried);
    f->carried = qlm_dual_scale(qlm_dual_mul(change, f->inverse), -1);
    f->sum = qlm_dual_add(f->sum, change);
    return !(QLM_LIBM(fabs)(change.value) > QLM_EPS / 2 * f->sum.value ||
             QLM_LIBM(fabs)(change.slope) > QLM_EPS / 2 * QLM_LIBM(fabs)(f->sum.slope));
}

/* log(z^p (1 - z)^q/(B(p, q) I_z(p, q))), by the even part of the fraction DLMF 8.17.22. It is written in
 * gap = p - (p + q) z, as DiDonato and Morris do, so that nothing cancels for a large p. */
QLM_STATIC qlm_dual qlm_tail_fraction(qlm_dual p, qlm_dual qz, qlm_real z, qlm_dual gap) {
    qlm_fraction f = qlm_fraction_from(qlm_dual_mul(qlm_dual_div(p, qlm_dual_shift(p, 1)), qlm_dual_shift(gap, 1)));
    for (int k = 1; k <= QLM_MOST_FRACTION_STEPS; k++) {
        const qlm_real m = (qlm_real)k;
        const qlm_dual before = qlm_dual_shift(p, m - 1), below = qlm_dual_shift(p, 2 * m - 1);
        const qlm_dual even = qlm_dual_scale(qlm_dual_div(qlm_dual_shift(qz, -m * z), below), m);
        const qlm_dual odd = qlm_dual_mul(qlm_dual_div(before, below), qlm_dual_add(qlm_dual_scale(before, z), qz));
        const qlm_dual share = qlm_dual_div(qlm_dual_shift(p, m), qlm_dual_shift(below, 2));
        const qlm_dual rest = qlm_dual_mul(share, qlm_dual_shift(gap, 1 + m * (2 - z)));
        if (qlm_fraction_ends(&f, qlm_dual_mul(even, odd), qlm_dual_add(qlm_dual_shift(even, m), rest)))
            return qlm_dual_log(f.sum);
    }
    return qlm_dual_of(QLM_NAN, QLM_NAN);
}
