/* ---- Passes over the points that only Python asks for: correlated errors, and sums made in parts ---- */

#include <stdlib.h>

#include "qlm_bridge.h"

#define QLM_REQUEST_SIZE (3 * QLM_N + 3)
#define QLM_PART_SIZE (2 * QLM_TRIANGLE + 4 * QLM_N + 6)

typedef struct {
    const qlm_job *job;
    qlm_options options;
    unsigned caller_mode; /* of the floating-point unit */
    qlm_real *work; /* for whitening: the residuals, the observations, and the slopes */
} qlm_call;

/* Products of a peak's tails underflow, and x86 takes a hundred times as long over each. Nothing so small can
   show in a sum of squares, so a fit flushes them to 0. The caller's mode is put back for all else. */
#if defined(QLM_X86)
#define QLM_GET_MODE() __builtin_ia32_stmxcsr()
#define QLM_SET_MODE(mode) __builtin_ia32_ldmxcsr(mode)
#else
#define QLM_GET_MODE() 0u
#define QLM_SET_MODE(mode) (void)(mode)
#endif
#define QLM_FLUSH_TO_ZERO 0x8000u

/* Multiplies the residuals and slopes by the inverse Cholesky factor of the data's covariance. */
QLM_STATIC int qlm_measure_whitened(const qlm_problem *p, const qlm_request *request, qlm_measurement *m)
{
    const size_t size = p->count * QLM_OUTPUTS;
    const qlm_real *transposed = p->whitening;
    qlm_real *work = ((const qlm_call *)p->context)->work, *observed = work + size, *slopes = observed + size;
    qlm_real x[QLM_N], h[QLM_N];
    size_t first, i, j, l;
    for (j = 0; j < QLM_N; j++) {
        x[j] = qlm_first(request->x[j]);
        h[j] = request->h ? qlm_first(request->h[j]) : 0;
    }
    qlm_evaluate_probed(p, x, request->h ? h : NULL, NULL, observed, work, slopes);
    for (i = 0; qlm_is_weighted(p) && i < size; i++)
        if (qlm_weight(p, i / QLM_OUTPUTS, i % QLM_OUTPUTS) == 0) {
            work[i] = observed[i] = 0;
            memset(slopes + i * QLM_N, 0, QLM_N * sizeof *work);
        }
    qlm_clear_measurement(m, request->unit != NULL);
    for (first = 0; first < size; first += QLM_LANES) {
        const size_t end = first + QLM_LANES < size ? first + QLM_LANES : size;
        qlm_lane row[QLM_ROW], factor = qlm_splat(0);
        for (j = 0; j < QLM_ROW; j++) row[j] = factor;
        for (i = 0; i < end; i++) {
            if (end - first == QLM_LANES)
                factor = *(const qlm_loose *)(transposed + i * size + first);
            else
                for (l = first; l < end; l++) QLM_AT(factor, l - first) = transposed[i * size + l];
            row[0] += factor * work[i];
            if (request->unit) row[1] += factor * observed[i];
            QLM_UNROLL
            for (j = 0; j < QLM_N; j++) row[2 + j] += factor * slopes[i * QLM_N + j];
        }
        row[0] += row[1];
        qlm_add_rows(p->options, request, m, row, 1, NULL);
    }
    qlm_join_lanes(m, request->unit != NULL);
    return 0;
}

QLM_COLD void qlm_write_part(double *part, const qlm_measurement *m, const qlm_lane *unit)
{
    int j;
    memset(part, 0, QLM_PART_SIZE * sizeof *part);
    *part++ = qlm_first(m->system.cost);
    *part++ = qlm_first(m->system.sse);
    for (j = 0; j < QLM_N; j++) *part++ = qlm_first(m->system.g[j]);
    for (j = 0; j < QLM_TRIANGLE; j++) *part++ = qlm_first(m->system.a[j]);
    if (!unit) return;
    *part++ = qlm_first(m->rounding.noise);
    *part++ = qlm_first(m->rounding.observation);
    *part++ = qlm_first(m->rounding.residual);
    *part++ = qlm_first(m->rounding.error);
    for (j = 0; j < QLM_TRIANGLE; j++) *part++ = qlm_first(m->root.l[j]);
    for (j = 0; j < QLM_N; j++) *part++ = qlm_first(m->root.z[j]);
    for (j = 0; j < QLM_N; j++) *part++ = qlm_first(m->root.whole[j]);
    for (j = 0; j < QLM_N; j++) *part++ = qlm_first(unit[j]);
}

