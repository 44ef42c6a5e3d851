/* Prints the rate that a forward model predicts for each gas.beta_t that follows "--", with the
 * keys that come before it. */
#include "infer/forward.h"
#include <petscsys.h>

static ShStatus print_rates(ShParams *params, int count, char **words, ShError *error) {
  int keys = 0;
  while (keys < count && strcmp(words[keys], "--") != 0) keys++;
  SH_TRY(sh_params_override(params, keys, words, error));
  ShTables tables = {0};
  ShForward forward;
  ShStatus status = sh_forward_prepare(params, &tables, NULL, &forward, error);
  for (int word = keys + 1; word < count && status == SH_OK; word++) {
    ShPrediction prediction;
    const ShTransport law = {params->gas.beta, strtod(words[word], NULL)};
    status = sh_forward_predict(&forward, law, 0, &prediction, error);
    printf("%.17g %.17g\n", prediction.decay.rate, prediction.decay.reduced_rate);
    sh_prediction_release(&prediction);
  }
  sh_forward_release(&forward);
  sh_tables_release(&tables);
  return status;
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
