/* model.kind = spin: two isothermal fluids with a mutual drag, in full or in linear response. */
#include "models/spin/spin.h"

#include "models/hydro/hydro.h"
#include "models/linear/linear.h"

static const ShFluid fluid = {
    .work_rows = SH_SPIN_WORK,
    .longest_piece = SH_BUNDLE_CELLS,
    .kernels = {SH_EVERY_ISA(sh_spin_sweep)},
    .adiabatic_index = 1,
    .seconds_per_sweep = 1.2e-8,
};

static void remark(const ShProblem *problem, const ShReporter *reporter) {
  if (sh_start_has_dipole(&problem->start) && sh_trap_confines(&problem->cloud.trap) &&
      sh_cloud_kinetic_share(&problem->cloud) > 0)
    sh_note(reporter,
            "with D growing as 1/n, the spin model decays faster than the Boltzmann equation; to "
            "compare with an experiment, see \"Which model?\" in docs/models.md");
}

static void remark_on_nonlinear(const ShProblem *problem, const ShReporter *reporter) {
  remark(problem, reporter);
  sh_hydro_remark(problem, reporter);
}

static const ShModelKind linear = {.name = "spin",
                                   .about = "its linear response",
                                   .can = SH_LINEAR_ABILITIES | SH_CAN_SLOSH,
                                   .keys = {&sh_linear_keys},
                                   .details =
                                       &(const ShClosure){.diffusive = false, .viscous = false},
                                   .remark = remark,
                                   SH_LINEAR_MODEL};

const ShModelKind sh_spin_model = {.name = "spin",
                                   .about = "two isothermal fluids with a mutual drag",
                                   .starts = SH_HYDRO_STARTS,
                                   .linear = &linear,
                                   .keys = {&sh_hydro_keys},
                                   .details = &fluid,
                                   .resolve = sh_hydro_resolve,
                                   .cost = sh_hydro_cost,
                                   .remark = remark_on_nonlinear,
                                   SH_HYDRO_MODEL};