/* The parts are added in their own order, so the sum does not depend on which thread made which. */
QLM_COLD int qlm_measure_by_hook(const qlm_problem *p, const qlm_request *request, qlm_measurement *m)
{
    const qlm_call *call = (const qlm_call *)p->context;
    double asked[QLM_REQUEST_SIZE], sums[2 + QLM_N + QLM_TRIANGLE] = {0};
    const double *part;
    size_t parts, j;
    for (j = 0; j < QLM_N; j++) {
        asked[j] = qlm_first(request->x[j]);
        asked[QLM_N + j] = request->h ? qlm_first(request->h[j]) : 0;
        asked[2 * QLM_N + j] = request->unit ? qlm_first(request->unit[j]) : 1;
    }
    asked[3 * QLM_N] = qlm_first(request->least);
    asked[3 * QLM_N + 1] = request->h != NULL;
    asked[3 * QLM_N + 2] = request->unit ? QLM_PASS_CAREFUL : QLM_PASS_PLAIN;
    QLM_SET_MODE(call->caller_mode);
    part = call->job->hook(call->job->context, asked, &parts);
    QLM_SET_MODE(call->caller_mode | QLM_FLUSH_TO_ZERO);
    if (!part) return 1;
    qlm_clear_measurement(m, request->unit != NULL);
    for (; parts; parts--, part += QLM_PART_SIZE) {
        const double *next = part;
        qlm_rounding rounding;
        qlm_factor root;
        for (j = 0; j < 2 + QLM_N + QLM_TRIANGLE; j++) sums[j] += *next++;
        if (!request->unit) continue;
        rounding.noise = qlm_splat((qlm_real)*next++);
        rounding.observation = qlm_splat((qlm_real)*next++);
        rounding.residual = qlm_splat((qlm_real)*next++);
        rounding.error = qlm_splat((qlm_real)*next++);
        for (j = 0; j < QLM_TRIANGLE; j++) root.l[j] = qlm_splat((qlm_real)*next++);
        for (j = 0; j < QLM_N; j++) root.z[j] = qlm_splat((qlm_real)*next++);
        for (j = 0; j < QLM_N; j++) root.whole[j] = qlm_splat((qlm_real)*next++);
        qlm_add_rounding(&m->rounding, &rounding, 0);
        qlm_absorb_factor(&m->root, &root, 0, NULL);
    }
    m->system.cost = qlm_splat((qlm_real)sums[0]);
    m->system.sse = qlm_splat((qlm_real)sums[1]);
    for (j = 0; j < QLM_N; j++) m->system.g[j] = qlm_splat((qlm_real)sums[2 + j]);
    for (j = 0; j < QLM_TRIANGLE; j++) m->system.a[j] = qlm_splat((qlm_real)sums[2 + QLM_N + j]);
    return 0;
}

/* One pass at the problem's start, as a part for each `segment` rows. Returns the end of what it wrote. */
QLM_COLD double *qlm_measure_parts(const qlm_problem *p, const double *asked, size_t segment, double *part)
{
    const int kind = (int)asked[3 * QLM_N + 2];
    qlm_lane x[QLM_N], h[QLM_N], unit[QLM_N];
    qlm_problem piece = *p;
    qlm_request request;
    qlm_measurement m;
    size_t row;
    int j;
    for (j = 0; j < QLM_N; j++) {
        x[j] = qlm_splat(p->start[j]);
        h[j] = qlm_splat((qlm_real)asked[QLM_N + j]);
        unit[j] = qlm_splat((qlm_real)asked[2 * QLM_N + j]);
    }
    request.x = x;
    request.least = qlm_splat((qlm_real)asked[3 * QLM_N]);
    request.h = asked[3 * QLM_N + 1] ? h : NULL;
    request.unit = kind == QLM_PASS_PLAIN ? NULL : unit;
    for (row = 0; row < p->count; row += segment, part += QLM_PART_SIZE) {
        piece.count = p->count - row < segment ? p->count - row : segment;
        for (j = 0; j < QLM_COLUMNS; j++) piece.column[j] = p->column[j] + row;
        if (p->sigma) piece.sigma = p->sigma + row * QLM_OUTPUTS * p->sigma_step;
        if (kind == QLM_PASS_OWN_UNITS)
            qlm_measure(&piece, &request, &m);
        else
            qlm_measure_once(&piece, &request, &m);
        qlm_write_part(part, &m, request.unit);
    }
    return part;
}
