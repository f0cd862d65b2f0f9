/* Needs: dual */
/* What Bessel functions of any order share. Slopes are in the order, and `sign` is -1 for J and Y, and 1 for I and K.
 *
 * Far out they are Hankel's expansions. Elsewhere Y or K is found at the order's fraction and climbs from there by its
 * recurrence, as J does while it oscillates. I, and J below that, follow from the Wronskian. */

/* The least term of Hankel's expansion is about exp(-2x), which from here on is below the last digit. */
#define QLM_HANKEL_FROM QLM_BY_TYPE(9, 20)
/* Bounds the recurrences. Beyond it, and for x below half the order, J and I underflow, and Y and K overflow. */
#define QLM_HIGHEST_ORDER QLM_R(2e4)
/* An integrand exp(-w) is dropped from this w on. */
#define QLM_BESSEL_DECAY QLM_BY_TYPE(23, 46)

/* A function at one order, and x times that at the next, both divided by exp(excess). */
typedef struct {
    qlm_dual here, next;
    qlm_real excess;
} qlm_order_pair;

/* J and Y, or I and K. */
typedef struct {
    qlm_dual first, second;
} qlm_kinds;

QLM_INLINE qlm_kinds qlm_kinds_flat(qlm_real first, qlm_real second) {
    qlm_kinds kinds;
    kinds.first = qlm_dual_of(first, 0);
    kinds.second = qlm_dual_of(second, 0);
    return kinds;
}

/* cos(pi t) and sin(pi t), which are exact where 2t is whole. */
QLM_STATIC void qlm_half_turns(qlm_dual t, qlm_dual *cosine, qlm_dual *sine) {
    const qlm_real within = QLM_LIBM(fmod)(t.value, 2), quarters = QLM_LIBM(floor)(2 * within + QLM_R(0.5));
    const qlm_real angle = QLM_HALF_TURN * (within - quarters / 2);
    qlm_real c = QLM_LIBM(cos)(angle), s = QLM_LIBM(sin)(angle);
    for (int turn = 0; (qlm_real)turn < quarters; turn++) {
        const qlm_real before = c;
        c = -s;
        s = before;
    }
    *cosine = qlm_dual_of(c, -QLM_HALF_TURN * t.slope * s);
    *sine = qlm_dual_of(s, QLM_HALF_TURN * t.slope * c);
}

/* a b, where b = 0 outweighs an infinite a. */
QLM_STATIC qlm_dual qlm_bessel_share(qlm_dual a, qlm_dual b) {
    return b.value == 0 ? qlm_dual_of(0, a.value * b.slope) : qlm_dual_mul(a, b);
}

/* y exp(exponent), where the exponential alone may be out of range. */
QLM_STATIC qlm_dual qlm_bessel_grown(qlm_dual y, qlm_real exponent) {
    if (exponent == 0 || y.value == 0) return y;
    const qlm_real half = QLM_LIBM(exp)(exponent / 2);
    return qlm_dual_scale(qlm_dual_scale(y, half), half);
}

/* Whether Hankel's terms fall from the first on, and far enough. */
QLM_INLINE int qlm_is_hankel_sound(qlm_real order, qlm_real x) {
    return x >= QLM_HANKEL_FROM && order / 2 * order <= x;
}

/* The sums of the even and of the odd terms of Hankel's expansion (DLMF 10.17.1). */
QLM_STATIC qlm_kinds qlm_hankel_sums(qlm_real order, qlm_real x, qlm_real sign) {
    qlm_kinds sums = qlm_kinds_flat(1, 0);
    qlm_dual term = sums.first;
    for (int k = 1; k <= 2 * QLM_HANKEL_FROM; k++) {
        const qlm_real half = (qlm_real)k - QLM_R(0.5), share = (k % 2 ? 1 : sign) / (qlm_real)k;
        qlm_dual *sum = k % 2 ? &sums.second : &sums.first;
        term = qlm_dual_mul(term, qlm_dual_of((order - half) / x * (order + half) / 2 * share, order / x * share));
        *sum = qlm_dual_add(*sum, term);
        /* The slopes of I and K are smaller than their values by a factor of x. */
        if ((QLM_LIBM(fabs)(term.value) + QLM_LIBM(fabs)(term.slope)) * x < QLM_EPS) break;
    }
    return sums;
}

