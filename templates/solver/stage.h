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

#define QLM_WAIT_AT(line)                                                                                              \
    do {                                                                                                               \
        *place = line;                                                                                                 \
        return QLM_WAITING;                                                                                            \
    case line:;                                                                                                        \
    } while (0)

/* Waits for one pass. In MSVC's builds for Edit and Continue, __LINE__ is no constant. */
#ifdef _MSC_VER
#define QLM_ASK() QLM_WAIT_AT(__COUNTER__ + 1)
#else
#define QLM_ASK() QLM_WAIT_AT(__LINE__)
#endif

/* Waits for all the passes of another stage. */
#define QLM_AWAIT(call)                                                                                                \
    while ((call) == QLM_WAITING) QLM_ASK()
