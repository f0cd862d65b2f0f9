/* ---- What the two parts of the search share: the sample, its random numbers, and scans of it ---- */

#define QLM_PI QLM_R(3.141592653589793)
#define QLM_SAMPLE (1 + 1535 / (QLM_COLUMNS + QLM_OUTPUTS))

typedef struct {
    qlm_problem problem; /* of the sample, with every residual usable or given an infinite sigma */
    qlm_options options;
    qlm_real column[QLM_COLUMN_SLOTS][QLM_SAMPLE], sigma[QLM_SAMPLE * QLM_OUTPUTS];
    qlm_real misfit[QLM_SAMPLE * QLM_OUTPUTS]; /* how badly each row is fitted just now */
    qlm_real lowest[QLM_COLUMN_SLOTS], highest[QLM_COLUMN_SLOTS];
    qlm_real start[QLM_N], lower[QLM_N], upper[QLM_N];
    size_t rows; /* usable ones in the whole series */
    uint32_t random;
} qlm_sample;

/* A Weyl sequence through MurmurHash3's finaliser. */
QLM_INLINE uint32_t qlm_random_bits(qlm_sample *s)
{
    uint32_t z = s->random += 0x9e3779b9u;
    z = (z ^ z >> 16) * 0x85ebca6bu;
    z = (z ^ z >> 13) * 0xc2b2ae35u;
    return z ^ z >> 16;
}

QLM_INLINE qlm_real qlm_uniform(qlm_sample *s)
{
    return ((qlm_real)(int32_t)(qlm_random_bits(s) >> 9) + QLM_R(0.5)) * QLM_R(1.0 / 8388608);
}

QLM_INLINE size_t qlm_random_below(qlm_sample *s, size_t end)
{
    return (size_t)((uint64_t)qlm_random_bits(s) * end >> 32);
}

typedef struct {
    qlm_real x[QLM_N], cost;
} qlm_point;

QLM_ENTRY void qlm_take_sample(qlm_sample *s, const qlm_problem *p);
QLM_ENTRY void qlm_note_misfit(qlm_sample *s, const qlm_real *x);
QLM_ENTRY void qlm_scan(qlm_sample *s, qlm_point from, const unsigned char *moved, int afresh, int probes,
                        qlm_point *best);
