/* ---- How a batch finds its fits, and when it asks whether a series holds any signal ---- */

/* Fills in fit i. All must have the same options, count and workspace, and a sigma or none. */
typedef void (*qlm_describe)(const void *batch, size_t i, qlm_problem *p);

typedef struct {
    int is_noise;
    /* If so: its cost, its variance, and the most that chance gains in one place, in those variances. */
    qlm_real cost, variance, limit;
} qlm_scatter;

QLM_ENTRY qlm_scatter qlm_judge_scatter(const qlm_problem *p, const qlm_real *values, int about_mean);
QLM_ENTRY qlm_mask qlm_screen(qlm_runner *r, qlm_mask lanes, qlm_errors *e);

/* A fit is reviewed after each so many iterations. One with a clear signal takes under half as many. */
#define QLM_REVIEW 24
#define QLM_MOST_REVIEWS 4
/* By each review, what is left to gain should have fallen by this much more. A fit that keeps up is left to finish. */
#define QLM_PACE QLM_R(1e-6)

QLM_COLD void qlm_review_the_slow(qlm_runner *r)
{
    const qlm_solver *s = &r->solver;
    qlm_lane allowed = s->at.cost;
    qlm_mask slow = QLM_NONE;
    int k;
    for (k = 1; k <= QLM_MOST_REVIEWS; k++) {
        allowed *= QLM_PACE;
        slow |= qlm_eq(s->iterations, qlm_splat((qlm_real)(k * QLM_REVIEW))) & qlm_lt(allowed, s->newton_fall);
    }
    if (qlm_any(slow &= ~(s->done | s->closing)) && !s->careful) qlm_screen(r, slow, NULL);
}

QLM_INLINE void qlm_review(qlm_runner *r)
{
    if (r->problem->in_batch && qlm_any(qlm_le(qlm_splat(QLM_REVIEW), r->solver.iterations))) qlm_review_the_slow(r);
}
