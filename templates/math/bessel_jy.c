/* Needs: bessel_orders, j0, j1, y0, y1 */
/* J and Y of any real order. A pair of kinds is also the complex number J + iY. */

QLM_STATIC qlm_kinds qlm_kinds_times(qlm_kinds z, qlm_dual re, qlm_dual im) {
    qlm_kinds product;
    product.first = qlm_dual_sub(qlm_bessel_share(z.first, re), qlm_bessel_share(z.second, im));
    product.second = qlm_dual_add(qlm_bessel_share(z.first, im), qlm_bessel_share(z.second, re));
    return product;
}

/* size z exp(i (x - pi (order/2 + lag))). The angle is applied in two parts, as their sum would round. */
QLM_STATIC qlm_kinds qlm_bessel_turned(qlm_kinds z, qlm_real size, qlm_real order, qlm_real x, qlm_real lag) {
    qlm_dual cosine, sine;
    qlm_half_turns(qlm_dual_of(QLM_LIBM(fmod)(order, 4) / 2 + lag, QLM_R(0.5)), &cosine, &sine);
    z = qlm_kinds_times(z, qlm_dual_scale(cosine, size), qlm_dual_scale(sine, -size));
    return qlm_kinds_times(z, qlm_dual_of(QLM_LIBM(cos)(x), 0), qlm_dual_of(QLM_LIBM(sin)(x), 0));
}

/* For an order in [0, 1). J + iY = 2/(pi i) exp(-i pi order/2) times the integral of exp(i x cosh t) cosh(order t)
 * from 0 (DLMF 10.9.10). Along t = u + i gd(u), the exponential is exp(ix - w) with w = x sinh u tanh u. */
QLM_STATIC void qlm_bessel_jy_integral(qlm_real order, qlm_real x, qlm_order_pair *j, qlm_order_pair *y) {
    const qlm_real step = qlm_bessel_step(x);
    qlm_kinds sum = qlm_kinds_flat(QLM_R(0.5), QLM_R(0.5)), moment = qlm_kinds_flat(0, 0);
    /* w passes the limit within log(100/x)/step points. */
    for (int k = 1;; k++) {
        const qlm_real u = (qlm_real)k * step, half = QLM_LIBM(sinh)(u / 2), t = QLM_LIBM(tanh)(u / 2);
        const qlm_real w = 4 * x * half * half / (1 + t * t), gd = 2 * QLM_LIBM(atan)(t);
        if (!(w < QLM_BESSEL_DECAY)) break;
        const qlm_real weight = QLM_LIBM(exp)(-w), sech = (1 - t * t) / (1 + t * t);
        const qlm_real even = QLM_LIBM(cosh)(order * u), odd = QLM_LIBM(sinh)(order * u);
        const qlm_real c = QLM_LIBM(cos)(order * gd), s = QLM_LIBM(sin)(order * gd);
        const qlm_dual re = qlm_dual_scale(qlm_dual_of(even * c, u * odd * c - gd * even * s), weight);
        const qlm_dual im = qlm_dual_scale(qlm_dual_of(odd * s, u * even * s + gd * odd * c), weight);
        /* dt/du = 1 + i sech u */
        const qlm_dual first = qlm_dual_sub(re, qlm_dual_scale(im, sech));
        const qlm_dual second = qlm_dual_add(im, qlm_dual_scale(re, sech));
        sum.first = qlm_dual_add(sum.first, first);
        sum.second = qlm_dual_add(sum.second, second);
        moment.first = qlm_dual_add(moment.first, qlm_dual_scale(first, w));
        moment.second = qlm_dual_add(moment.second, qlm_dual_scale(second, w));
    }
    /* x times the next order is order f - x f', which puts order - ix + w under the integral. */
    qlm_kinds next = qlm_kinds_times(sum, qlm_dual_of(order, 1), qlm_dual_of(-x, 0));
    next.first = qlm_dual_add(next.first, moment.first);
    next.second = qlm_dual_add(next.second, moment.second);
    sum = qlm_bessel_turned(sum, 2 / QLM_HALF_TURN * step, order, x, QLM_R(0.5));
    next = qlm_bessel_turned(next, 2 / QLM_HALF_TURN * step, order, x, QLM_R(0.5));
    j->here = sum.first;
    y->here = sum.second;
    j->next = next.first;
    y->next = next.second;
}

/* For an order and an x that are not negative. */
QLM_STATIC qlm_kinds qlm_bessel_jy_positive(qlm_real order, qlm_real x, int sloped) {
    if (x == 0 || (order > QLM_HIGHEST_ORDER && x < order / 2)) return qlm_kinds_flat(order == 0 ? 1 : 0, -QLM_INF);
    if (x > QLM_HUGE && order <= QLM_HUGE) return qlm_kinds_flat(0, 0);
    if (qlm_is_hankel_sound(order, x)) {
        const qlm_real size = QLM_R(0.79788456080286536) / QLM_LIBM(sqrt)(x); /* sqrt(2/(pi x)) */
        return qlm_bessel_turned(qlm_hankel_sums(order, x, -1), size, order, x, QLM_R(0.25));
    }
    if (order > QLM_HIGHEST_ORDER) return qlm_kinds_flat(QLM_NAN, QLM_NAN);

    const int steps = (int)order;
    const qlm_real from = order - (qlm_real)steps;
    qlm_order_pair j, y;
    qlm_kinds found;
    j.excess = y.excess = 0;
    if (from == 0 && !sloped && x >= QLM_TINY) {
        j.here = qlm_dual_of(QLM_ON_REAL(qlm_j0, x), 0);
        y.here = qlm_dual_of(QLM_ON_REAL(qlm_y0, x), 0);
        j.next = qlm_dual_of(x * QLM_ON_REAL(qlm_j1, x), 0);
        y.next = qlm_dual_of(x * QLM_ON_REAL(qlm_y1, x), 0);
    } else {
        qlm_bessel_jy_integral(from, x, &j, &y);
        /* The integrand overflows only where Y all but does. */
        if (y.here.value != y.here.value) return qlm_kinds_flat(0, -QLM_INF);
    }
    qlm_bessel_climb(&y, from, steps, x, -1);
    found.second = qlm_bessel_grown(y.here, y.excess);
    if (x < order + 1) {
        found.first = qlm_dual_scale(qlm_bessel_wronskian(&y, order, x, -1), -2 / QLM_HALF_TURN);
        found.first = qlm_bessel_grown(found.first, -y.excess);
    } else {
        qlm_bessel_climb(&j, from, steps, x, -1);
        found.first = j.here;
    }
    return found;
}

/* The slopes are right only if `sloped`. */
QLM_STATIC qlm_kinds qlm_bessel_jy(qlm_real order, qlm_real x, int sloped) {
    if (order != order || x != x || order < -QLM_HUGE) return qlm_kinds_flat(QLM_NAN, QLM_NAN);
    qlm_kinds found = qlm_bessel_jy_positive(QLM_LIBM(fabs)(order), QLM_LIBM(fabs)(x), sloped);
    if (order < 0) {
        /* Changing the order's sign turns J + iY by pi |order|. */
        qlm_dual cosine, sine;
        qlm_half_turns(qlm_dual_of(-order, 1), &cosine, &sine);
        found = qlm_kinds_times(found, cosine, sine);
        found.first.slope = -found.first.slope;
        found.second.slope = -found.second.slope;
    }
    return x < 0 ? qlm_bessel_mirrored(found, order) : found;
}
