/* summary.json. docs/output.md describes each entry. */
#include "base/json.h"
#include "fit/decay.h"
#include "run/state.h"
#include <spinhydro/version.h>
#include <stdlib.h>
#include <string.h>

enum { SUMMARY_FORMAT = 1 };

static const char *const reasons[] = {
    [SH_RUNNING] = "running",         [SH_END_TIME] = "end_time",
    [SH_END_DECAYED] = "decayed",     [SH_END_CAP] = "cap",
    [SH_END_PRECISION] = "precision", [SH_STOP_MAX_STEPS] = "max_steps",
    [SH_STOP_FILE] = "stop_file",     [SH_STOP_SIGNAL] = "signal",
    [SH_STOP_WALLTIME] = "walltime"};

static const char *const event_names[SH_EVENT_COUNT] = {[SH_EVENT_SWEEP] = "sweeps",
                                                        [SH_EVENT_GHOSTS] = "ghosts",
                                                        [SH_EVENT_REDUCE] = "reductions",
                                                        [SH_EVENT_OUTPUT] = "output"};

/* The loop's time is the slowest rank's. An event's is the mean, so that they add up to no more. */
static ShTiming combine_timing(const ShRun *run) {
  ShTiming timing = run->timing;
  MPI_Allreduce(MPI_IN_PLACE, &timing.seconds, 1, MPI_DOUBLE, MPI_MAX, run->comm);
  MPI_Allreduce(MPI_IN_PLACE, timing.event_seconds, SH_EVENT_COUNT, MPI_DOUBLE, MPI_SUM, run->comm);
  for (int event = 0; event < SH_EVENT_COUNT; event++)
    timing.event_seconds[event] /= sh_comm_size(run->comm);
  return timing;
}

static json_t *timing_to_json(const ShTiming *timing) {
  json_t *object =
      json_pack("{sI sf}", "steps", (json_int_t)timing->steps, "total", timing->seconds);
  for (int event = 0; event < SH_EVENT_COUNT; event++)
    json_object_set_new(object, event_names[event], sh_json_number(timing->event_seconds[event]));
  return object;
}

static json_t *describe(const ShRun *run) {
  const ShModel *model = run->model;
  const ShTiming timing = combine_timing(run);
  const bool finished = sh_ending_finishes(run->ending);
  const double speed = timing.cell_steps > 0 ? timing.cell_steps / timing.seconds : NAN;
  const struct {
    const char *name;
    json_t *value;
  } entries[] = {{"format_version", json_integer(SUMMARY_FORMAT)},
                 {"version", json_string(sh_version())},
                 {"model", json_string(model->kind->name)},
                 {"status", json_string(finished ? "finished" : "stopped")},
                 {"finish_reason", finished ? json_string(reasons[run->ending]) : json_null()},
                 {"stop_reason", finished ? json_null() : json_string(reasons[run->ending])},
                 {"time", sh_json_number(model->time)},
                 {"steps", json_integer(model->steps)},
                 {"cells", json_integer(model->cells)},
                 {"advanced_cells", json_integer(model->advanced_cells)},
                 {"ranks", json_integer(sh_comm_size(run->comm))},
                 {"cell_steps_per_second", sh_json_number(speed)},
                 {"repaired_cells", json_integer(model->repaired_cells)},
                 {"decay", sh_decay_to_json(&run->decay)},
                 {"timing", timing_to_json(&timing)}};
  json_t *summary = json_object();
  for (int i = 0; i < SH_COUNT(entries); i++)
    json_object_set_new(summary, entries[i].name, entries[i].value);
  return summary;
}

static ShStatus to_text(const json_t *summary, char **text, ShError *error) {
  const size_t length = json_dumpb(summary, NULL, 0, JSON_INDENT(2));
  *text = length ? malloc(length + 2) : NULL;
  if (!*text) return sh_fail(error, "out of memory for the summary");
  (void)json_dumpb(summary, *text, length, JSON_INDENT(2));
  memcpy(*text + length, "\n", 2);
  return SH_OK;
}

ShStatus sh_run_summarize(ShRun *run, char **text, ShError *error) {
  const ShModelKind *kind = run->plan.kind;
  json_t *summary = describe(run);
  if (run->plan.oscillates && run->trace_is_kept)
    json_object_set_new(summary, "mode", sh_oscillation_to_json(&run->mode, run->plan.observable));
  ShStatus status = kind->summarize ? kind->summarize(run->model, summary, error) : SH_OK;
  sh_lab_summarize(run->plan.problem, summary);
  json_object_set(summary, "warnings", run->warnings.list);
  if (status == SH_OK && run->root) status = to_text(summary, text, error);
  json_decref(summary);
  return sh_agree(run->comm, status, error);
}

bool sh_summary_says_finished(const json_t *summary) {
  const char *status = json_string_value(json_object_get(summary, "status"));
  return status && !strcmp(status, "finished");
}
