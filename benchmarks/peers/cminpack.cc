#include <cminpack-1/cminpack.h>

#include <vector>

#include "models.h"

static int function(void *data, int, int, const Real *values, Real *residuals, Real *jacobian, int, int flag) {
    const Series &series = *static_cast<Series *>(data);
    if (flag == 2)
        series.evaluate<false, true>(values, nullptr, jacobian);
    else
        series.evaluate<true, false>(values, residuals, nullptr);
    return 0;
}

void fit_many(long fits, const Real *x, const Real *y, Real *values, double tolerance, double) {
    std::vector<Real> residuals(POINTS), jacobian(POINTS * N), spare(POINTS);
    Real scale[N], work[4][N];
    int pivots[N], evaluations, jacobians;
    for (; fits--; y += POINTS, values += N) {
        Series series{x, y};
        lmder(function, &series, POINTS, N, values, residuals.data(), jacobian.data(), POINTS, tolerance, 0, 0, 500,
              scale, 1, 100, 0, &evaluations, &jacobians, pivots, work[0], work[1], work[2], work[3], spare.data());
    }
}
