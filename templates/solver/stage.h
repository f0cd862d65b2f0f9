/* ---- Stages: functions that can stop to ask for a pass, and go on from there when they are called again.
 *
 * A stage returns QLM_WAITING until it has finished, and must be called with the same arguments each time. Its local
 * variables do not outlast a wait, so those that must are kept in a struct, beside its place. ---- */

enum { QLM_WAITING = -1 };

/* The line at which a stage is waiting, or 0. */
typedef unsigned qlm_place;

QLM_INLINE qlm_place qlm_leave(qlm_place *place)
{
    const qlm_place line = *place;
    *place = 0;
    return line;
}

/* Goes before the block in which a stage may wait. */
#define QLM_STAGE(where)                                                                                               \
    qlm_place *const place = &(where);                                                                                 \
    switch (qlm_leave(place))                                                                                          \
    default:

/* Waits for one pass. */
#define QLM_ASK()                                                                                                      \
    do {                                                                                                               \
        *place = __LINE__;                                                                                             \
        return QLM_WAITING;                                                                                            \
    case __LINE__:;                                                                                                    \
    } while (0)

/* Waits for all the passes of another stage. */
#define QLM_AWAIT(call)                                                                                                \
    while ((call) == QLM_WAITING) QLM_ASK()
