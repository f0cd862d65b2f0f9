/* Needs: fitted, log1p, lambertw_tables */
/* A step towards w + log(w) = u, from z = u - w - log(w). Fritsch, Shafer and Crowley's, which is of fourth order. */
QLM_INLINE qlm_lane qlm_lambert_step(qlm_lane w, qlm_lane z) {
    const qlm_lane newton = z / (QLM_R(1) + w), bend = newton / (QLM_R(1) + w);
    const qlm_lane q = QLM_R(2) + QLM_R(4.0 / 3) * newton;
    return w + w * newton * (q - bend) / (q - QLM_R(2) * bend);
}

/* Two steps from Winitzki's estimate, which is within 4%. */
QLM_INLINE qlm_lane qlm_lambert_iterated(qlm_lane x) {
    const qlm_lane rough = qlm_log1p(x);
    qlm_lane w = rough * (QLM_R(1) - qlm_log1p(rough) / (QLM_R(2) + rough));
    for (int i = 0; i < 2; i++) w = qlm_lambert_step(w, qlm_log_normal(x / w) - w);
    return w;
}

/* The principal branch. Near -1/e it is smooth in sqrt(x + 1/e), and the real that is nearest to -1/e gives -1. */
QLM_STATIC qlm_lane qlm_lambertw(qlm_lane x) {
    const qlm_mask near = qlm_lt(x, QLM_L(-0.25));
    const qlm_mask is_itself = qlm_lt(qlm_abs(x), qlm_splat(QLM_EPS / 4)) | qlm_eq(x, qlm_splat(QLM_INF));
    const qlm_lane y = qlm_select(is_itself, x, QLM_PIECE(~near, qlm_lambert_iterated(x), x));
    if (!qlm_any(near)) return y;
    const qlm_lane gap = x + qlm_inverse_e[0];
    const qlm_lane root = qlm_sqrt(qlm_where(qlm_ne(gap, QLM_L(0)), gap + qlm_inverse_e[1]));
    return qlm_select(near, root * QLM_FITTED(root, qlm_lambertw_branch) - QLM_R(1), y);
}
