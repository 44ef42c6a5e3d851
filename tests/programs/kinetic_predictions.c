/* Prepares the kinetic model for the keys before "--", and predicts the decay with D scaled by each
 * factor after it. Prints the CPU seconds of the preparation with a first prediction, and then each
 * rate with its own seconds. */
#include "infer/forward.h"
#include <petscsys.h>
#include <time.h>

typedef struct {
  const ShTransport *law;
  double factor;
} Scaled;

static double scaled_law(double density, double temperature, void *context) {
  const Scaled *scaled = context;
  return scaled->factor * sh_transport_diffusion(scaled->law, density, temperature);
}

static ShStatus predict(ShForward *forward, double factor, ShError *error) {
  Scaled scaled = {&forward->posed.problem->cloud.transport, factor};
  const ShTransport law = {.law = scaled_law, .context = &scaled};
  ShPrediction prediction = {0};
  const clock_t began = clock();
  const ShStatus status = sh_forward_predict(forward, law, 0, &prediction, error);
  printf("%.17g %.6f\n", prediction.decay.rate, (double)(clock() - began) / CLOCKS_PER_SEC);
  sh_prediction_release(&prediction);
  return status;
}

static ShStatus print_rates(ShParams *params, int count, char **words, ShError *error) {
  int keys = 0;
  while (keys < count && strcmp(words[keys], "--") != 0) keys++;
  SH_TRY(sh_params_set(params, "model.kind", "kinetic", error));
  SH_TRY(sh_params_override(params, keys, words, error));
  ShTables tables = {0};
  ShForward forward;
  ShStatus status = sh_forward_prepare(params, &tables, NULL, &forward, error);
  if (status == SH_OK) status = predict(&forward, 1, error);
  for (int word = keys + 1; word < count && status == SH_OK; word++)
    status = predict(&forward, strtod(words[word], NULL), error);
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
