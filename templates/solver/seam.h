/* ---- The seam: all that the solver knows of a model, beside QLM_N, QLM_COLUMNS and QLM_OUTPUTS.
 *
 * A pass asks for all the rows in order, some vectors of lanes at a time. Weights, losses and sums are the solver's
 * work. A model keeps no state of its own, and gives the same bits whenever it is asked the same. ---- */

#define QLM_ROW (QLM_N + 2) /* prediction, observation, slopes */

typedef struct {
    const qlm_lane *x; /* the parameters */
    const qlm_lane *h; /* for qlm_q_slopes, the offset of each one's probe */
    size_t first;      /* the vectors already given. At 0, a model may work out the whole series */
    void *workspace;   /* qlm_workspace_bytes(count), aligned for lanes. The caller owns it, and it lasts one pass */
    /* The whole series. With 1 fit the lanes hold successive rows, and those past the end are not used. With
       QLM_LANES fits each holds one, and row i of lane l is at column[c][i * step + l % step]. */
    const qlm_real *const *column;
    size_t count, fits, step;
    /* NULL, or a 0 for each parameter. qlm_slopes may set it to 1 instead of writing a run of slopes that are all 0. */
    unsigned char *vanished;
} qlm_pass;

/* Each takes `count` vectors of every column. For each vector and output it writes a prediction and an observation;
   and the last two go on with the residual's slope in each parameter, or towards each probe. */
QLM_ENTRY void qlm_values(const qlm_pass *pass, const qlm_loose *const *columns, size_t count, qlm_lane *restrict out);
QLM_ENTRY void qlm_slopes(const qlm_pass *pass, const qlm_loose *const *columns, size_t count, qlm_lane *restrict out);
QLM_ENTRY void qlm_q_slopes(const qlm_pass *pass, const qlm_loose *const *columns, size_t count,
                            qlm_lane *restrict out);

/* Enough for a pass over this many rows, or fewer. */
QLM_ENTRY size_t qlm_workspace_bytes(size_t count);

#ifdef QLM_APART
/* Nonzero if a row depends on others. The series is then never thinned or split, though a search may cut it short. */
extern const int qlm_rows_are_coupled;
#endif
