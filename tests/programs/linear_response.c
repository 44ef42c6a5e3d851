/* Prints the rate of sh_response_decay for each gas.beta_t that follows "--", with the keys that
 * come before it. */
#include "config/params.h"
#include "infer/response.h"
#include <petscsys.h>

static ShStatus print_rates(ShParams *params, int count, char **words, ShError *error) {
  int keys = 0;
  while (keys < count && strcmp(words[keys], "--") != 0) keys++;
  SH_TRY(sh_params_override(params, keys, words, error));
  for (int word = keys + 1; word < count; word++) {
    ShDecay decay;
    SH_TRY(sh_params_set(params, "gas.beta_t", words[word], error));
    SH_TRY(sh_response_decay(MPI_COMM_SELF, params, NULL, &decay, error));
    printf("%.17g %.17g\n", decay.rate, decay.reduced_rate);
  }
  return SH_OK;
}

int main(int argc, char **argv) {
  ShError error = {"out of memory"};
  PetscCall(PetscInitializeNoArguments());
  ShParams *params = sh_params_create();
  const ShStatus status = params ? print_rates(params, argc - 1, argv + 1, &error) : SH_FAILED;
  if (status != SH_OK) (void)fprintf(stderr, "%s\n", error.message);
  sh_params_destroy(params);
  PetscCall(PetscFinalize());
  return (int)status;
}
