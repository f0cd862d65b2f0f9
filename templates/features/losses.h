/* ---- Robust losses and counts, as the loop sees them ---- */

/* While a fit runs, a robust loss keeps this much of an outlier's weight in J'J. */
#define QLM_LEAST_CURVATURE QLM_R(0.25)

QLM_INLINE int qlm_is_linear(const qlm_options *o) { return (int)o->loss == QLM_LINEAR; }
/* Where a robust loss begins to discount a residual, or infinity. */
QLM_INLINE qlm_real qlm_outlying(const qlm_options *o)
{
    return (int)o->loss == QLM_LINEAR || (int)o->loss == QLM_POISSON ? QLM_INF : o->loss_scale;
}

QLM_INLINE int qlm_is_poisson(const qlm_options *o) { return (int)o->loss == QLM_POISSON; }
QLM_INLINE int qlm_is_loss_valid(const qlm_options *o) { return (unsigned)o->loss <= QLM_POISSON && o->loss_scale > 0; }
QLM_INLINE void qlm_drop_loss(qlm_options *o) { o->loss = (qlm_loss)QLM_LINEAR; }

/* Sets the floor on the curvature. The last pass, which is for the covariance, has next to none. */
QLM_INLINE void qlm_set_least(qlm_solver *s, qlm_mask lanes, int last)
{
    qlm_set(&s->least, lanes, qlm_splat(last ? QLM_EPS : QLM_LEAST_CURVATURE));
}

QLM_INLINE qlm_real qlm_asked_least(const qlm_request *request) { return qlm_first(request->least); }
QLM_INLINE void qlm_ask_least(qlm_request *request, qlm_real least) { request->least = qlm_splat(least); }
QLM_INLINE void qlm_pass_on_least(const qlm_solver *s, qlm_request *request) { request->least = s->least; }
