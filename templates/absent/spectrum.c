/* ---- Stands in for the spectrum, in a model with no frequency ---- */

QLM_ENTRY int qlm_find_tones(qlm_sample *s, const qlm_point *point, int j, int anywhere)
{
    (void)point, (void)j, (void)anywhere;
    return s->tones = 0;
}
