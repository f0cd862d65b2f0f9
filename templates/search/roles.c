/* ---- The search: how each parameter meets the data ---- */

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
