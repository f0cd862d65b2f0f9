/* ---- Tables, which have lengths of their own ---- */

QLM_INLINE void qlm_pass_tables(qlm_pass *pass, const qlm_problem *p)
{
    pass->tables = p->table;
    pass->table_step = 0;
}

/* Without the NaN that pads it to the length of others in a batch. */
QLM_INLINE qlm_table qlm_table_of(const qlm_real *values, size_t count, qlm_real *room)
{
    qlm_table table = {values, values ? count : 0, room, QLM_ROOM_REALS(count)};
    while (table.count && values[table.count - 1] != values[table.count - 1]) table.count--;
    return table;
}

/* A batch's lanes hold copies, so that one with no fit in it has empty tables. */
typedef qlm_table qlm_held_tables[QLM_TABLES];

QLM_INLINE void qlm_pass_held_tables(qlm_pass *pass, qlm_held_tables *held)
{
    memset(held, 0, QLM_LANES * sizeof *held);
    pass->tables = (const qlm_table *)held;
    pass->table_step = QLM_TABLES;
}

#define qlm_held_by(batch, lane) (batch)->tables[lane]

QLM_INLINE void qlm_hold_tables(qlm_held_tables held, const qlm_problem *p) { memcpy(held, p->table, sizeof p->table); }

/* Whether the tables have yet to be checked: those that a lane holds have been. */
QLM_INLINE int qlm_has_new_tables(const qlm_problem *p, const qlm_table *held)
{
    return !held || !held->count || memcmp(held, p->table, sizeof p->table);
}
