/* ---- The seam: all that the solver knows of a model, beside QLM_N, QLM_COLUMNS, QLM_OUTPUTS and QLM_TABLES.
 *
 * A pass asks for all the rows in order, some vectors of lanes at a time. Weights, losses and sums are the solver's
 * work. A model keeps no state of its own, and gives the same bits whenever it is asked the same. ---- */

#define QLM_ROW (QLM_N + 2) /* prediction, observation, slopes */
/* The most vectors of rows that a kernel is given at a time. */
#define QLM_BLOCK (QLM_BLOCK_LANES > QLM_OUTPUTS * QLM_ROW ? QLM_BLOCK_LANES / (QLM_OUTPUTS * QLM_ROW) : 1)

typedef struct {
    const qlm_real *values;
    size_t count;
    /* NULL, or so many reals for each lane, at least QLM_ROOM_REALS(count). The first QLM_ROOM_REALS(0) begin as 0. */
    qlm_real *room;
    size_t room_reals;
} qlm_table;

#define QLM_ROOM_REALS(count) (2 * (count) + 4)

typedef struct {
    const qlm_lane *x; /* the parameters */
    const qlm_lane *h; /* for qlm_q_slopes, the offset of each one's probe */
    size_t first;      /* the vectors already given. At 0, a model may work out the whole series */
    void *workspace;   /* qlm_workspace_bytes of it, aligned for lanes. The caller owns it, and it lasts one pass */
    /* The whole series. With 1 fit the lanes hold successive rows, and those past the end are not used. With
       QLM_LANES fits each holds one, and row i of lane l is at column[c][i * step + l % step]. */
    const qlm_real *const *column;
    size_t count, fits, step;
    /* NULL, or a 0 for each parameter. qlm_slopes may set it to 1 instead of writing a run of slopes that are all 0. */
    unsigned char *vanished;
#if QLM_WITH_PYTHON
    int unadjusted; /* nonzero for a model with errors in x to ignore them, so that its linear parameters are linear */
#endif
#if QLM_WITH_COLUMNS
    const void *const *source; /* what qlm_convert makes a column from, where that is NULL */
#endif
#if QLM_WITH_TABLES
    const qlm_table *tables; /* those of lane l are at tables + l * table_step */
    size_t table_step;
#endif
#if QLM_WITH_ACCURACY
    qlm_real rtol, atol;
    unsigned wanted; /* a bit for each lane that is worth any work */
    /* NULL; or a search's effort, to which a model adds what it alone can count. It may then give up early on a row. */
    uint64_t *effort;
#endif
} qlm_pass;

/* Each takes `count` vectors of every column. For each vector and output it writes a prediction and an observation;
   and the last two go on with the residual's slope in each parameter, or towards each probe. */
QLM_ENTRY void qlm_values(const qlm_pass *pass, const qlm_loose *const *columns, size_t count, qlm_lane *restrict out);
QLM_ENTRY void qlm_slopes(const qlm_pass *pass, const qlm_loose *const *columns, size_t count, qlm_lane *restrict out);
QLM_ENTRY void qlm_q_slopes(const qlm_pass *pass, const qlm_loose *const *columns, size_t count,
                            qlm_lane *restrict out);

#if QLM_WITH_PYTHON
/* One vector of every column, as the model has used them. One with errors in x adjusts some. */
QLM_ENTRY void qlm_adjusted(const qlm_pass *pass, const qlm_loose *const *columns, qlm_lane *restrict out);
#endif

/* Enough for a pass over this many vectors of rows, or fewer. */
QLM_ENTRY size_t qlm_workspace_bytes(size_t count);

/* Whether one fit's tables are sound, and the rows that others depend on. The pass has no parameters. */
QLM_ENTRY int qlm_accepts(const qlm_pass *pass);

#ifdef QLM_APART
/* Nonzero if a row depends on others. The series is then never thinned or split. */
extern const int qlm_rows_are_coupled;
/* Nonzero if a row is quickest to reach from the one before, and the workspace is the same for any count. */
extern const int qlm_rows_are_sequential;
/* Nonzero if its values are only as good as the options' rtol. */
extern const int qlm_has_integrals;
/* Nonzero for a parameter whose whole effect says nothing of the size of that error: an offset, or a time. */
extern const unsigned char qlm_is_shift[QLM_N];
/* What a row counts for in a search's effort, where a closed form is 1. */
extern const long qlm_row_cost;
#endif