/* The trapezoid rule's step for the integrals of K and of J + iY. The first term is for the strip in which their
 * integrands are analytic, and the second for the bell, exp(-x u^2), that they become. */
QLM_INLINE qlm_real qlm_bessel_step(qlm_real x) {
    return 1 / QLM_LIBM(sqrt)(QLM_BY_TYPE(9, 32) + QLM_R(QLM_BY_TYPE(2.4, 4.8)) * x);
}

/* From the order `from`, up a whole number of steps. */
QLM_STATIC void qlm_bessel_climb(qlm_order_pair *pair, qlm_real from, int steps, qlm_real x, qlm_real sign) {
    /* shrink is exp(-leap), which is near the square root of the smallest real. */
    const qlm_real leap = QLM_BY_TYPE(40, 300);
    const qlm_real shrink = QLM_R(QLM_BY_TYPE(4.248354255291589e-18, 5.148200222412013e-131));
    for (int k = 1; k <= steps; k++) {
        const qlm_real size = QLM_LIBM(fabs)(pair->next.value), scale = size * shrink > 1 ? shrink : 1;
        const qlm_dual below = qlm_dual_scale(pair->here, sign * scale);
        pair->here = qlm_dual_of(pair->next.value * scale / x, pair->next.slope * scale / x);
        if (size > QLM_HUGE) return;
        pair->next = qlm_dual_mul(qlm_dual_of(2 * (from + (qlm_real)k), 2), pair->here);
        pair->next = qlm_dual_add(pair->next, qlm_dual_scale(below, x));
        if (scale < 1) pair->excess += leap;
    }
}

/* I exp(excess) from the pair of K, or -pi/2 J exp(excess) from that of Y. The Wronskian needs the ratio of I or J at
 * the next order to that at this one, which is a continued fraction. */
QLM_STATIC qlm_dual qlm_bessel_wronskian(const qlm_order_pair *pair, qlm_real order, qlm_real x, qlm_real sign) {
    /* The fraction's error is the inverse square of its denominators, which grow at least as exp(depth^2/(2x)). */
    qlm_real depth = 0;
    for (qlm_real before = 0, size = 1; size < QLM_R(QLM_BY_TYPE(1e5, 1e10));) {
        depth += 1;
        const qlm_real after = 2 * (order + depth) / x * size + sign * before;
        before = size;
        size = after;
    }
    qlm_dual ratio = qlm_dual_of(0, 0);
    for (; depth > 0; depth -= 1) {
        const qlm_dual below = qlm_dual_add(qlm_dual_of(2 * (order + depth), 2), qlm_dual_scale(ratio, sign * x));
        ratio = qlm_dual_div(qlm_dual_of(x, 0), below);
    }
    const qlm_dual sum = qlm_dual_add(pair->next, qlm_dual_mul(qlm_dual_scale(ratio, sign * x), pair->here));
    if (!(QLM_LIBM(fabs)(sum.value) <= QLM_HUGE)) return qlm_dual_of(0, 0);
    return QLM_LIBM(fabs)(sum.slope) <= QLM_HUGE ? qlm_dual_div(qlm_dual_of(1, 0), sum) : qlm_dual_of(1 / sum.value, 0);
}

/* At a negative x, J and I are real only for whole orders, and Y and K never are. */
QLM_STATIC qlm_kinds qlm_bessel_mirrored(qlm_kinds at_size, qlm_real order) {
    const qlm_real parity = QLM_LIBM(fabs)(QLM_LIBM(fmod)(order, 2));
    at_size.first = qlm_dual_scale(at_size.first, parity == 0 ? 1 : parity == 1 ? -1 : QLM_NAN);
    at_size.second = qlm_dual_of(QLM_NAN, QLM_NAN);
    return at_size;
}
