/* ---- An implicit step for stiff equations, by the Radau IIA method of order 5 (Hairer and Wanner, 1996).
 *
 * Newton's method finds the states at the three stages, and then their slopes, with the same two matrices. ---- */

#define QLM_MOST_SWEEPS 8
/* As excesses: what is left for Newton's method to find, what its rounding may leave, and what a failure counts as. */
#define QLM_NEWTON_SETTLED QLM_R(1e-5)
#define QLM_NEWTON_NOISE QLM_R(0.1)
#define QLM_NEWTON_FAILED QLM_R(2500)

/* The times of the stages; and the eigenvalues of the method's inverse matrix, which are one real and a pair. */
QLM_TABLE qlm_radau_times[3] = {QLM_R(0.15505102572168219), QLM_R(0.6449489742783178), 1};
QLM_TABLE qlm_radau_roots[3] = {QLM_R(3.637834252744496), QLM_R(2.6810828736277523), QLM_R(-3.050430199247411)};
/* From the basis of its eigenvectors, and to it. */
QLM_TABLE qlm_radau_from[3][3] = {{QLM_R(0.09443876248897524), QLM_R(-0.14125529502095421), QLM_R(0.03002919410514742)},
                                  {QLM_R(0.25021312296533332), QLM_R(0.20412935229379994), QLM_R(-0.38294211275726192)},
                                  {1, 1, 0}};
QLM_TABLE qlm_radau_to[3][3] = {{QLM_R(4.17871859155190428), QLM_R(0.32768282076106237), QLM_R(0.52337644549944951)},
                                {QLM_R(-4.17871859155190428), QLM_R(-0.32768282076106237), QLM_R(0.47662355450055044)},
                                {QLM_R(0.50287263494578682), QLM_R(-2.57192694985560522), QLM_R(0.59603920482822492)}};
QLM_TABLE qlm_radau_error[3] = {QLM_R(-10.048809399827414), QLM_R(1.382142733160748), QLM_R(-1.0 / 3)};

/* Leaves each side's Jacobian in its real matrix, and returns the fastest rate. */
QLM_STATIC qlm_lane qlm_linearise(qlm_flight *f, qlm_lane t)
{
    qlm_lane square = qlm_splat(0);
    for (int side = 0; side <= qlm_is_bent_flight(f); side++) {
        const qlm_lane *states = side ? qlm_probed_states(f) : f->z;
        square = qlm_higher(qlm_fastest_square(f, f->side + side, t, states, f->matrices[side].real), square);
    }
    return qlm_sqrt(square);
}

/* Factors root - h J for each root, and inverts the diagonals. Pivoting would depend on the units. Without it a poor
   factor only fails Newton's method, and the shorter step that follows has a stronger diagonal. */
QLM_STATIC void qlm_factor_matrices(qlm_matrices *m, qlm_lane h)
{
    const qlm_lane zero = qlm_splat(0);
    for (int i = 0; i < QLM_STATES * QLM_STATES; i++) m->re[i] = m->real[i] *= -h, m->im[i] = zero;
    for (int i = 0; i < QLM_STATES * QLM_STATES; i += QLM_STATES + 1)
        m->real[i] += qlm_radau_roots[0], m->re[i] += qlm_radau_roots[1], m->im[i] += qlm_radau_roots[2];
    for (int k = 0; k < QLM_STATES; k++) {
        const int pivot = (QLM_STATES + 1) * k;
        const qlm_lane scale = QLM_R(1) / (m->re[pivot] * m->re[pivot] + m->im[pivot] * m->im[pivot]);
        m->real[pivot] = QLM_R(1) / m->real[pivot];
        m->re[pivot] *= scale, m->im[pivot] *= -scale;
        for (int below = pivot + QLM_STATES; below < QLM_STATES * QLM_STATES; below += QLM_STATES) {
            const qlm_lane real = m->real[below] * m->real[pivot];
            const qlm_lane re = m->re[below] * m->re[pivot] - m->im[below] * m->im[pivot];
            const qlm_lane im = m->re[below] * m->im[pivot] + m->im[below] * m->re[pivot];
            if (!qlm_any(qlm_ne(real, zero) | qlm_ne(re, zero))) continue;
            m->real[below] = real, m->re[below] = re, m->im[below] = im;
            for (int j = 1; j < QLM_STATES - k; j++) {
                m->real[below + j] -= real * m->real[pivot + j];
                m->re[below + j] -= re * m->re[pivot + j] - im * m->im[pivot + j];
                m->im[below + j] -= re * m->im[pivot + j] + im * m->re[pivot + j];
            }
        }
    }
}

