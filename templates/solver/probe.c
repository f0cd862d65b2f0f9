/* ---- Doubtful endings. Before a fit is called a success, q is widened to probe what its slopes cannot see ---- */

enum { QLM_LEVEL, QLM_RISES, QLM_FALLS, QLM_WALL };

/* Probe k along one parameter: q x + w with q ever further from 1, and Hahn's shift w where x is 0.
   Towards 0 the probes close in on it by ratios before they cross. */
QLM_COLD qlm_real qlm_rung(const qlm_solver *s, int j, int direction, int k)
{
    const qlm_real x = qlm_first(s->x[j]), size = QLM_LIBM(fabs)(x);
    const qlm_real visible = QLM_LIBM(sqrt)(64 * qlm_first(s->noise) / qlm_first(s->at.a[QLM_IJ(j, j)]));
    qlm_real shift = size / 4096, near = x, value = x;
    int closer = (direction > 0 ? x < 0 : x > 0) ? 48 : 0;
    if (visible < shift) shift = visible + 4 * QLM_EPS * size;
    if (!(shift > QLM_TINY)) shift = QLM_FLOAT32 ? QLM_R(1e-18) : QLM_R(1e-30);
    for (; k >= 0; k--) {
        if (closer && shift >= size / 2) {
            value = near /= closer > 40 ? 2 : 8;
            closer--;
        } else {
            value = x + (qlm_real)direction * shift;
            shift *= 4;
        }
    }
    return value < qlm_first(s->lower[j])   ? qlm_first(s->lower[j])
           : value > qlm_first(s->upper[j]) ? qlm_first(s->upper[j])
                                            : value;
}

QLM_COLD int qlm_measure_at(const qlm_problem *p, const qlm_lane *x, qlm_measurement *m)
{
    qlm_request request;
    request.x = x;
    request.h = NULL;
    request.least = qlm_splat(1);
    request.careful = 0;
    return qlm_measure(p, &request, m);
}

/* Walks out from x until the cost rises. If it fell on the way, `trial` is the lowest point seen. */
QLM_COLD int qlm_walk(const qlm_problem *p, qlm_solver *s, const signed char *direction)
{
    qlm_real best = qlm_first(s->at.cost);
    const qlm_real margin = 8 * qlm_first(s->noise) + 4 * p->options->tolerance * best;
    qlm_lane probe[QLM_N];
    qlm_measurement m;
    int j, k, found = QLM_LEVEL;
    for (k = 0; k < 116; k++) {
        int inside = 0, far = 0;
        qlm_real cost;
        for (j = 0; j < QLM_N; j++) {
            const qlm_real x = qlm_first(s->x[j]), v = direction[j] ? qlm_rung(s, j, direction[j], k) : x;
            probe[j] = qlm_splat(v);
            inside |= direction[j] && v != qlm_first(direction[j] < 0 ? s->lower[j] : s->upper[j]);
            far |= x != 0 && QLM_LIBM(fabs)(v) > 1000 * QLM_LIBM(fabs)(x);
        }
        if (qlm_measure_at(p, probe, &m)) break;
        cost = qlm_first(m.system.cost);
        if (cost < best - margin) {
            best = cost;
            found = QLM_FALLS;
            for (j = 0; j < QLM_N; j++) s->trial[j] = probe[j];
        }
        if (cost != cost) return found == QLM_FALLS || far ? found : QLM_WALL;
        if (cost > best + margin || !inside) return found == QLM_FALLS ? found : QLM_RISES;
    }
    return found;
}

/* A fit stalls on a kink, where each side's gradient leads into the other. The shortest blend of the two leads
   along the kink, and vanishes at a minimum. Returns QLM_FALLS with a lower `trial`, or QLM_RISES at a minimum. */
