/* model.kind = boltzmann: when to stop, what to save, and what to report. See docs/boltzmann.md. */
#include "base/events.h"
#include "base/json.h"
#include "fit/decay.h"
#include "model/duration.h"
#include "models/boltzmann/ensemble.h"
#include "models/boltzmann/setup.h"
#include "numerics/schedule.h"
#include <stdlib.h>

enum { COLUMNS = 3, PACKET_FLOATS = sizeof(ShPacket) / sizeof(float) };

/* The latest look at the error. */
typedef struct {
  double steps, relative_error;
} Check;
enum { CHECK_ITEMS = sizeof(Check) / sizeof(double) };

typedef struct {
  ShModel model;
  ShEnsemble ensemble;
  long long least_steps;
  Check check;
  ShEstimate estimate; /* of the latest curve */
  double *rows;
} Boltzmann;

static const ShEnsemble *ensemble_of(const ShModel *model) {
  return &((const Boltzmann *)model)->ensemble;
}

/* By each walker. It is the model's time, until `curve` makes that the end of the history. */
static double walked_time(const ShModel *model) {
  const ShWalk *walk = &ensemble_of(model)->walk;
  return (double)model->steps * walk->samples * walk->spacing;
}

static void get_walkers(const ShArray *array, int block, void *packed) {
  const float *from = array->owner;
  for (long long i = 0; i < array->blocks[block].count[0] * PACKET_FLOATS; i++)
    ((double *)packed)[i] = from[i];
}

static void put_walkers(const ShArray *array, int block, const void *packed) {
  float *to = array->owner;
  for (long long i = 0; i < array->blocks[block].count[0] * PACKET_FLOATS; i++)
    to[i] = (float)((const double *)packed)[i];
}

static ShArray by_packet(const ShEnsemble *ensemble, ShArray array, long long width) {
  array.dimensions = 2;
  array.shape[0] = ensemble->total;
  array.shape[1] = width;
  array.block_count = ensemble->count > 0;
  array.blocks[0] = (ShBlock){.start = {ensemble->first}, .count = {ensemble->count, width}};
  return array;
}

static void describe_state(Boltzmann *self) {
  const ShEnsemble *ensemble = &self->ensemble;
  const ShArray walkers = {
      .name = "walkers", .owner = ensemble->packets, .get = get_walkers, .put = put_walkers};
  const ShArray sums = {.name = "sums", .values = ensemble->sums};
  self->model.state_count = 3;
  self->model.state[0] = by_packet(ensemble, walkers, PACKET_FLOATS);
  self->model.state[1] = by_packet(ensemble, sums, 2 * (ensemble->walk.lags + 1));
  self->model.state[2] = sh_array_replicated("check", 1, CHECK_ITEMS, &self->check);
}

static void release(ShModel *model) {
  Boltzmann *self = (Boltzmann *)model;
  sh_ensemble_release(&self->ensemble);
  sh_estimate_release(&self->estimate);
  free(self->rows);
}

static ShStatus create(ShModel *model, ShError *error) {
  static const char *const column_names[] = {"d_z", "d_z_error"};
  Boltzmann *self = (Boltzmann *)model;
  const ShProblem *problem = model->problem;
  SH_TRY(sh_ensemble_create(model->comm, problem, &self->ensemble, error));
  model->column_count = SH_COUNT(column_names);
  model->column_names = column_names;
  self->least_steps = sh_boltzmann_least_steps(problem);
  describe_state(self);
  if (sh_comm_size(model->comm) > self->ensemble.total)
    sh_warn(
        model->reporter, "boltzmann.walkers = %lld keeps only %d of the %d ranks busy: raise it",
        sh_boltzmann_own(&problem->keys)->walkers, self->ensemble.total, sh_comm_size(model->comm));
  return SH_OK;
}

static ShStatus check_error(Boltzmann *self, ShError *error) {
  ShEstimate estimate;
  const ShStatus status = sh_ensemble_estimate(&self->ensemble, &estimate, error);
  self->check.steps = (double)self->model.steps;
  self->check.relative_error = estimate.relative_error;
  sh_estimate_release(&estimate);
  if (status == SH_OK && !isfinite(self->check.relative_error))
    return sh_fail(error, "the walkers' sums are not finite at step %lld", self->model.steps);
  return status;
}

/* The checks fall every 3% of the run, whatever the precision, so a run that is continued to a
 * finer one ends where an unbroken run would. */
static bool check_due(const Boltzmann *self) {
  const long long steps = self->model.steps;
  return steps >= self->least_steps && (double)steps >= 1.03 * self->check.steps;
}

static ShStatus step(ShModel *model, double limit, ShError *error) {
  (void)limit;
  Boltzmann *self = (Boltzmann *)model;
  sh_event_begin(SH_EVENT_SWEEP);
  sh_ensemble_advance(&self->ensemble, model->steps++);
  sh_event_end(SH_EVENT_SWEEP);
  model->time = walked_time(model);
  sh_model_agree_flags(model);
  sh_event_begin(SH_EVENT_REDUCE);
  const ShStatus status = check_due(self) ? check_error(self, error) : SH_OK;
  sh_event_end(SH_EVENT_REDUCE);
  return status;
}

/* A new window or end time changes the error. */
static ShStatus restored(ShModel *model, ShError *error) {
  Boltzmann *self = (Boltzmann *)model;
  model->time = walked_time(model);
  const bool just_checked = model->steps > 0 && self->check.steps == (double)model->steps;
  return just_checked ? check_error(self, error) : SH_OK;
}

