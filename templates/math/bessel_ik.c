/* Needs: bessel_orders, k0e, k1e */
/* I and K of any real order. */

/* exp(x) K, for an order in [0, 1): the integral of exp(-w) cosh(order u) from 0, with w = x (cosh u - 1). */
QLM_STATIC void qlm_bessel_k_integral(qlm_real order, qlm_real x, qlm_order_pair *pair) {
    const qlm_real step = qlm_bessel_step(x);
    qlm_dual sum = qlm_dual_of(QLM_R(0.5), 0), moment = qlm_dual_of(0, 0);
    /* w passes the limit within log(100/x)/step points. */
    for (int k = 1;; k++) {
        const qlm_real u = (qlm_real)k * step, half = QLM_LIBM(sinh)(u / 2), w = 2 * x * half * half;
        if (!(w < QLM_BESSEL_DECAY)) break;
        const qlm_dual even = qlm_dual_of(QLM_LIBM(cosh)(order * u), u * QLM_LIBM(sinh)(order * u));
        const qlm_dual term = qlm_dual_scale(even, QLM_LIBM(exp)(-w));
        sum = qlm_dual_add(sum, term);
        moment = qlm_dual_add(moment, qlm_dual_scale(term, w));
    }
    pair->here = qlm_dual_scale(sum, step);
    /* x times the next order is order K - x K', which puts order + x + w under the integral. */
    pair->next = qlm_dual_scale(qlm_dual_add(qlm_dual_mul(sum, qlm_dual_of(order + x, 1)), moment), step);
}

/* Both times exp(shift), for an order and an x that are not negative. */
QLM_STATIC qlm_kinds qlm_bessel_ik_positive(qlm_real order, qlm_real x, qlm_real shift, int sloped) {
    qlm_kinds found;
    qlm_order_pair k;
    if (x == 0 || (order > QLM_HIGHEST_ORDER && x < order / 2)) return qlm_kinds_flat(order == 0 ? 1 : 0, QLM_INF);
    if (x > QLM_HUGE && order <= QLM_HUGE) return qlm_kinds_flat(shift < 0 ? 0 : QLM_INF, 0);
    k.excess = 0;
    if (qlm_is_hankel_sound(order, x)) {
        const qlm_kinds sums = qlm_hankel_sums(order, x, 1);
        const qlm_real size = QLM_R(0.39894228040143268) / QLM_LIBM(sqrt)(x); /* 1/sqrt(2 pi x) */
        found.first = qlm_dual_scale(qlm_dual_sub(sums.first, sums.second), size);
        k.here = qlm_dual_scale(qlm_dual_add(sums.first, sums.second), QLM_HALF_TURN * size);
    } else if (order > QLM_HIGHEST_ORDER) {
        return qlm_kinds_flat(QLM_NAN, QLM_NAN);
    } else {
        const int steps = (int)order;
        const qlm_real from = order - (qlm_real)steps;
        if (from == 0 && !sloped && x >= QLM_TINY) {
            k.here = qlm_dual_of(QLM_ON_REAL(qlm_k0e, x), 0);
            k.next = qlm_dual_of(x * QLM_ON_REAL(qlm_k1e, x), 0);
        } else {
            qlm_bessel_k_integral(from, x, &k);
        }
        qlm_bessel_climb(&k, from, steps, x, 1);
        found.first = qlm_bessel_wronskian(&k, order, x, 1);
    }
    found.first = qlm_bessel_grown(found.first, (shift + x) - k.excess);
    found.second = qlm_bessel_grown(k.here, (shift - x) + k.excess);
    return found;
}

/* Both times exp(scaling |x|). The slopes are right only if `sloped`. */
QLM_STATIC qlm_kinds qlm_bessel_ik(qlm_real order, qlm_real x, qlm_real scaling, int sloped) {
    if (order != order || x != x || order < -QLM_HUGE) return qlm_kinds_flat(QLM_NAN, QLM_NAN);
    const qlm_real size = QLM_LIBM(fabs)(x);
    qlm_kinds found = qlm_bessel_ik_positive(QLM_LIBM(fabs)(order), size, scaling == 0 ? 0 : scaling * size, sloped);
    if (order < 0) {
        /* K is even in the order, and I gains 2/pi sin(pi |order|) K. */
        qlm_dual cosine, sine;
        qlm_half_turns(qlm_dual_of(-order, 1), &cosine, &sine);
        sine = qlm_dual_scale(sine, 2 / QLM_HALF_TURN);
        found.first = qlm_dual_add(found.first, qlm_bessel_share(found.second, sine));
        found.first.slope = -found.first.slope;
        found.second.slope = -found.second.slope;
    }
    return x < 0 ? qlm_bessel_mirrored(found, order) : found;
}
