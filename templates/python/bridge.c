/* ---- From a job, as the Cython wrapper describes it, to the solver's problems ---- */

typedef struct {
    qlm_real values[QLM_N];
    qlm_result result;
} qlm_record;

QLM_INLINE const qlm_real *qlm_row_of(qlm_operand operand, size_t i)
{
    return operand.data ? (const qlm_real *)(operand.data + i * operand.step) : NULL;
}

static void qlm_describe_job(const void *batch, size_t i, qlm_problem *p)
{
    const qlm_call *call = (const qlm_call *)batch;
    const qlm_job *job = call->job;
    qlm_record *record = (qlm_record *)job->out + i;
    int c;
    p->options = &call->options;
    p->count = job->count;
    for (c = 0; c < QLM_COLUMNS; c++) p->column[c] = qlm_row_of(job->columns[c], i);
    p->sigma = qlm_row_of(job->sigma, i);
    p->sigma_step = job->sigma_step;
    p->whitening = qlm_row_of(job->whitening, i);
    p->start = qlm_row_of(job->start, i);
    p->lower = job->lower.data ? qlm_row_of(job->lower, i) : call->options.lower;
    p->upper = job->upper.data ? qlm_row_of(job->upper, i) : call->options.upper;
    p->values = record->values;
    p->result = &record->result;
    p->trace = p->rough = NULL;
    p->failures = NULL;
    p->measure = job->hook ? qlm_measure_by_hook : p->whitening ? qlm_measure_whitened : NULL;
    p->context = call;
    p->warm = job->warm;
    p->used = job->used;
}

static void qlm_unpack_options(qlm_options *o, const double *settings)
{
    int j;
    o->method = (int)settings[QLM_SET_METHOD];
    o->loss = (int)settings[QLM_SET_LOSS];
    o->max_iterations = (int)settings[QLM_SET_MAX_ITERATIONS];
    o->absolute_sigma = (int)settings[QLM_SET_ABSOLUTE_SIGMA];
    o->omit_nan = (int)settings[QLM_SET_OMIT_NAN];
    o->seed = (unsigned long)settings[QLM_SET_SEED];
    o->tolerance = (qlm_real)settings[QLM_SET_TOLERANCE];
    o->sse_tolerance = (qlm_real)settings[QLM_SET_SSE_TOLERANCE];
    o->damping = (qlm_real)settings[QLM_SET_DAMPING];
    o->increase = (qlm_real)settings[QLM_SET_INCREASE];
    o->decrease = (qlm_real)settings[QLM_SET_DECREASE];
    o->loss_scale = (qlm_real)settings[QLM_SET_LOSS_SCALE];
    for (j = 0; j < QLM_N; j++) {
        o->q[j] = (qlm_real)settings[QLM_SETTINGS + j];
        o->lower[j] = -QLM_INF;
        o->upper[j] = QLM_INF;
        o->fixed[j] = 0;
    }
}

#if !QLM_HAS_SEARCH
#define QLM_RIVALS 0
#endif

static int qlm_run_job(int task, const qlm_job *job)
{
    const size_t size = job->count * QLM_OUTPUTS;
    qlm_real *out = (qlm_real *)job->out, *extra = (qlm_real *)job->extra;
    double *part = (double *)job->out;
    qlm_call call;
    qlm_problem p;
    size_t i;
    call.job = job;
    call.work = NULL;
    if (job->whitening.data && !(call.work = malloc((size + 1) * QLM_ROW * sizeof(qlm_real)))) return 1;
    qlm_unpack_options(&call.options, job->settings);
    call.caller_mode = QLM_GET_MODE();
    if (task != QLM_TASK_EVALUATE) QLM_SET_MODE(call.caller_mode | QLM_FLUSH_TO_ZERO);
    if (task == QLM_TASK_FIT && !job->single)
        qlm_fit_batch(&call, qlm_describe_job, 0, job->fits);
    else
        for (i = 0; i < job->fits; i++) {
            qlm_describe_job(&call, i, &p);
            if (task == QLM_TASK_FIT) {
                p.trace = extra;
                if (job->used)
                    qlm_fit_checked(&p);
                else
                    qlm_fit_one(&p);
            } else if (task == QLM_TASK_MEASURE) {
                part = qlm_measure_parts(&p, (const double *)job->extra, job->segment, part);
            } else if (task == QLM_TASK_EVALUATE) {
                qlm_evaluate(&p, p.start, call.options.q, out + 2 * i * size, out + (2 * i + 1) * size, NULL,
                             extra ? extra + i * size * QLM_N : NULL);
            }
#if QLM_HAS_SEARCH
            if (task == QLM_TASK_SEARCH) qlm_search_one(&p, extra ? extra + i * QLM_RIVALS * (QLM_N + 1) : NULL);
#endif
        }
    QLM_SET_MODE(call.caller_mode);
    free(call.work);
    return 0;
}

#define QLM_KERNEL                                                                                            \
    {QLM_N, QLM_COLUMNS, QLM_OUTPUTS, sizeof(qlm_real), QLM_LANES, sizeof(qlm_record), QLM_REQUEST_SIZE, \
     QLM_PART_SIZE, QLM_RIVALS, QLM_STACK_LANES * sizeof(qlm_lane), qlm_run_job}

#ifdef QLM_KERNEL_SYMBOL
const qlm_kernel QLM_KERNEL_SYMBOL = QLM_KERNEL;
#else
const qlm_kernel *qlm_select_kernel(void)
{
    static const qlm_kernel kernel = QLM_KERNEL;
    return &kernel;
}
#endif
