#include "model/model.h"

#include "base/events.h"
#include "base/memory.h"
#include <stdlib.h>
#include <string.h>

ShStatus sh_model_create(ShModelSetup setup, ShModel **model, ShError *error) {
  ShModel *made = *model = calloc(1, setup.kind->size);
  if (made)
    *made = (ShModel){setup.kind, setup.comm, setup.problem, setup.reporter, setup.prepared};
  SH_TRY(sh_agree(setup.comm, made ? SH_OK : sh_fail(error, "out of memory"), error));
  return sh_agree(setup.comm, setup.kind->create(made, error), error);
}

void sh_model_destroy(ShModel *model) {
  if (model && model->kind->release) model->kind->release(model);
  free(model);
}

int sh_model_column(const ShModel *model, const char *observable) {
  int column = model->column_count - 1;
  while (column >= 0 && strcmp(model->column_names[column], observable) != 0) column--;
  return column;
}

ShStatus sh_model_measure(ShModel *model, const char *observable, double *value, ShError *error) {
  if (!model->kind->glance || !model->kind->glance(model, observable, value)) {
    double columns[SH_COLUMNS_MAX];
    SH_TRY(model->kind->observe(model, columns, error));
    *value = columns[sh_model_column(model, observable)];
  }
  return isfinite(*value)
             ? SH_OK
             : sh_fail(error, "%s is no longer finite at t = %g", observable, model->time);
}

void sh_model_agree_flags(ShModel *model) {
  sh_event_begin(SH_EVENT_REDUCE);
  MPI_Allreduce(&model->local_flags, &model->agreed_flags, 1, MPI_UNSIGNED, MPI_BOR, model->comm);
  sh_event_end(SH_EVENT_REDUCE);
}

ShStatus sh_cost_check(MPI_Comm comm, ShCost *cost, ShError *error) {
  cost->bytes += sh_comm_size(comm) * cost->bytes_on_every_rank;
  cost->bytes_on_every_rank = 0;
  return sh_memory_check(comm, cost->bytes, error);
}