/* Solves in place for one block. `re` and `im` may be NULL. */
QLM_INLINE void qlm_divide_block(const qlm_matrices *m, qlm_lane *real, qlm_lane *re, qlm_lane *im)
{
    for (int sweep = 0; sweep < 2 * QLM_STATES; sweep++) {
        const int back = sweep >= QLM_STATES, i = back ? 2 * QLM_STATES - 1 - sweep : sweep, row = QLM_STATES * i;
        qlm_lane x = real[i], a = re ? re[i] : x, b = re ? im[i] : x;
        for (int k = back ? i + 1 : 0; k < (back ? QLM_STATES : i); k++) {
            x -= m->real[row + k] * real[k];
            if (!re) continue;
            a -= m->re[row + k] * re[k] - m->im[row + k] * im[k];
            b -= m->re[row + k] * im[k] + m->im[row + k] * re[k];
        }
        real[i] = back ? x * m->real[row + i] : x;
        if (!re) continue;
        re[i] = back ? a * m->re[row + i] - b * m->im[row + i] : a;
        im[i] = back ? a * m->im[row + i] + b * m->re[row + i] : b;
    }
}

/* A q-slope changes as the states do at the probe. */
QLM_INLINE const qlm_matrices *qlm_matrices_for(const qlm_flight *f, int at)
{
    return f->matrices + (at && qlm_is_bent_flight(f));
}

QLM_INLINE qlm_lane qlm_mix(const qlm_real *weights, qlm_lane (*blocks)[QLM_CARRIED], int i)
{
    return weights[0] * blocks[0][i] + weights[1] * blocks[1][i] + weights[2] * blocks[2][i];
}

/* The first guess goes on along the last step's polynomial, which is 0 where that step began. */
QLM_STATIC void qlm_guess_stages(qlm_flight *f, qlm_lane h)
{
    const qlm_mask warm = qlm_lt(h, 12 * f->last_step);
    for (int s = 0; s < 3; s++) {
        const qlm_lane at = 1 + qlm_radau_times[s] * (h / f->last_step);
        qlm_lane w[3];
        for (int k = 0; k < 3; k++) {
            const qlm_real own = qlm_radau_times[k], a = qlm_radau_times[(k + 1) % 3], b = qlm_radau_times[(k + 2) % 3];
            w[k] = at * (at - a) * (at - b) * (1 / (own * (own - a) * (own - b))) - (qlm_real)(k == 2);
        }
        for (int i = 0; i < f->size; i++)
            f->work[s][i] = qlm_where(warm, w[0] * f->stages[0][i] + w[1] * f->stages[1][i] + w[2] * f->stages[2][i]);
    }
}

/* Newton's method for the rises of the states at the stages, or with `groups` for those of their slopes. They are in
   the first three blocks of work. Returns the lanes in which it converged. */
