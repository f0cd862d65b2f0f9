/* ---- From a job, as the Cython wrapper describes it, to the solver's problems ---- */

#ifdef QLM_APART
extern const size_t qlm_stack_lanes; /* that one fit of the model may take */
#endif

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
    p->options = (const qlm_options *)job->options;
    p->count = job->count;
    for (c = 0; c < QLM_COLUMNS; c++) p->column[c] = qlm_row_of(job->columns[c], i);
#if QLM_WITH_TABLES
    for (c = 0; c < QLM_TABLES; c++) {
        const qlm_operand table = job->columns[QLM_COLUMNS + c];
        p->table[c] = qlm_table_of(qlm_row_of(table, i), table.count, call->room[c]);
    }
#endif
    p->sigma = qlm_row_of(job->sigma, i);
    p->sigma_step = job->sigma_step;
    p->whitening = qlm_row_of(job->whitening, i);
    p->priors = qlm_row_of(job->priors, i);
    p->shifts = qlm_row_of(job->shifts, i);
    p->start = qlm_row_of(job->start, i);
    p->lower = job->lower.data ? qlm_row_of(job->lower, i) : p->options->lower;
    p->upper = job->upper.data ? qlm_row_of(job->upper, i) : p->options->upper;
    p->values = record->values;
    p->result = &record->result;
    p->workspace = call->workspace;
    p->trace = NULL;
    p->host = qlm_has_integrals ? call->host : NULL;
    p->rough = NULL;
    p->effort = NULL;
    p->failures = NULL;
    p->screen = job->single || job->warm ? NULL : qlm_screen;
    p->measure = job->helper ? qlm_measure_by_hook : p->whitening ? qlm_measure_whitened : NULL;
    p->context = call;
    p->warm = job->warm;
    p->take = NULL;
}

static void qlm_job_bytes(int task, const qlm_job *job, size_t *out, size_t *extra, size_t *asked)
{
    const size_t residuals = job->count * QLM_OUTPUTS * sizeof(qlm_real);
    *out = job->fits * sizeof(qlm_record);
    *extra = *asked = 0;
    if (task == QLM_TASK_FIT) {
        *extra = job->fits * ((size_t)((const qlm_options *)job->options)->max_iterations + 1) * sizeof(qlm_iterate);
    } else if (task == QLM_TASK_SEARCH) {
        *extra = job->fits * QLM_RIVALS * sizeof(qlm_rival);
    } else if (task == QLM_TASK_MEASURE) {
        *out = job->fits * ((job->count + job->segment - 1) / job->segment) * sizeof(qlm_part);
        *asked = sizeof(qlm_asked);
    } else if (task == QLM_TASK_SHARE) { /* which parameters are shared */
        *asked = QLM_N;
    } else if (task == QLM_TASK_VISIT) {
        *extra = (job->fits + job->segment - 1) / job->segment * sizeof(qlm_tally);
        *asked = sizeof(qlm_visit);
    } else if (task == QLM_TASK_SAMPLE) { /* each fit is a chain */
        *out = job->fits * job->segment * QLM_N * sizeof(qlm_real);
        *asked = sizeof(qlm_chains);
    } else if (task == QLM_TASK_ADJUST) {
        *out = job->fits * job->count * QLM_COLUMNS * sizeof(qlm_real);
    } else if (task == QLM_TASK_EVALUATE) { /* the predictions then the observations, and the slopes */
        *out = job->fits * 2 * residuals;
        *extra = job->fits * QLM_N * residuals;
    }
}

static int qlm_report(const qlm_host *host)
{
    const qlm_call *call = (const qlm_call *)host->context;
    size_t bytes;
    return call->job->watcher && !qlm_call_back(call, call->job->watcher, host->progress, sizeof host->progress, &bytes);
}

/* Enough for the spectrum of an even series in one band, up to a million rows. Only what is used is ever touched. */
QLM_INLINE size_t qlm_room_bytes(size_t count) { return 16 * sizeof(qlm_real) * (count < 1 << 19 ? count : 1 << 19); }

