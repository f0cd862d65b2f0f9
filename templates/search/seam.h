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

enum {
    QLM_HEIGHT = 1, /* switches its summand off at 0 */
    QLM_COMMON = 2, /* shapes a summand, but is not its own */
    QLM_PURE = 4    /* a frequency with no harmonics or sidebands */
};

/* A value for parameter j, from a draw that suits its role and from the parameters guessed before it. `rows` has the
   columns at a row, at a second row, at their lowest and at their highest. The draw for a frequency is its angle's
   change between the last two. */
QLM_ENTRY qlm_lane qlm_guess(int j, const qlm_lane *params, const qlm_lane *rows, qlm_lane draw);
/* The part of an angle that frequency j makes, at the first of those rows. */
QLM_ENTRY qlm_lane qlm_angle_of(int j, const qlm_lane *params, const qlm_lane *rows);

/* A summand is a feature that can be placed by itself, such as one peak of many. qlm_summand has the number of each
   parameter's, from 1, or 0. qlm_predicts says which columns the right side uses. qlm_order is that of guessing, and
   qlm_moves has what a scan moves together: each guess alone, and then those that shape one feature. */
#ifdef QLM_APART
extern const int qlm_guess_count, qlm_move_count, qlm_summand_count, qlm_frequency_count;
extern const unsigned char qlm_role[QLM_N], qlm_summand[QLM_N], qlm_traits[QLM_N];
extern const unsigned char qlm_predicts[], qlm_order[], qlm_moves[][QLM_N];
#endif
