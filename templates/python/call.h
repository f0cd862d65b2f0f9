/* ---- One call from Python, and the way back to it ---- */

#include <stdlib.h>

typedef struct {
    const qlm_job *job;
    unsigned caller_mode; /* of the floating-point unit */
    qlm_host *host;
    void *workspace;      /* the model's */
    qlm_real *work;       /* for whitening: the residuals, the observations, and the slopes */
    qlm_real *room[QLM_TABLES + 1]; /* each table's */
} qlm_call;

/* Products of a peak's tails underflow, and x86 takes a hundred times as long over each. Nothing so small can
   show in a sum of squares, so a fit flushes them to 0. The caller's mode is put back for all else. */
#if defined(QLM_X86)
#define QLM_GET_MODE() __builtin_ia32_stmxcsr()
#define QLM_SET_MODE(mode) __builtin_ia32_ldmxcsr(mode)
#else
#define QLM_GET_MODE() 0u
#define QLM_SET_MODE(mode) (void)(mode)
#endif
#define QLM_FLUSH_TO_ZERO 0x8000u

/* Returns the helper's or the watcher's answer and its length, or NULL to stop. */
QLM_INLINE const void *qlm_call_back(const qlm_call *call, void *whom, const void *asked, size_t asked_bytes, size_t *bytes)
{
    const void *answer;
    QLM_SET_MODE(call->caller_mode);
    answer = call->job->hook(whom, asked, asked_bytes, bytes);
    QLM_SET_MODE(call->caller_mode | QLM_FLUSH_TO_ZERO);
    return answer;
}

QLM_ENTRY void qlm_run_shared(int task, const qlm_call *call, qlm_describe describe);
QLM_ENTRY void qlm_sandwich(const qlm_problem *p);
QLM_ENTRY int qlm_run_chains(const qlm_problem *p, const qlm_chains *asked, size_t chains, size_t count, qlm_real *draws);
