#include <gsl/gsl_blas.h>
#include <gsl/gsl_multifit_nlinear.h>

#include "models.h"

static int residuals(const gsl_vector *values, void *series, gsl_vector *out) {
    static_cast<Series *>(series)->evaluate<true, false>(values->data, out->data, nullptr);
    return GSL_SUCCESS;
}

static int jacobian(const gsl_vector *values, void *series, gsl_matrix *out) {
    static_cast<Series *>(series)->evaluate<false, true, N, 1>(values->data, nullptr, out->data);
    return GSL_SUCCESS;
}

static double sse(const gsl_multifit_nlinear_workspace *w) {
    double sum;
    gsl_blas_ddot(w->f, w->f, &sum);
    return sum;
}

void fit_many(long fits, const Real *x, const Real *y, Real *values, double tolerance, double) {
    gsl_multifit_nlinear_parameters settings = gsl_multifit_nlinear_default_parameters();
    settings.solver = gsl_multifit_nlinear_solver_cholesky;  // Faster than the default QR.
    gsl_multifit_nlinear_workspace *w = gsl_multifit_nlinear_alloc(gsl_multifit_nlinear_trust, &settings, POINTS, N);
    Series series{x, y};
    gsl_multifit_nlinear_fdf function = {residuals, jacobian, nullptr, POINTS, N, &series};
    for (; fits--; series.y += POINTS, values += N) {
        const gsl_vector_view start = gsl_vector_view_array(values, N);
        gsl_multifit_nlinear_init(&start.vector, &function, w);
        // GSL's own driver ignores its ftol, so the test on the cost is made here.
        double before = sse(w);
        for (int i = 0; i < 500 && gsl_multifit_nlinear_iterate(w) == GSL_SUCCESS; i++) {
            const double after = sse(w);
            if (before - after <= tolerance * before) break;
            before = after;
        }
        std::copy_n(w->x->data, N, values);
    }
    gsl_multifit_nlinear_free(w);
}
