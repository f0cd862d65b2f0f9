/* ---- How a batch finds its fits, and when it asks whether a series holds any signal ---- */

/* Fills in fit i. All must have the same options, count and workspace, and a sigma or none. */
typedef void (*qlm_describe)(const void *batch, size_t i, qlm_problem *p);

typedef struct {
    int is_noise;
    /* If so: its cost, its variance, and the most that chance gains in one place, in those variances. */
    qlm_real cost, variance, limit;
} qlm_scatter;

QLM_ENTRY int qlm_is_in_order(const qlm_problem *p, int c);
QLM_ENTRY qlm_scatter qlm_judge_scatter(const qlm_problem *p, const qlm_real *values, int about_mean, qlm_real leeway);
QLM_ENTRY qlm_mask qlm_screen(qlm_runner *r, qlm_mask lanes, qlm_errors *e);

/* The doubtful lanes that are not empty, and so need a verdict. */
QLM_INLINE qlm_mask qlm_worth_a_verdict(qlm_runner *r, qlm_mask doubtful, qlm_errors *e)
{
    return qlm_any(doubtful) && r->problem->screen ? r->problem->screen(r, doubtful, e) : doubtful;
}

/* A fit is reviewed after each so many iterations. One with a clear signal takes under half as many. */
#define QLM_REVIEW 24

QLM_INLINE void qlm_review(qlm_runner *r)
{
    const qlm_mask slow = qlm_le(qlm_splat(QLM_REVIEW), r->solver.iterations);
    if (r->problem->screen && qlm_any(slow)) r->problem->screen(r, slow, NULL);
}
