#define QLM_COUNT(table) ((int)(sizeof(table) / sizeof(table)[0]))

/* c[0] + c[1]*x + ... by Horner's rule. A long one runs as two chains in x*x, to halve the latency. */
#define QLM_LONGEST_CHAIN 6
#define QLM_POLYNOMIAL(x, table) qlm_polynomial(x, table, QLM_COUNT(table))
QLM_INLINE qlm_lane qlm_polynomial(qlm_lane x, const qlm_real *c, int count) {
    qlm_lane a = qlm_splat(c[count - 1]), b = qlm_splat(c[count - 2]);
    if (count <= QLM_LONGEST_CHAIN) {
        QLM_UNROLL_FEW
        for (int i = count - 2; i >= 0; i--) a = a * x + c[i];
        return a;
    }
    const qlm_lane square = x * x;
    QLM_UNROLL_FEW
    for (int i = count - 3; i > 0; i -= 2) {
        a = a * square + c[i];
        b = b * square + c[i - 1];
    }
    return count % 2 ? (a * square + b * x) + c[0] : a * x + b;
}
