// The workloads' residuals and hand-written Jacobians. The build defines MODEL, Real and POINTS.
// Each model is made from the parameters, and gives the prediction and the slopes at one point.
#include <algorithm>
#include <cmath>

struct peaks {
    enum { N = 4 };
    Real a, mu, inverse, c;
    explicit peaks(const Real *p) : a(p[0]), mu(p[1]), inverse(1 / p[2]), c(p[3]) {}
    Real operator()(const Real *x, Real *d) const {
        const Real z = (*x - mu) * inverse, e = std::exp(Real(-0.5) * z * z);
        d[0] = e, d[1] = a * inverse * e * z, d[2] = d[1] * z, d[3] = 1;
        return a * e + c;
    }
};

struct spots {
    enum { N = 5 };
    Real a, u0, v0, inverse, c;
    explicit spots(const Real *p) : a(p[0]), u0(p[1]), v0(p[2]), inverse(1 / p[3]), c(p[4]) {}
    Real operator()(const Real *x, Real *d) const {
        const Real du = x[0] - u0, dv = x[POINTS] - v0, square = du * du + dv * dv;
        const Real e = std::exp(Real(-0.5) * inverse * inverse * square), slope = a * inverse * inverse * e;
        d[0] = e, d[1] = slope * du, d[2] = slope * dv, d[3] = slope * square * inverse, d[4] = 1;
        return a * e + c;
    }
};

struct spectrum {
    enum { N = 8 };
    Real b, k, a1, c1, inverse1, a2, c2, inverse2;
    explicit spectrum(const Real *p)
        : b(p[0]), k(p[1]), a1(p[2]), c1(p[3]), inverse1(1 / p[4]), a2(p[5]), c2(p[6]), inverse2(1 / p[7]) {}
    static Real peak(Real a, Real z, Real inverse, Real *d) {
        d[0] = std::exp(-z * z), d[1] = 2 * a * inverse * d[0] * z, d[2] = d[1] * z;
        return a * d[0];
    }
    Real operator()(const Real *x, Real *d) const {
        d[0] = std::exp(-k * *x), d[1] = -b * *x * d[0];
        return b * d[0] + peak(a1, (*x - c1) * inverse1, inverse1, d + 2) +
               peak(a2, (*x - c2) * inverse2, inverse2, d + 5);
    }
};

constexpr int N = MODEL::N;

struct Series {
    const Real *x, *y;

    // Writes the residuals, the Jacobian or both. Entry (i, j) goes to i*DOWN + j*ACROSS.
    template <bool RESIDUALS, bool JACOBIAN, int DOWN = 1, int ACROSS = POINTS>
    void evaluate(const Real *values, Real *__restrict residuals, Real *__restrict jacobian) const {
        const MODEL model(values);
#pragma GCC ivdep
        for (int i = 0; i < POINTS; i++) {
            Real slopes[N];
            const Real residual = model(x + i, slopes) - y[i];
            if (RESIDUALS) residuals[i] = residual;
            if (JACOBIAN)
                for (int j = 0; j < N; j++) jacobian[i * DOWN + j * ACROSS] = slopes[j];
        }
    }
};

// Fits each row of y, from the start in its row of `values`. The tolerance is relative to the sum of squares.
extern "C" void fit_many(long fits, const Real *x, const Real *y, Real *values, double tolerance, double typical_sse);
