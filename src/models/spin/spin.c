#include "models/spin/spin.h"

#include "models/hydro/hydro.h"

static const ShFluid fluid = {
    .halo = 6,
    .work_arrays = SH_SPIN_WORK,
    .kernels = {SH_EVERY_ISA(sh_spin_sweep)},
    .adiabatic_index = 1,
    .seconds_per_sweep = 1.2e-8,
};

static ShStatus resolve(ShParams *params, int ranks, ShError *error) {
  return sh_hydro_resolve(&fluid, params, ranks, error);
}

static ShCost cost(const ShParams *params, double end_time) {
  return sh_hydro_cost(&fluid, params, end_time);
}

static ShStatus create(MPI_Comm comm, const ShParams *params, const ShReporter *reporter,
                       ShModel **model, ShError *error) {
  (void)reporter;
  return sh_hydro_create(&sh_spin_model, &fluid, comm, params, model, error);
}

const ShModelKind sh_spin_model = {
    .resolve = resolve, .cost = cost, .create = create, SH_HYDRO_METHODS};
