/* ---- The accuracy of a model's integrals and roots ---- */

QLM_INLINE int qlm_is_accuracy_valid(const qlm_options *o)
{
    return o->rtol > 0 && o->rtol < 1 && o->atol >= 0 && o->atol <= QLM_HUGE;
}

/* The embedded calls that only evaluate the model have no options. */
QLM_INLINE void qlm_pass_accuracy(qlm_pass *pass, const qlm_problem *p)
{
    pass->rtol = p->options ? p->options->rtol : QLM_DEFAULT_RTOL;
    pass->atol = p->options ? p->options->atol : 0;
}