QLM_COLD int qlm_follow_kink(const qlm_problem *p, qlm_solver *s)
{
    const qlm_real noise = 8 * qlm_first(s->noise), cost = qlm_first(s->at.cost);
    qlm_factor *f = &s->newton;
    qlm_lane step[QLM_N];
    qlm_measurement m;
    int j, round;
    for (round = 0; round < 4 + 2 * QLM_N; round++) {
        const qlm_real promised = qlm_first(qlm_descent(f));
        qlm_lane *other = m.system.g, along = qlm_splat(0), square = along;
        qlm_real part = 1;
        if (promised <= 4 * noise + QLM_ORTHOGONAL * cost) return round ? QLM_RISES : QLM_LEVEL;
        qlm_solve(f, step);
        do {
            for (j = 0; j < QLM_N; j++)
                s->trial[j] = qlm_lower(qlm_higher(s->x[j] + part * step[j], s->lower[j]), s->upper[j]);
            if (qlm_measure_at(p, s->trial, &m)) return QLM_LEVEL;
            if (cost - qlm_first(m.system.cost) > noise + QLM_R(0.1) * part * promised) return QLM_FALLS;
        } while ((part /= 8) * promised > noise && part > QLM_EPS);
        qlm_inverse_form(f, other);
        for (j = 0; j < QLM_N; j++) {
            other[j] = qlm_select(s->movable[j], other[j] * f->inverse[j] - f->z[j], qlm_splat(0));
            along -= f->l[QLM_IJ(j, j)] * other[j] * f->z[j];
            square += f->l[QLM_IJ(j, j)] * other[j] * other[j];
        }
        /* Unless the slope on the far side is about level or uphill, this is a jump or a wall. */
        if (!(qlm_first(along) > QLM_R(0.5) * promised && qlm_is_finite(qlm_first(square)))) break;
        for (j = 0; j < QLM_N; j++) f->z[j] += qlm_lower(along / square, qlm_splat(1)) * other[j];
    }
    return QLM_LEVEL;
}

typedef struct {
    unsigned char blocked[QLM_N]; /* its slope promises a fall that is not there */
    int kinks;                    /* blocked parameters that are not flat */
    int plateau, wall;            /* the cost stays level to one side, or stops being a number */
} qlm_findings;

/* Probes the suspect parameters one by one, and then the flat ones together. Returns whether the cost fell. */
QLM_COLD int qlm_probe(const qlm_problem *p, qlm_solver *s, int everything, qlm_findings *found)
{
    signed char direction[QLM_N] = {0};
    int j, k, unknowns = 0, idle = 0, flat = 0;
    found->kinks = found->plateau = found->wall = 0;
    for (j = 0; j < QLM_N; j++) {
        const int is_flat = qlm_any(qlm_is_flat(s, j));
        int up, down;
        found->blocked[j] = qlm_any(qlm_is_pulled(s, j) | ~qlm_finite(s->at.a[QLM_IJ(j, j)])) && !qlm_is_fixed(p, j);
        unknowns += !qlm_is_fixed(p, j);
        if (qlm_is_fixed(p, j) || !(everything || is_flat)) continue;
        direction[j] = 1;
        if ((up = qlm_walk(p, s, direction)) == QLM_FALLS) return 1;
        direction[j] = -1;
        if ((down = qlm_walk(p, s, direction)) == QLM_FALLS) return 1;
        direction[j] = 0;
        flat += is_flat;
        found->kinks += found->blocked[j] && !is_flat;
        found->wall |= found->blocked[j] && (up == QLM_WALL || down == QLM_WALL);
        if (up != QLM_RISES && down != QLM_RISES)
            idle++;
        else if (up == QLM_LEVEL || down == QLM_LEVEL) /* resting on a bound is not a plateau */
            found->plateau |= !qlm_any(qlm_eq(s->x[j], s->lower[j]) | qlm_eq(s->x[j], s->upper[j]));
    }
    found->plateau |= idle > 0 && idle == unknowns;
    /* A product such as a*b at (0, 0) falls only when its factors move at once, with the right signs. */
    for (k = 0; flat > 1 && k < 4; k++) {
        int first = 1;
        for (j = 0; j < QLM_N; j++) {
            if (!qlm_any(qlm_is_flat(s, j))) continue;
            direction[j] = (signed char)((first ? k & 1 : k & 2) ? -1 : 1);
            first = 0;
        }
        if (qlm_walk(p, s, direction) == QLM_FALLS) return 1;
    }
    return 0;
}
