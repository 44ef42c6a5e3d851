/* What a checkpoint holds: the state at the start of the span in hand, and the stepper's clock. */
#include "models/linear/linear.h"
#include <string.h>

static size_t part_bytes(const ShLinearSystem *system, int part) {
  return (size_t)sh_system_owned(system) * (size_t)system->components[part] * sizeof(double);
}

static void get_part(const ShArray *array, int block, void *packed) {
  const ShLinearModel *model = array->owner;
  const double *values = NULL;
  (void)block;
  if (VecGetArrayRead(model->stepper.terms[array->id][0], &values)) return;
  memcpy(packed, values, part_bytes(&model->system, array->id));
  (void)VecRestoreArrayRead(model->stepper.terms[array->id][0], &values);
}

static void put_part(const ShArray *array, int block, const void *packed) {
  ShLinearModel *model = array->owner;
  double *values = NULL;
  (void)block;
  if (VecGetArray(model->stepper.terms[array->id][0], &values)) return;
  memcpy(values, packed, part_bytes(&model->system, array->id));
  (void)VecRestoreArray(model->stepper.terms[array->id][0], &values);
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
                  .owner = model,
                  .id = part,
                  .get = get_part,
                  .put = put_part};
  model->base.state[SH_PARTS] = sh_array_replicated("span", entries, 0, &model->stepper.clock);
  model->base.state_count = SH_PARTS + 1;
}
