/* Whether each amount that does something is finite, and has a time. NULL stands for a list, which has been checked. */
QLM_STATIC int qlm_are_doses(const qlm_table *times, size_t timed, const qlm_table *amounts, size_t count)
{
    int good = (!times || times->values) && (!amounts || amounts->values);
    for (size_t i = 0; good && i < count; i++) {
        const qlm_real size = amounts ? QLM_LIBM(fabs)(amounts->values[i]) : 1;
        if (size > 0) good = size <= QLM_HUGE && i < timed && (!times || QLM_LIBM(fabs)(times->values[i]) <= QLM_HUGE);
    }
    return good;
}
