/* Each model's known error against the Boltzmann equation. docs/inference.md has the runs that
 * these ranges come from, and tests/system/test_infer.py holds the ranges to them. */
#include "analysis/infer.h"

static const double RATE_RATIOS[][2] = {
    [SH_MODEL_SPIN] = {1.6, 2.8},
    [SH_MODEL_TEN_MOMENT] = {0.87, 0.93},
    [SH_MODEL_DIFFUSION] = {2.4, 50},
};

/* What the runs span: omega_z / omega_perp, and tau(0) omega_perp. */
static const double LAMBDAS[] = {0.045, 0.4}, COLLISION_TIMES[] = {0.014, 0.14};

/* Where the rate levels off, its local slope cannot turn a ratio of rates into one of D. */
static const double LEAST_SENSITIVITY = 0.5;

static bool is_within(double value, const double range[2]) {
  return value > range[0] / 1.1 && value < range[1] * 1.1;
}

ShModelError sh_model_error(const ShInference *inference) {
  const double *ratio = RATE_RATIOS[inference->model];
  ShModelError known = {{ratio[0], ratio[1]}, {NAN, NAN}, true};
  for (int i = 0; i < inference->measurements->count; i++) {
    const ShRowResult *row = &inference->rows[i];
    if (row->status != SH_ROW_FOUND) continue;
    if (row->sensitivity < LEAST_SENSITIVITY) {
      known.covers_rows = false;
      continue;
    }
    const ShConditions *at = &inference->conditions[inference->measurements->rows[i].setting];
    const double low = pow(ratio[1], -1 / row->sensitivity),
                 high = pow(ratio[0], -1 / row->sensitivity);
    known.diffusion_ratio[0] = fmin(known.diffusion_ratio[0], low);
    known.diffusion_ratio[1] = fmax(known.diffusion_ratio[1], high);
    const double collision_time = at->collision_time * row->diffusion / sqrt(low * high);
    known.covers_rows = known.covers_rows && at->standard && at->kinetic_share > 0.99 &&
                        is_within(at->lambda, LAMBDAS) &&
                        is_within(collision_time, COLLISION_TIMES);
  }
  return known;
}
