/* Needs: exp, floor, sin, cos, faddeeva_tables */
/* w(z) = exp(-z^2) erfc(-iz) = (i/pi) * integral of exp(-t^2)/(z - t) dt, by the trapezoidal rule with step h
 * plus the residue of the pole at t = z. Each lane takes the grid k*h or (k + 1/2)*h, whichever keeps
 * clear of x. The real part's terms are all positive, so a Voigt profile keeps its digits far into the wings. */
typedef struct {
    qlm_lane re, im;
} qlm_faddeeva_value;

/* exp(size + i*angle) */
QLM_STATIC qlm_faddeeva_value qlm_faddeeva_polar(qlm_lane size, qlm_lane angle) {
    const qlm_lane radius = qlm_exp(size);
    const qlm_faddeeva_value value = {radius * qlm_cos(angle), radius * qlm_sin(angle)};
    return value;
}

/* The rule's sum, with the nodes t and -t taken together and one division for two such pairs. */
QLM_INLINE qlm_faddeeva_value qlm_faddeeva_sum(qlm_lane x, qlm_lane y, qlm_mask whole) {
    const qlm_real h = qlm_faddeeva_step[0];
    const qlm_lane yy = y * y, norm = x * x + yy;
    qlm_lane t = qlm_select(whole, QLM_L(0), qlm_splat(h / 2)), plain = QLM_L(0), moment = QLM_L(0);
    for (int k = 0; k < QLM_COUNT(qlm_faddeeva_half); k += 2, t += 2 * h) {
        const qlm_lane u = t + h;
        const qlm_lane at_t = ((x - t) * (x - t) + yy) * ((x + t) * (x + t) + yy);
        const qlm_lane at_u = ((x - u) * (x - u) + yy) * ((x + u) * (x + u) + yy);
        const qlm_lane inverse = QLM_R(1) / (at_t * at_u);
        const qlm_lane a = at_u * inverse *
                           qlm_select(whole, qlm_splat(qlm_faddeeva_whole[k]), qlm_splat(qlm_faddeeva_half[k]));
        const qlm_lane b =
            at_t * inverse *
            qlm_select(whole, qlm_splat(qlm_faddeeva_whole[k + 1]), qlm_splat(qlm_faddeeva_half[k + 1]));
        plain += a + b;
        moment += a * t * t + b * u * u;
    }
    const qlm_faddeeva_value w = {y * (norm * plain + moment), x * (norm * plain - moment)};
    return w;
}

QLM_STATIC qlm_faddeeva_value qlm_faddeeva(qlm_lane x, qlm_lane signed_y) {
    const qlm_real h = qlm_faddeeva_step[0], reach = QLM_R(3.14159265358979324) / h;
    const qlm_lane y = qlm_abs(signed_y), zero = QLM_L(0);
    const qlm_lane halves = qlm_floor(x * (2 / h) + QLM_R(0.5));
    const qlm_mask whole = qlm_ne(halves, QLM_R(2) * qlm_floor(QLM_R(0.5) * halves));

    /* Far out w is proportional to 1/z: shrink z there, or the sum would overflow. */
    const qlm_lane limit = QLM_L(QLM_BY_TYPE(1e4, 1e9)), size = qlm_higher(qlm_abs(x), y);
    const qlm_lane shrink = limit / qlm_higher(limit, size);
    const qlm_mask infinite = qlm_eq(qlm_abs(x) + y, qlm_splat(QLM_INF));
    qlm_faddeeva_value w = qlm_faddeeva_sum(x * shrink, y * shrink, whole);
    w.re = qlm_select(infinite, zero, w.re * shrink);
    w.im = qlm_select(infinite, zero, w.im * shrink);

    /* The residue is 2 exp(-z^2) e/(1 + e), with e = exp(2 pi i (z - the nearest midpoint of the grid)/h). */
    const qlm_mask close = qlm_lt(y, qlm_splat(reach)) & qlm_lt(qlm_abs(x), QLM_L(QLM_BY_TYPE(11, 28)));
    if (qlm_any(close)) {
        const qlm_lane decay = -2 * reach * y, turn = 2 * reach * (x - halves * (h / 2));
        const qlm_faddeeva_value e = qlm_faddeeva_polar(decay, turn);
        const qlm_faddeeva_value g = qlm_faddeeva_polar(y * y + decay - x * x, turn - QLM_R(2) * x * y);
        const qlm_lane d = e.re + QLM_R(1), factor = QLM_R(2) / (d * d + e.im * e.im);
        w.re = qlm_select(close, w.re + factor * (g.re * d + g.im * e.im), w.re);
        w.im = qlm_select(close, w.im + factor * (g.im * d - g.re * e.im), w.im);
    }

    /* Below the real axis, w(z) = 2 exp(-z^2) - conj(w(conj z)). */
    const qlm_mask below = qlm_lt(signed_y, zero);
    if (qlm_any(below)) {
        const qlm_faddeeva_value g = qlm_faddeeva_polar((y - x) * (y + x), QLM_R(2) * x * y);
        w.re = qlm_select(below, QLM_R(2) * g.re - w.re, w.re);
        w.im = qlm_select(below, QLM_R(2) * g.im + w.im, w.im);
    }
    return w;
}
