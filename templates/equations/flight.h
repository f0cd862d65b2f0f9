/* ---- A flight: the solution of the differential equations, on its way through the rows of one pass.
 *
 * It carries the states, and after them a block of their slopes for each group. In a batch the lanes hold fits, and a
 * group is a parameter. In one fit the lanes of a group hold several parameters. Towards a q-probe there is one group.
 * It lives in the workspace, and is only a short cut: any row can be reached again from the initial time. ---- */

#define QLM_CARRIED (QLM_STATES * (QLM_N + 1))
#if QLM_WITH_Q
#define QLM_PROBE 1 /* the side that is at a q-probe */
#else
#define QLM_PROBE 0
#endif
#define QLM_SIDES (1 + QLM_PROBE)
#define QLM_WORK_BLOCKS 6
/* A small system's explicit step is compiled for its count of groups, with the rates inlined. A larger one gains less
   by that, and would take long to compile. */
#define QLM_IS_BRIEF (QLM_LANES > 1 && QLM_CARRIED <= 40 && QLM_RATE_LINES <= 60)
#if QLM_IS_BRIEF
#define QLM_UNROLL_BRIEF QLM_UNROLL_FEW
#else
#define QLM_UNROLL_BRIEF
#endif

/* What the rates hold beside the time and the states: at the parameters, or at a q-probe. */
typedef struct {
    qlm_lane x[QLM_N], ticks[QLM_CLOCKS];
    qlm_lane known[QLM_KNOWN]; /* what follows from those: the initial time, when each clock is due, and more */
} qlm_side;

/* The two matrices of an implicit step, factored. */
typedef struct {
    qlm_lane real[QLM_STATES * QLM_STATES], re[QLM_STATES * QLM_STATES], im[QLM_STATES * QLM_STATES];
} qlm_matrices;

/* A field gives a value for each state, and then the blocks of their slopes. Beside the rates, each clock has two: the
   jump as it ticks, and in the first state's place the time at which it is due. */
#define QLM_RATES (-1)
#define QLM_LINEAR_PART (-2) /* of linear rates: without what they are at a time and states of 0 */
#define QLM_JUMP_OF(clock) (2 * (clock))
#define QLM_TIMING_OF(clock) (2 * (clock) + 1)

typedef struct qlm_flight qlm_flight;
typedef void (*qlm_q_field)(const qlm_flight *f, int field, qlm_lane t, const qlm_lane *z, qlm_lane *restrict out);

struct qlm_flight {
    qlm_side side[QLM_SIDES];
    qlm_lane covariate[QLM_COVARIATES + 1];
    qlm_lane h, moves[QLM_N]; /* a q-probe's offset, and 1 where it is that of this parameter */
    qlm_lane unit[QLM_N];     /* of each group: 1 over its parameter, or 0 */
    qlm_lane z[QLM_CARRIED], rate[QLM_CARRIED], peak[QLM_CARRIED];
    qlm_lane least[QLM_STATES], low[QLM_STATES], high[QLM_STATES]; /* the least that a peak may be; and the range */
    qlm_lane stop, span, due; /* the time that it has come to, that to the next stop, and that of the next tick */
    qlm_lane step, spent;     /* the length to try next, and the work so far */
    qlm_lane age, patience;   /* steps since the method was chosen, and until it is reviewed */
    qlm_lane last_step, stages[3][QLM_CARRIED]; /* of the last implicit step, whose length is 0 if there is none */
    /* Of the step that is being tried: */
    qlm_lane next[QLM_CARRIED], next_rate[QLM_CARRIED], work[QLM_WORK_BLOCKS][QLM_CARRIED];
    qlm_matrices matrices[QLM_SIDES];
    /* Of a run of rows: their order in time, and each observed state with its slopes. */
    qlm_lane order[QLM_BLOCK], solved[QLM_OBSERVED * (QLM_N + 1)][QLM_BLOCK];
    qlm_mask begun, stiff, failed;
    qlm_mask hidden;       /* where the slopes may do what the states do not: a parameter is 0, or it has been stiff */
    qlm_mask sound[QLM_N]; /* where a group's slopes are finite */
    qlm_mask sorted[QLM_CLOCKS]; /* where a table of doses is */
    const qlm_pass *pass;
    qlm_q_field bent; /* NULL for ordinary slopes */
    qlm_real rtol, least_share;
    int groups, size, across; /* the lanes in use in z; and the parameters in a group */
};

/* Adds a field's own slope in parameter j to that of state i. */
QLM_INLINE void qlm_add_slope(qlm_lane *out, int groups, int i, int j, qlm_lane slope)
{
    if (groups == QLM_N)
        out[QLM_STATES * (1 + j) + i] += slope;
    else
        out[QLM_STATES * (1 + j / QLM_LANES) + i] += qlm_where(qlm_mask_of(1u << j % QLM_LANES), slope);
}

/* Solves for a run of rows, and points `all` at the columns and then at what was solved. `bent` may be NULL. */
QLM_ENTRY void qlm_solve_rows(const qlm_pass *pass, const qlm_loose *const *columns, size_t count, int with_slopes,
                              qlm_q_field bent, const qlm_loose **all);
