/* The one time loop. */
#include "numerics/schedule.h"
#include "run/state.h"
#include "run/trace.h"

static const double seconds_between_reports = 0.25;

typedef struct {
  ShSchedule history, snapshots, checkpoints;
  double began, began_at; /* on the wall clock, and by `position` */
  double last_report;
} Loop;

static bool decayed(const ShRun *run) {
  const double time = run->model->time;
  return sh_series_ends_at(&run->records.trace, time) &&
         sh_trace_left(&run->records.trace) <= run->plan.until_share && time >= run->plan.least_end;
}

ShEnding sh_run_ending(const ShRun *run) {
  const ShPlan *plan = &run->plan;
  const ShModel *model = run->model;
  if (plan->kind->sampler && plan->kind->sampler->completion(model) >= 1) return SH_END_PRECISION;
  if (plan->until_share && decayed(run)) return SH_END_DECAYED;
  if (sh_time_reached(model->time, plan->end)) return plan->until_share ? SH_END_CAP : SH_END_TIME;
  const long long max_steps = plan->problem->keys.time.max_steps;
  return max_steps >= 0 && model->steps >= max_steps ? SH_STOP_MAX_STEPS : SH_RUNNING;
}

static ShEnding ending_wished(unsigned wishes) {
  if (wishes & SH_WISH_STOP_FILE) return SH_STOP_FILE;
  if (wishes & SH_WISH_STOP_SIGNAL) return SH_STOP_SIGNAL;
  return wishes & SH_WISH_STOP_WALLTIME ? SH_STOP_WALLTIME : SH_RUNNING;
}

static double position(const ShRun *run) {
  return run->plan.kind->sampler ? run->plan.kind->sampler->completion(run->model)
                                 : run->model->time;
}

/* Until the decay is under way, its rate of late says less than the plan's guess. */
static double goal(const ShRun *run) {
  const ShPlan *plan = &run->plan;
  if (plan->kind->sampler) return 1;
  if (!plan->until_share) return plan->end;
  if (sh_trace_left(&run->records.trace) > 0.9 && run->model->time < plan->expected_end / 2)
    return plan->expected_end;
  return fmin(fmax(sh_trace_forecast(&run->records.trace, plan->until_share), plan->least_end),
              plan->end);
}

static void report_progress(const ShRun *run, Loop *loop, double now) {
  const ShReporter *reporter = run->options->reporter;
  if (!reporter || !reporter->progress || now - loop->last_report < seconds_between_reports) return;
  loop->last_report = now;
  const double here = position(run), there = fmax(goal(run), here), seconds = now - loop->began;
  const double steps = (double)run->model->steps;
  ShProgress progress = {.time = run->plan.kind->sampler ? NAN : run->model->time,
                         .steps = run->model->steps,
                         .fraction = there > 0 ? here / there : 0,
                         .seconds_left = NAN};
  if (here > loop->began_at)
    progress.seconds_left = seconds * (there - here) / (here - loop->began_at);
  const double max_steps = (double)run->plan.problem->keys.time.max_steps;
  if (max_steps > 0) {
    progress.fraction = fmax(progress.fraction, steps / max_steps);
    progress.seconds_left =
        fmin(progress.seconds_left, seconds * (max_steps - steps) / (double)run->timing.steps);
  }
  reporter->progress(reporter->context, &progress);
}

static ShStatus take_step(ShRun *run, const Loop *loop, ShError *error) {
  ShModel *model = run->model;
  const double before = model->time;
  const double limit =
      sh_time_earlier(sh_time_earlier(run->plan.end, loop->history.next), loop->snapshots.next);
  SH_TRY(model->kind->step(model, limit, error));
  run->timing.steps++;
  run->timing.cell_steps += (double)model->advanced_cells;
  if (run->plan.kind->sampler || model->time > before) return SH_OK;
  return sh_fail(error, "the time step has collapsed at t = %g, step %lld", before, model->steps);
}

static ShStatus record_step(ShRun *run, Loop *loop, double before, ShError *error) {
  ShModel *model = run->model;
  ShSeries *trace = &run->records.trace;
  if (run->plan.kind->sampler) return SH_OK;
  if (run->trace_is_kept && sh_trace_due(trace, &run->plan, model->time, model->time - before))
    SH_TRY(sh_trace_sample(trace, model, run->plan.observable, error));
  if (sh_schedule_due(&loop->history, model->time)) SH_TRY(sh_run_record_row(run, error));
  if (sh_schedule_due(&loop->snapshots, model->time)) SH_TRY(sh_run_record_snapshot(run, error));
  return SH_OK;
}

/* A checkpoint never shortens a step, and holds all that the step recorded. */
static ShStatus advance(ShRun *run, Loop *loop, ShError *error) {
  ShModel *model = run->model;
  const double now = MPI_Wtime(), before = model->time;
  report_progress(run, loop, now);
  sh_lock_pulse(run->lock);
  model->local_flags =
      sh_watch_wishes(&run->watch, now) | (*run->row_failure.message ? SH_WISH_FAIL : 0);
  SH_TRY(take_step(run, loop, error));
  const unsigned wishes = model->agreed_flags;
  if (wishes & SH_WISH_FAIL) return sh_run_check_directory(run, error);
  SH_TRY(record_step(run, loop, before, error));
  run->ending = sh_run_ending(run);
  if (run->ending == SH_RUNNING) run->ending = ending_wished(wishes);
  const bool due = sh_schedule_due(&loop->checkpoints, model->time) || wishes & SH_WISH_CHECKPOINT;
  return due && run->ending == SH_RUNNING ? sh_run_record_checkpoint(run, error) : SH_OK;
}

ShStatus sh_run_loop(ShRun *run, ShError *error) {
  const ShParams *params = &run->plan.problem->keys;
  const double time = run->model->time, now = MPI_Wtime();
  Loop loop = {.history = sh_schedule_after(params->output.history_every, time),
               .snapshots = sh_schedule_after(params->output.snapshot_every, time),
               .checkpoints = sh_schedule_after(params->output.checkpoint_every, time),
               .began = now,
               .began_at = position(run),
               .last_report = now};
  sh_watch_begin(&run->watch, params->output.checkpoint_seconds, run->plan.cost.bytes, now);
  double *event_seconds = run->timing.event_seconds;
  for (int event = 0; event < SH_EVENT_COUNT; event++)
    event_seconds[event] = sh_event_seconds((ShEvent)event);

  run->ending = sh_run_ending(run);
  while (run->ending == SH_RUNNING) SH_TRY(advance(run, &loop, error));

  run->timing.seconds = MPI_Wtime() - now;
  for (int event = 0; event < SH_EVENT_COUNT; event++)
    event_seconds[event] = sh_event_seconds((ShEvent)event) - event_seconds[event];
  return SH_OK;
}
