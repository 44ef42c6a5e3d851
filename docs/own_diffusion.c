/* The decay of a spin dipole for a diffusion constant of your own: D = 0.02 T^(3/2) / n^p.
 *
 *   mpicc own_diffusion.c $(pkg-config --cflags --libs spinhydro) -o own_diffusion
 *   mpirun -n 2 ./own_diffusion 0.5
 */
#include <math.h>
#include <petscsys.h>
#include <spinhydro/spinhydro.h>
#include <stdlib.h>

static double diffusion(double density, double temperature, void *context) {
  const double *power = context;
  return 0.02 * pow(temperature, 1.5) / pow(density, *power);
}

static ShStatus simulate(ShParams *params, double power, ShError *error) {
  sh_params_set_diffusion_law(params, diffusion, &power);
  ShStatus status = sh_params_set(params, "grid.cells", "16 32", error);
  const ShRunOptions options = {.directory = NULL}; /* name one to keep the output */
  ShRunResult result;
  if (status == SH_OK) status = sh_run(PETSC_COMM_WORLD, params, &options, &result, error);
  if (status != SH_OK) return status;
  PetscPrintf(PETSC_COMM_WORLD, "rate %.8g\n", result.decay.rate);
  sh_run_result_release(&result);
  return SH_OK;
}

int main(int argc, char **argv) {
  const double power = argc > 1 ? strtod(argv[1], NULL) : 0.5;
  if (PetscInitialize(&argc, &argv, NULL, NULL)) return 1;
  ShError error = {"out of memory"};
  ShParams *params = sh_params_create();
  const ShStatus status = params ? simulate(params, power, &error) : SH_FAILED;
  if (status != SH_OK) PetscFPrintf(PETSC_COMM_WORLD, stderr, "%s\n", error.message);
  sh_params_destroy(params);
  PetscFinalize();
  return (int)status;
}
