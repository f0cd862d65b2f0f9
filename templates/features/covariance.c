/* The errors of an exact fit allow for what rounding and underflow can hide of its cost. */
QLM_COLD void qlm_note_least_cost(const qlm_problem *p, qlm_solver *s)
{
    if (qlm_is_exact(s)) s->least_cost = QLM_EPS * QLM_EPS * qlm_size(s) + QLM_TINY * (qlm_real)(ptrdiff_t)p->used;
}
