#include "model/model.h"

const ShModelKind *sh_model_select(const ShParams *params) {
  const int name = params->model.kind;
  if (name == SH_MODEL_BOLTZMANN) return &sh_boltzmann_model;
  if (name == SH_MODEL_DIFFUSION || params->model.linear) return &sh_linear_model;
  return name == SH_MODEL_SPIN ? &sh_spin_model : &sh_ten_moment_model;
}
