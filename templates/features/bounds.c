/* ---- What bounds add to an inquiry ---- */

/* Whether the walking parameters have all come to their bounds. */
QLM_COLD int qlm_have_reached_bounds(const qlm_inquiry *in, const qlm_real *x)
{
    int j, bounded = 1;
    for (j = 0; j < QLM_N; j++)
        if (in->mark[j].direction)
            bounded &=
                qlm_is_finite(x[j]) && x[j] == (in->mark[j].direction < 0 ? in->problem->lower : in->problem->upper)[j];
    return bounded;
}

/* Notes whether bounds hold back a refit that is level with the ending. If they hold more than they did there, a term
   that was a copy of another has been switched off, and that plainer form of the same fit counts as a lower point. */
QLM_COLD void qlm_note_bounds(qlm_inquiry *in)
{
    const qlm_solver *s = in->solver;
    int j, gained = 0;
    for (j = 0; j < QLM_N; j++) {
        if (qlm_any(qlm_is_held(s, j))) continue;
        in->pressed |= qlm_is_pinned(s, j);
        gained += qlm_is_pinned(s, j) - in->mark[j].pinned;
    }
    if (gained <= 0 || !in->may_move || qlm_has_fallen(in) || qlm_count_lost(s)) return;
    in->lowest = in->cost * (1 - QLM_EPS);
    qlm_note_point(s, in->best);
}