static void qlm_run_each(int task, const qlm_call *call)
{
    const qlm_job *job = call->job;
    const size_t size = job->count * QLM_OUTPUTS;
    qlm_real *sides = (qlm_real *)job->out, *slopes = (qlm_real *)job->extra;
    qlm_part *part = (qlm_part *)job->out;
    qlm_host *host = call->host;
    qlm_problem p;
    size_t i;
    if (task == QLM_TASK_SEARCH && (host->room = malloc(qlm_room_bytes(job->count)))) host->room_bytes = qlm_room_bytes(job->count);
    for (i = 0; i < job->fits && !host->stopped; i++) {
        qlm_describe_job(call, i, &p);
        if (task == QLM_TASK_FIT) {
            p.trace = (qlm_iterate *)job->extra;
            qlm_fit_one(&p);
        } else if (task == QLM_TASK_SEARCH) {
            p.rivals = job->extra ? (qlm_rival *)job->extra + i * QLM_RIVALS : NULL;
            p.host = host;
            qlm_search_one(&p);
        } else if (task == QLM_TASK_MEASURE) {
            part = qlm_measure_parts(&p, (const qlm_asked *)job->asked, job->segment, part);
        } else if (task == QLM_TASK_SANDWICH) {
            qlm_sandwich(&p);
        } else if (task == QLM_TASK_ADJUST) {
            qlm_write_adjusted(&p, sides + i * job->count * QLM_COLUMNS);
        } else {
            qlm_evaluate(&p, p.start, p.options->q, sides + 2 * i * size, sides + (2 * i + 1) * size, NULL,
                         slopes ? slopes + i * size * QLM_N : NULL);
        }
    }
    free(host->room);
}

/* One block has the rows for whitening, the rooms of the tables, and the model's workspace. */
static int qlm_allocate(int task, qlm_call *call)
{
    const qlm_job *job = call->job;
    /* Only a search, a chain or a batch of short series gives each row a vector. A smaller block is kept for the next call. */
    const int wide = task == QLM_TASK_SEARCH || task == QLM_TASK_SAMPLE || qlm_fits_in_lanes(job->count);
    const size_t model = qlm_workspace_bytes(wide ? job->count : job->count / QLM_LANES + 1);
    size_t reals = job->whitening.data ? (job->count * QLM_OUTPUTS + 1) * QLM_ROW : 0, rooms[QLM_TABLES + 1];
    int c;
    for (c = 0; c < QLM_TABLES; c++) {
        rooms[c] = reals;
        reals += QLM_LANES * QLM_ROOM_REALS(job->columns[QLM_COLUMNS + c].count);
    }
    if (!reals && !model) return 1;
    if (!(call->work = (qlm_real *)malloc(reals * sizeof(qlm_real) + sizeof(qlm_lane) + model))) return 0;
    call->workspace = (void *)(((uintptr_t)(call->work + reals) + sizeof(qlm_lane)) & ~(sizeof(qlm_lane) - 1));
    for (c = 0; c < QLM_TABLES; c++) {
        const size_t each = QLM_ROOM_REALS(job->columns[QLM_COLUMNS + c].count);
        call->room[c] = call->work + rooms[c];
        for (size_t l = 0; l < QLM_LANES; l++) memset(call->room[c] + l * each, 0, QLM_ROOM_REALS(0) * sizeof(qlm_real));
    }
    return 1;
}

static int qlm_sample_job(const qlm_call *call)
{
    qlm_chains asked;
    qlm_problem p;
    memcpy(&asked, call->job->asked, sizeof asked);
    qlm_describe_job(call, 0, &p);
    return qlm_run_chains(&p, &asked, call->job->fits, call->job->segment, (qlm_real *)call->job->out);
}

static int qlm_run_job(int task, const qlm_job *job)
{
    qlm_call call = {job, QLM_GET_MODE(), NULL, NULL, NULL, {NULL}};
    qlm_host host = {NULL, 0, 0, {0, 0}, qlm_report, &call, 0};
    int failed = 0;
    call.host = &host;
    if (!qlm_allocate(task, &call)) return 1;
    if (task != QLM_TASK_EVALUATE) QLM_SET_MODE(call.caller_mode | QLM_FLUSH_TO_ZERO);
    if (task == QLM_TASK_FIT && !job->single)
        qlm_fit_batch(&call, qlm_describe_job, 0, job->fits);
    else if (task == QLM_TASK_SHARE || task == QLM_TASK_VISIT)
        qlm_run_shared(task, &call, qlm_describe_job);
    else if (task == QLM_TASK_SAMPLE)
        failed = qlm_sample_job(&call);
    else
        qlm_run_each(task, &call);
    QLM_SET_MODE(call.caller_mode);
    free(call.work);
    return failed;
}

/* A package has a copy for each instruction set, under a name of its own. */
#ifndef QLM_KERNEL_SYMBOL
#define QLM_KERNEL_SYMBOL qlm_select_kernel
#endif

qlm_kernel QLM_KERNEL_SYMBOL(void)
{
    const qlm_kernel kernel = {
        .parameters = QLM_N,
        .columns = QLM_COLUMNS,
        .tables = QLM_TABLES,
        .outputs = QLM_OUTPUTS,
        .real_bytes = sizeof(qlm_real),
        .lanes = QLM_LANES,
        .options_bytes = sizeof(qlm_options),
        .record_bytes = sizeof(qlm_record),
        .tally_bytes = sizeof(qlm_tally),
        .stack = qlm_stack_lanes * sizeof(qlm_lane),
        .coupled = qlm_rows_are_coupled,
        .bytes = qlm_job_bytes,
        .run = qlm_run_job,
    };
    return kernel;
}
