#include "models/model.h"

#pragma weak sh_spin_model
#pragma weak sh_ten_moment_model
#pragma weak sh_linear_model
#pragma weak sh_boltzmann_model

ShStatus sh_model_select(const ShParams *params, const ShModelKind **kind, ShError *error) {
  const int name = params->model.kind;
  if (name == SH_MODEL_BOLTZMANN)
    *kind = &sh_boltzmann_model;
  else if (name == SH_MODEL_DIFFUSION || params->model.linear)
    *kind = &sh_linear_model;
  else
    *kind = name == SH_MODEL_SPIN ? &sh_spin_model : &sh_ten_moment_model;
  return *kind ? SH_OK : sh_bad_input(error, "model.kind: this build does not have that model");
}
