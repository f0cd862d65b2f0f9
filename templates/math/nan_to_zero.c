/* For a slope of the form 0*inf, which arises where the model has saturated and so is flat. */
QLM_INLINE qlm_lane qlm_nan_to_zero(qlm_lane x) { return qlm_select(qlm_eq(x, x), x, QLM_L(0)); }
