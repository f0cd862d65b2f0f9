/* ---- The covariance and the standard errors ---- */

QLM_INLINE int qlm_knows_the_noise(const qlm_options *o) { return o->absolute_sigma || qlm_is_poisson(o); }

/* Of a weighted residual. */
QLM_INLINE qlm_real qlm_variance(const qlm_options *o, qlm_real cost, size_t dof)
{
    return qlm_knows_the_noise(o) ? 1 : dof ? cost / (qlm_real)(ptrdiff_t)dof : QLM_NAN;
}

QLM_INLINE void qlm_write_no_errors(qlm_result *r)
{
    int j;
    for (j = 0; j < QLM_N; j++) r->error[j] = QLM_NAN;
    for (j = 0; j < QLM_N * QLM_N; j++) r->covariance[j] = QLM_NAN;
}

/* No error is made up: it is 0 if fixed, NaN on a bound, and infinite if the data cannot tell. */
QLM_COLD void qlm_blank_errors(qlm_result *r)
{
    int i, j;
    for (i = 0; i < QLM_N; i++)
        for (j = 0; j < QLM_N; j++) {
            qlm_real *entry = &r->covariance[i * QLM_N + j];
            if (r->state[i] == QLM_FIXED || r->state[j] == QLM_FIXED)
                *entry = 0;
            else if (r->state[i] != QLM_FREE || r->state[j] != QLM_FREE || !qlm_is_finite(r->cost))
                *entry = i == j && r->state[i] == QLM_UNIDENTIFIABLE ? QLM_INF : QLM_NAN;
            else
                continue;
            if (i == j) r->error[i] = *entry;
        }
}

/* Completes a result that has its other figures. */
QLM_INLINE void qlm_write_errors(const qlm_solver *restrict s, const qlm_errors *restrict e, int lane,
                                 const qlm_options *o, qlm_result *restrict r)
{
    const qlm_real variance = qlm_variance(o, r->cost + s->least_cost, r->dof), deviation = QLM_LIBM(sqrt)(variance);
    int i, j;
    QLM_UNROLL
    for (i = 0; i < QLM_N; i++) {
        r->error[i] = deviation * QLM_AT(e->spread[i], lane);
        QLM_UNROLL
        for (j = 0; j <= i; j++) {
            const qlm_real entry = variance * QLM_AT(e->inverse[QLM_IJ(i, j)], lane);
            r->covariance[i * QLM_N + j] = entry;
            r->covariance[j * QLM_N + i] = entry;
        }
    }
    for (i = 0; s->careful && i < QLM_N * QLM_N; i++) {
        const qlm_real one = qlm_first(s->unit[i / QLM_N]), other = qlm_first(s->unit[i % QLM_N]);
        r->covariance[i] = r->covariance[i] * (one < other ? one : other) * (one < other ? other : one);
    }
    if (!(e->all_free >> lane & 1 && qlm_is_finite(r->cost))) qlm_blank_errors(r);
}
