/* What a checkpoint holds: the state at the start of the span in hand, and the stepper's clock. */
#include "models/linear/linear.h"
#include <string.h>

static size_t part_bytes(const ShLinearSystem *system, int part) {
  return (size_t)sh_system_owned(system) * (size_t)system->components[part] * sizeof(double);
}

static void get_part(const ShModel *base, const ShArray *array, int block, void *packed) {
  const ShLinearModel *model = (const ShLinearModel *)base;
  const double *values = NULL;
  (void)block;
  if (VecGetArrayRead(model->stepper.terms[array->id][0], &values)) return;
  memcpy(packed, values, part_bytes(&model->system, array->id));
  (void)VecRestoreArrayRead(model->stepper.terms[array->id][0], &values);
}

static void put_part(ShModel *base, const ShArray *array, int block, const void *packed) {
  ShLinearModel *model = (ShLinearModel *)base;
  double *values = NULL;
  (void)block;
  if (VecGetArray(model->stepper.terms[array->id][0], &values)) return;
  memcpy(values, packed, part_bytes(&model->system, array->id));
  (void)VecRestoreArray(model->stepper.terms[array->id][0], &values);
}

static void get_clock(const ShModel *base, const ShArray *array, int block, void *packed) {
  (void)array, (void)block;
  memcpy(packed, &((const ShLinearModel *)base)->stepper.clock, sizeof(ShStepperClock));
}

static void put_clock(ShModel *base, const ShArray *array, int block, const void *packed) {
  (void)array, (void)block;
  memcpy(&((ShLinearModel *)base)->stepper.clock, packed, sizeof(ShStepperClock));
}

void sh_linear_describe_state(ShLinearModel *model) {
  const ShLinearSystem *system = &model->system;
  const DMDALocalInfo *box = &system->box;
  const long long entries = sizeof(ShStepperClock) / sizeof(double);
  for (int part = 0; part < SH_PARTS; part++)
    model->base.state[part] =
        (ShArray){.name = part == system->potential ? "potential" : "flow",
                  .dimensions = 4,
                  .shape = {box->mz, box->my, box->mx, system->components[part]},
                  .block_count = 1,
                  .blocks = {{{box->zs, box->ys, box->xs},
                              {box->zm, box->ym, box->xm, system->components[part]}}},
                  .id = part,
                  .get = get_part,
                  .put = put_part};
  model->base.state[SH_PARTS] = (ShArray){.name = "span",
                                          .replicated = true,
                                          .dimensions = 1,
                                          .shape = {entries},
                                          .block_count = 1,
                                          .blocks = {{.count = {entries}}},
                                          .get = get_clock,
                                          .put = put_clock};
  model->base.state_count = SH_PARTS + 1;
}
