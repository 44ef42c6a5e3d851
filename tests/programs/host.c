/* A host program with the user's locale, which runs the input argv[1] into the directory argv[2].
 * It prints the rate in its own locale, and fails if the library has left a trace on it. */
#include <gsl/gsl_errno.h>
#include <locale.h>
#include <petscsys.h>
#include <spinhydro/spinhydro.h>

static void own_handler(const char *reason, const char *file, int line, int code) {
  (void)reason, (void)file, (void)line, (void)code;
}

int main(int argc, char **argv) {
  PetscCall(PetscInitializeNoArguments());
  if (argc != 3 || !setlocale(LC_ALL, "")) return 3;
  (void)gsl_set_error_handler(own_handler);
  ShError error = {""};
  ShRunResult result = {0};
  ShParams *params = sh_params_create();
  ShStatus status = sh_params_read(params, argv[1], &error);
  if (status == SH_OK) status = sh_params_set(params, "gas.beta_t", "0.25", &error);
  if (status == SH_OK)
    status = sh_run(MPI_COMM_WORLD, params, &(ShRunOptions){argv[2]}, &result, &error);
  printf("%.6f %s\n", result.decay.rate, error.message);
  sh_run_result_release(&result);
  sh_params_destroy(params);
  if (gsl_set_error_handler(NULL) != own_handler) return 4;
  PetscCall(PetscFinalize());
  return (int)status;
}
