/* ---- Shared parameters in Python, which spreads each visit over its threads ---- */

static int qlm_round_by_hook(const void *series, const qlm_visit *visit, qlm_tally *sum)
{
    const qlm_call *call = (const qlm_call *)series;
    size_t bytes;
    const char *parts = (const char *)qlm_call_back(call, call->job->helper, visit, sizeof *visit, &bytes);
    qlm_tally part;
    if (!parts) return 1;
    for (; bytes >= sizeof part; bytes -= sizeof part, parts += sizeof part) {
        memcpy(&part, parts, sizeof part);
        qlm_add_tally(sum, &part, visit->careful);
    }
    return 0;
}

QLM_ENTRY void qlm_run_shared(int task, const qlm_call *call, qlm_describe describe)
{
    const qlm_job *job = call->job;
    char *parts = job->extra;
    qlm_problem common;
    qlm_visit visit;
    qlm_tally part;
    size_t first, end;
    if (task == QLM_TASK_SHARE) {
        describe(call, 0, &common);
        qlm_share(&common, (const unsigned char *)job->asked, qlm_round_by_hook, call);
        return;
    }
    memcpy(&visit, job->asked, sizeof visit);
    for (first = 0; first < job->fits; first = end, parts += sizeof part) {
        end = job->fits - first < job->segment ? job->fits : first + job->segment;
        qlm_visit_series(call, describe, first, end, &visit, &part);
        memcpy(parts, &part, sizeof part);
    }
}
