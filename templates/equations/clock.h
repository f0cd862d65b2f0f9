/* ---- A clock ticks at each time at which the rates jump or bend. The first starts the solution ---- */

typedef struct {
    unsigned char jumps, moves; /* whether a tick changes the states, and whether its time enters the slopes */
    unsigned char is_rounded;   /* whether that time is worked out, and so may miss a row by its last digits */
    unsigned short period;      /* 0, or the place among the known values of the time between its endless ticks */
    unsigned short followers;   /* where those that each tick winds anew are listed, up to a 0 */
    short times, amounts;       /* -1; or the tables of its doses, and its count of ticks is the next dose's place */
} qlm_clock;