/* The variance falls as 1 / steps. Only a check of all the samples can finish the run. */
static double completion(const ShModel *model) {
  const Check *check = &((const Boltzmann *)model)->check;
  const double excess = check->relative_error / sh_boltzmann_own(&model->problem->keys)->precision;
  if (check->steps > 0 && check->steps == (double)model->steps && excess <= 1) return 1;
  const double needed = check->steps > 0 ? check->steps * excess * excess
                                         : sh_boltzmann_cost(model->kind, model->problem, 0).steps;
  return fmin((double)model->steps / needed, 0.999);
}

/* Like any run, it ends at time.end, or else once d_z has decayed and the window has closed. */
static double end_of_curve(const Boltzmann *self) {
  const ShProblem *problem = self->model.problem;
  const ShEstimate *estimate = &self->estimate;
  const int last = estimate->count - 1;
  if (!isnan(problem->keys.time.end))
    return last == self->ensemble.walk.lags
               ? problem->keys.time.end
               : fmin(problem->keys.time.end, last * estimate->spacing);
  int lag = self->ensemble.walk.trapped ? 0 : last;
  while (lag < last && estimate->response[lag] > SH_DECAYED) lag++;
  return fmax(lag * estimate->spacing, estimate->decay.window[1]);
}

static void write_row(const Boltzmann *self, double time, double *row) {
  sh_estimate_at(&self->estimate, time, &row[1], &row[2]);
  row[0] = time;
  row[1] *= self->ensemble.first_dipole;
  row[2] *= fabs(self->ensemble.first_dipole);
}

static ShStatus tabulate(Boltzmann *self, ShCurve *curve, ShError *error) {
  const double end = self->model.time, every = self->model.problem->keys.output.history_every;
  const size_t room = 3 + (every > 0 ? (size_t)(end / every) : 0);
  free(self->rows);
  self->rows = malloc(room * COLUMNS * sizeof *self->rows);
  if (!self->rows) return sh_fail(error, "out of memory for the history");
  int rows = 0;
  double time = 0;
  while (!sh_time_reached(time, end)) {
    write_row(self, time, self->rows + COLUMNS * rows++);
    time = sh_schedule_after(every, time).next;
  }
  write_row(self, end, self->rows + COLUMNS * rows++);
  *curve = (ShCurve){.rows = rows, .values = self->rows};
  return SH_OK;
}

static void explain_missing_rate(const Boltzmann *self) {
  const ShDecay *decay = &self->estimate.decay;
  if (isnan(decay->window[1]) || sh_estimate_changes_sign(&self->estimate))
    sh_decay_explain(sh_problem_decay_rule(self->model.problem), decay, self->model.time,
                     self->model.reporter);
  else
    sh_warn(self->model.reporter,
            "no decay rate: d_z sinks into its sampling noise before t = %g; choose an earlier "
            "fit.window, or lower boltzmann.precision",
            decay->window[1]);
}

static ShStatus curve(ShModel *model, ShCurve *result, ShDecay *decay, ShError *error) {
  Boltzmann *self = (Boltzmann *)model;
  sh_estimate_release(&self->estimate);
  SH_TRY(sh_ensemble_estimate(&self->ensemble, &self->estimate, error));
  *decay = self->estimate.decay;
  model->time = end_of_curve(self);
  if (self->ensemble.walk.trapped && isnan(decay->rate) && completion(model) >= 1)
    explain_missing_rate(self);
  return sh_agree(model->comm, tabulate(self, result, error), error);
}

static ShStatus summarize(ShModel *model, json_t *summary, ShError *error) {
  (void)error;
  const Boltzmann *self = (const Boltzmann *)model;
  json_object_set_new(summary, "walkers",
                      json_integer(sh_boltzmann_own(&model->problem->keys)->walkers));
  json_object_set_new(summary, "walked_time", sh_json_number(walked_time(model)));
  if (self->ensemble.walk.trapped) return SH_OK;
  json_object_set_new(summary, "diffusion", sh_json_number(self->estimate.diffusion));
  json_object_set_new(summary, "diffusion_error", sh_json_number(self->estimate.diffusion_error));
  return SH_OK;
}

static void inherit(ShParams *given, const ShParams *saved, const ShParams *fresh) {
  ShBoltzmannKeys *own = sh_boltzmann_own(given), *before = sh_boltzmann_own(saved);
  if (!(before->horizon >= sh_boltzmann_own(fresh)->horizon)) return;
  if (isnan(own->horizon)) own->horizon = before->horizon;
  if (own->lags < 0) own->lags = before->lags;
}

static bool outgrows(ShParams *now, const ShParams *saved) {
  ShBoltzmannKeys *own = sh_boltzmann_own(now), *before = sh_boltzmann_own(saved);
  if (!(own->horizon > before->horizon || own->lags > before->lags)) return false;
  own->horizon = before->horizon;
  own->lags = before->lags;
  return true;
}

static bool refines(const ShParams *now, const ShParams *saved) {
  return sh_boltzmann_own(now)->precision < sh_boltzmann_own(saved)->precision;
}

static const ShSampler sampler = {completion,
                                  curve,
                                  inherit,
                                  outgrows,
                                  refines,
                                  "lower boltzmann.precision",
                                  "set boltzmann.horizon"};

const ShModelKind sh_boltzmann_model = {.name = "boltzmann",
                                        .about =
                                            "the classical Boltzmann equation, by a random walk",
                                        .can = SH_CAN_BOX | SH_CAN_SLOSH,
                                        .starts = SH_STARTS_DIPOLE | SH_STARTS_AT_REST,
                                        .keys = {&sh_boltzmann_keys},
                                        .size = sizeof(Boltzmann),
                                        .resolve = sh_boltzmann_resolve,
                                        .cost = sh_boltzmann_cost,
                                        .create = create,
                                        .release = release,
                                        .step = step,
                                        .restored = restored,
                                        .summarize = summarize,
                                        .sampler = &sampler};
