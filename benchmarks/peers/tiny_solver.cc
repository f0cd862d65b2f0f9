#include <ceres/tiny_solver.h>

#include "models.h"

struct Function : Series {
    using Scalar = Real;
    // Sizes known to the compiler are faster, but then the Jacobian must fit on the stack.
    enum { NUM_RESIDUALS = POINTS <= 1000 ? POINTS : Eigen::Dynamic, NUM_PARAMETERS = N };
    int NumResiduals() const { return POINTS; }
    bool operator()(const Real *values, Real *residuals, Real *jacobian) const {
        if (jacobian)
            evaluate<true, true>(values, residuals, jacobian);
        else
            evaluate<true, false>(values, residuals, nullptr);
        return true;
    }
};

void fit_many(long fits, const Real *x, const Real *y, Real *values, double tolerance, double typical_sse) {
    ceres::TinySolver<Function> solver;
    solver.options.function_tolerance = tolerance * typical_sse;  // Its test is absolute.
    for (; fits--; y += POINTS, values += N) {
        Eigen::Matrix<Real, N, 1> p(values);
        solver.Solve(Function{{x, y}}, &p);
        std::copy_n(p.data(), N, values);
    }
}
