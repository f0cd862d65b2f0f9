/* ---- A run of the loop, which asks for passes until a fit stops ---- */

QLM_ENTRY int qlm_run(qlm_runner *r, int traced)
{
    qlm_solver *s = &r->solver;
    QLM_STAGE (r->place) {
        while (!(qlm_bits(s->done) & r->busy)) {
            qlm_aim_request(r, qlm_place_probes(s, r->alone));
            r->repeats = 0;
            do QLM_ASK();
            while (r->request.unit && qlm_needs_other_units(&r->request, &r->pass, ++r->repeats));
            if (qlm_is_aiming(s))
                qlm_aim(s, &r->pass);
            else
                qlm_advance(s, r->problem->options, &r->pass);
            qlm_trace(r->problem, s, traced);
            if (!qlm_is_aiming(s)) qlm_review(r);
        }
    }
    return 0;
}
