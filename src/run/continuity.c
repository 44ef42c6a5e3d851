#include "run/continuity.h"

#include "base/complaints.h"
#include "config/keys.h"
#include "numerics/schedule.h"
#include "store/checksum.h"
#include "store/directory.h"
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* A saved interval is kept until it would give this many times the usual output. */
static const double most_crowding = 10;

/* To 8 digits, because another machine's maths library may round differently. */
static uint64_t law_checksum(const ShTransport *law, double temperature) {
  static const double densities[] = {1, 0.7, 0.3, 1e-1, 1e-2, 1e-4};
  uint64_t checksum = 0;
  for (int i = 0; i < SH_COUNT(densities); i++) {
    char text[32];
    const int length =
        snprintf(text, sizeof text, "%.7e", sh_transport_diffusion(law, densities[i], temperature));
    checksum = sh_checksum_bytes(checksum, text, (size_t)length);
  }
  return checksum;
}

ShStatus sh_continuity_checksums(const ShProblem *problem, const ShTables *tables, char **lines,
                                 ShError *error) {
  const ShCloud *cloud = &problem->cloud;
  ShError all;
  sh_error_format(&all, "%s", tables->checksums);
  if (problem->keys.gas.diffusion_function)
    sh_error_format(&all, "%sthe program's law for D: %016" PRIx64 "\n", all.message,
                    law_checksum(&cloud->transport, cloud->temperature));
  if (problem->keys.gas.viscosity_function)
    sh_error_format(&all, "%sthe program's law for eta: %016" PRIx64 "\n", all.message,
                    law_checksum(&cloud->viscosity, cloud->temperature));
  *lines = strdup(all.message);
  return *lines ? SH_OK : sh_fail(error, "out of memory");
}

/* For /old/data/d.csv and a run in /new/run, it tries /new/run/old/data/d.csv, /new/run/data/d.csv,
 * /new/run/d.csv, and then the same under /new. */
static bool find_moved_file(const char *directory, char path[SH_PATH_MAX]) {
  char folder[PATH_MAX];
  if (!realpath(directory, folder) || strlen(folder) >= SH_DIRECTORY_MAX) return false;
  for (char *end = strchr(folder, '\0'); end > folder; end = strrchr(folder, '/')) {
    *end = '\0';
    for (const char *tail = path; tail; tail = strchr(tail + 1, '/')) {
      const ShPath candidate = sh_path(folder, "%s", tail + 1);
      if (!sh_path_exists(candidate.text)) continue;
      memcpy(path, candidate.text, SH_PATH_MAX);
      return true;
    }
  }
  return false;
}

/* A guess is safe only where a checkpoint will say whether it has the right contents. */
static bool has_checkpoint(const char *directory) {
  return sh_path_exists(sh_path(directory, SH_FILE_CHECKPOINT).text) ||
         sh_path_exists(sh_path(directory, SH_FILE_PREVIOUS).text);
}

void sh_continuity_find_tables(MPI_Comm comm, const char *directory, const ShReporter *reporter,
                               ShParams *params) {
  for (int which = 0; which < SH_TABLES; which++) {
    const ShKey *key = sh_tables_key(params, which);
    char path[SH_PATH_MAX];
    sh_key_format(key, params, path);
    if (*path != '/') continue;
    int moved = sh_comm_rank(comm) == 0 && !sh_path_exists(path) && has_checkpoint(directory) &&
                find_moved_file(directory, path);
    MPI_Bcast(&moved, 1, MPI_INT, 0, comm);
    if (!moved) continue;
    MPI_Bcast(path, SH_PATH_MAX, MPI_CHAR, 0, comm);
    sh_note(reporter, "%s is not where the input says, so %s is taken for it", key->path, path);
    (void)sh_key_assign(key, params, path, NULL, &(ShError){""});
  }
}

/* A table is known by its contents, which are compared elsewhere, and not by where it lies. */
static void ignore_table_paths(ShParams *now, const ShParams *saved) {
  for (int which = 0; which < SH_TABLES; which++) {
    const ShKey *key = sh_tables_key(now, which);
    char before[SH_PATH_MAX], after[SH_PATH_MAX];
    sh_key_format(key, saved, before);
    sh_key_format(key, now, after);
    if (*before == '/' && *after == '/')
      (void)sh_key_assign(key, now, before, NULL, &(ShError){""});
  }
}

static void name_missing_lines(ShComplaints *complaints, const char *lines, const char *others) {
  for (const char *end = strchr(lines, '\n'); end; lines = end + 1, end = strchr(lines, '\n')) {
    char line[128];
    (void)snprintf(line, sizeof line, "%.*s", (int)(end - lines), lines);
    if (!strstr(others, line))
      sh_complaints_add(complaints, "a restart cannot change the values of %.*s",
                        (int)strcspn(line, ":"), line);
  }
}

ShStatus sh_continuity_check_tables(const char *saved, const char *now, ShError *error) {
  ShComplaints complaints = {0};
  name_missing_lines(&complaints, saved, now);
  if (complaints.count == 0) name_missing_lines(&complaints, now, saved);
  return sh_complaints_report(&complaints, error);
}

static void inherit_interval(double *interval, double saved, double fresh) {
  if (isnan(*interval) && (saved == 0 || saved * most_crowding >= fresh)) *interval = saved;
}

void sh_continuity_inherit(ShParams *params, const ShParams *saved, const ShPlan *fresh) {
  const ShParams *keys = &fresh->problem->keys;
  inherit_interval(&params->output.history_every, saved->output.history_every,
                   keys->output.history_every);
  inherit_interval(&params->output.snapshot_every, saved->output.snapshot_every,
                   keys->output.snapshot_every);
  if (fresh->kind->keep_defaults) fresh->kind->keep_defaults(params, saved, fresh->problem);
  if (fresh->kind->sampler) fresh->kind->sampler->inherit(params, saved, keys);
}

static bool end_or_window_moved(const ShParams *saved, const ShParams *now) {
  const ShReals *then = &saved->fit.window, *window = &now->fit.window;
  const bool same_end =
      saved->time.end == now->time.end || (isnan(saved->time.end) && isnan(now->time.end));
  return !same_end || then->count != window->count ||
         (then->count && (then->item[0] != window->item[0] || then->item[1] != window->item[1]));
}

/* Both sides go through their text, where a key that follows from others is left out. */
ShStatus sh_continuity_check(const ShParams *saved, const ShPlan *plan, bool *resample,
                             ShError *error) {
  char *text = sh_params_to_ini(&plan->problem->keys);
  ShParams *now = sh_params_create();
  ShStatus status = text && now ? sh_params_parse(now, text, "the resolved input", error)
                                : sh_fail(error, "out of memory");
  *resample = status == SH_OK && plan->kind->sampler && end_or_window_moved(saved, now) &&
              plan->kind->sampler->outgrows(now, saved);
  if (status == SH_OK) ignore_table_paths(now, saved);
  if (status == SH_OK) status = sh_params_check_restart(saved, now, error);
  sh_params_destroy(now);
  free(text);
  return status;
}

bool sh_continuity_extends(const ShParams *saved, const ShPlan *plan, const json_t *summary) {
  const ShParams *now = &plan->problem->keys;
  const double time = json_number_value(json_object_get(summary, "time"));
  if (plan->kind->sampler)
    return plan->kind->sampler->refines(now, saved) || now->time.end > fmax(saved->time.end, time);
  if (sh_time_reached(time, plan->end)) return false;
  const bool window_open = sh_window_end(now) > time;
  return !plan->until_share || !isnan(saved->time.end) || window_open;
}