QLM_STATIC qlm_mask qlm_find_stages(qlm_flight *f, qlm_mask lanes, qlm_lane t, qlm_lane h, qlm_real rtol, int groups)
{
    const int first = groups ? QLM_STATES : 0, end = QLM_STATES * (1 + groups);
    qlm_lane(*const rise)[QLM_CARRIED] = f->work, (*const change)[QLM_CARRIED] = f->work + 3;
    qlm_lane before = qlm_splat(0);
    qlm_mask settled = qlm_mask_of(0);
    for (int steps = 0; steps < QLM_MOST_SWEEPS && qlm_any(lanes); steps++) {
        qlm_lane excess = qlm_splat(0), ratio;
        qlm_mask diverges;
        for (int s = 0; s < 3; s++) {
            for (int i = 0; i < end; i++) f->next[i] = f->z[i] + rise[s][i];
            qlm_field(f, QLM_RATES, t + qlm_radau_times[s] * h, f->next, change[s], groups);
        }
        for (int i = first; i < end; i++) {
            qlm_lane w[3], rate[3];
            for (int s = 0; s < 3; s++)
                w[s] = qlm_mix(qlm_radau_to[s], rise, i), rate[s] = h * qlm_mix(qlm_radau_to[s], change, i);
            change[0][i] = rate[0] - qlm_radau_roots[0] * w[0];
            change[1][i] = rate[1] - (qlm_radau_roots[1] * w[1] - qlm_radau_roots[2] * w[2]);
            change[2][i] = rate[2] - (qlm_radau_roots[1] * w[2] + qlm_radau_roots[2] * w[1]);
        }
        for (int i = first; i < end; i += QLM_STATES)
            qlm_divide_block(qlm_matrices_for(f, i), change[0] + i, change[1] + i, change[2] + i);
        for (int i = first; i < end; i++) {
            qlm_lane moved[3];
            for (int s = 0; s < 3; s++) moved[s] = qlm_mix(qlm_radau_from[s], change, i);
            for (int s = 0; s < 3; s++) change[s][i] = moved[s], rise[s][i] += qlm_where(lanes, moved[s]);
            f->next[i] = f->z[i] + rise[2][i];
        }
        if (QLM_IS_LINEAR) return lanes; /* as one sweep solves them */
        for (int s = 0; s < 3; s++) excess += qlm_excess(f, change[s], rtol, !groups, groups);
        /* The changes to come are taken to shrink as the last did. */
        ratio = steps ? qlm_sqrt(excess / before) : QLM_L(0.5);
        diverges = ~qlm_lt(ratio, qlm_splat(1)) | ~qlm_finite(excess);
        settled |=
            lanes & ((diverges & qlm_le(excess, qlm_splat(QLM_NEWTON_NOISE))) |
                     (~diverges & qlm_le(excess * ratio * ratio, QLM_NEWTON_SETTLED * (1 - ratio) * (1 - ratio))));
        lanes &= ~(settled | diverges);
        before = excess;
    }
    return settled;
}

/* As qlm_step_explicitly, after qlm_linearise. */
QLM_STATIC qlm_lane qlm_step_implicitly(qlm_flight *f, qlm_mask lanes, qlm_lane t, qlm_lane h)
{
    /* The estimate is of order 3, and so far above the step's own error. */
    const qlm_real root = QLM_LIBM(sqrt)(f->rtol), rtol = QLM_R(0.3) * root * QLM_LIBM(sqrt)(root);
    qlm_lane *const error = f->work[3], excess = qlm_splat(QLM_NEWTON_FAILED);
    qlm_mask settled;
    for (int side = 0; side <= qlm_is_bent_flight(f); side++) qlm_factor_matrices(f->matrices + side, h);
    qlm_guess_stages(f, h);
    settled = qlm_find_stages(f, lanes, t, h, rtol, 0);
    if (f->groups) settled = qlm_find_stages(f, settled, t, h, rtol, f->groups);
    qlm_put(&f->last_step, lanes & ~settled, qlm_splat(0));
    if (!qlm_any(settled)) return excess;
    for (int i = 0; i < f->size; i++) error[i] = h * f->rate[i] + qlm_mix(qlm_radau_error, f->work, i);
    for (int i = 0; i < f->size; i += QLM_STATES) qlm_divide_block(qlm_matrices_for(f, i), error + i, NULL, NULL);
    qlm_put(&excess, settled, qlm_excess(f, error, rtol, 1, f->groups));
    settled &= qlm_le(excess, qlm_splat(1));
    if (!qlm_any(settled)) return excess;
    qlm_field(f, QLM_RATES, t + h, f->next, f->next_rate, f->groups);
    for (int s = 0; s < 3; s++)
        for (int i = 0; i < f->size; i++) qlm_put(&f->stages[s][i], settled, f->work[s][i]);
    qlm_put(&f->last_step, settled, h);
    return excess;
}
