/* restart DIRECTORY [KEY VALUE ...]: a user's program, which continues a run through the
 * library. Its one line of output shows that the library returned, and with which status. */
#include <petscsys.h>
#include <spinhydro/spinhydro.h>

int main(int argc, char **argv) {
  if (argc < 2 || PetscInitializeNoArguments()) return 3;
  ShError error = {""};
  ShRunResult result = {0};
  const ShRunOptions options = {.directory = argv[1], .restart = true};
  ShParams *params = sh_params_create();
  ShStatus status = SH_OK;
  for (int i = 2; status == SH_OK && i + 1 < argc; i += 2)
    status = sh_params_set(params, argv[i], argv[i + 1], &error);
  if (status == SH_OK) status = sh_run(PETSC_COMM_WORLD, params, &options, &result, &error);
  printf("returned %d\n", (int)status);
  sh_run_result_release(&result);
  sh_params_destroy(params);
  return PetscFinalize() ? 3 : 0;
}
