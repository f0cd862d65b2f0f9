/* Needs: exp */
/* qlm_exp_run replaces `count` lanes, `step` apart, with the bits that qlm_exp would give. */

#if QLM_LANES > 1 && !defined(QLM_AVX512)

/* One exponential is a long chain of dependent steps, and a CPU looks too little ahead to overlap enough of them. */
#define QLM_ABREAST 4
#define QLM_FOR_ABREAST QLM_UNROLL_FEW for (size_t k = 0; k < QLM_ABREAST; k++)

/* The steps of qlm_exp_tail and qlm_polynomial, for ordinary arguments. */
QLM_INLINE void qlm_exp_abreast(qlm_lane *x, size_t step) {
    const int last = QLM_COUNT(qlm_exp_far) - 1, chains = last < QLM_LONGEST_CHAIN ? 1 : 2;
    qlm_lane n[QLM_ABREAST], r[QLM_ABREAST], square[QLM_ABREAST], y[2][QLM_ABREAST];
    QLM_FOR_ABREAST {
        const qlm_lane z = x[k * step] * QLM_LOG2_E + QLM_EXP_ROUNDER;
        n[k] = qlm_pinned(z - QLM_EXP_ROUNDER);
        r[k] = qlm_pinned(x[k * step] - n[k] * qlm_exp_ln2[0]);
        x[k * step] = (qlm_lane)((qlm_word)z << QLM_FRACTION_BITS);
    }
    QLM_FOR_ABREAST r[k] = qlm_pinned(r[k] - n[k] * qlm_exp_ln2[1]);
    __asm__ volatile("" : : : "memory"); /* The powers of 2 wait there, as the registers are full. */
    QLM_FOR_ABREAST square[k] = qlm_pinned(r[k] * r[k]);
    QLM_UNROLL_FEW
    for (int i = last; i >= 0; i--) {
        qlm_lane *const chain = y[i % chains];
        QLM_FOR_ABREAST chain[k] = i + chains > last ? qlm_splat(qlm_exp_far[i])
                                                     : qlm_pinned(chain[k] * (chains > 1 ? square : r)[k] + qlm_exp_far[i]);
    }
    QLM_FOR_ABREAST if (chains > 1) y[0][k] = qlm_pinned(y[1][k] * r[k] + y[0][k]);
    QLM_FOR_ABREAST x[k * step] *= square[k] * y[0][k] + (r[k] + QLM_R(1.0));
}

QLM_STATIC void qlm_exp_in_turn(qlm_lane *x, size_t count, size_t step) {
    for (; count; count--, x += step) *x = qlm_exp(*x);
}

QLM_INLINE void qlm_exp_run(qlm_lane *x, size_t count, size_t step) {
    for (; count >= QLM_ABREAST; count -= QLM_ABREAST, x += QLM_ABREAST * step) {
        qlm_mask extreme = qlm_mask_of(0), vanishes = ~extreme;
        QLM_FOR_ABREAST extreme |= qlm_lt(QLM_EXP_ORDINARY, qlm_abs(x[k * step]));
        if (__builtin_expect(!qlm_any(extreme), 1)) {
            qlm_exp_abreast(x, step);
            continue;
        }
        QLM_FOR_ABREAST vanishes &= qlm_lt(x[k * step], qlm_splat(QLM_EXP_LOWEST));
        if (qlm_any(~vanishes))
            qlm_exp_in_turn(x, QLM_ABREAST, step);
        else
            QLM_FOR_ABREAST x[k * step] = qlm_splat(0);
    }
    if (count) qlm_exp_in_turn(x, count, step);
}

#else
QLM_INLINE void qlm_exp_run(qlm_lane *x, size_t count, size_t step) {
    for (; count; count--, x += step) *x = qlm_exp(*x);
}
#endif
