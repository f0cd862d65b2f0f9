/* ---- The search's side of the seam: how each parameter meets the data ---- */

enum {
    QLM_ROLE_LINEAR,    /* solved exactly at every probe */
    QLM_ROLE_POSITION,  /* subtracted from a column */
    QLM_ROLE_PHASE,     /* added inside a sine */
    QLM_ROLE_FREQUENCY, /* multiplies a column inside a sine */
    QLM_ROLE_POWER,     /* an exponent */
    QLM_ROLE_RATE,      /* multiplies a column inside another function */
    QLM_ROLE_BALANCE,   /* sets a term against the others of its sum */
    QLM_ROLE_SIZE       /* sets a term against the observations, or has no clue at all */
};

/* A value for parameter j, from a draw that suits its role and from the parameters guessed before it. `rows` has the
   columns at a row, at a second row, at their lowest and at their highest. */
QLM_ENTRY qlm_lane qlm_guess(int j, const qlm_lane *params, const qlm_lane *rows, qlm_lane draw);

#ifdef QLM_APART
extern const unsigned char qlm_role[QLM_N];
extern const int qlm_guess_count, qlm_move_count;
extern const unsigned char qlm_order[];        /* of guessing */
extern const unsigned char qlm_moves[][QLM_N]; /* what a scan moves together: each guess alone, and then groups */
#endif
