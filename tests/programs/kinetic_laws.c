/* Runs the kinetic model through the public library, from the start argv[1], and prints the
 * summary. The next four arguments are the terms a + b T^(3/2) / n of its functions for D and for
 * eta / n. */
#include <petscsys.h>
#include <spinhydro/spinhydro.h>

static double two_terms(double density, double temperature, void *context) {
  const double *terms = context;
  return terms[0] + terms[1] * temperature * sqrt(temperature) / density;
}

int main(int argc, char **argv) {
  if (argc != 6) return 3;
  PetscCall(PetscInitializeNoArguments());
  double terms[4];
  for (int i = 0; i < 4; i++) terms[i] = strtod(argv[2 + i], NULL);
  ShError error = {""};
  ShRunResult result = {0};
  ShParams *params = sh_params_create();
  sh_params_set_diffusion_law(params, two_terms, &terms[0]);
  sh_params_set_viscosity_law(params, two_terms, &terms[2]);
  ShStatus status = sh_params_set(params, "model.kind", "kinetic", &error);
  if (status == SH_OK) status = sh_params_set(params, "init.kind", argv[1], &error);
  if (status == SH_OK) status = sh_params_set(params, "output.snapshot_every", "0", &error);
  if (status == SH_OK) status = sh_run(MPI_COMM_WORLD, params, NULL, &result, &error);
  (void)fputs(status == SH_OK ? result.summary : error.message, status == SH_OK ? stdout : stderr);
  sh_run_result_release(&result);
  sh_params_destroy(params);
  PetscCall(PetscFinalize());
  return (int)status;
}
