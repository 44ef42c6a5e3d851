#include "run/continuity.h"

#include "config/keys.h"
#include "config/problems.h"
#include "numerics/schedule.h"
#include "store/checksum.h"
#include "text/text.h"
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const size_t largest_table = (size_t)1 << 28U;
/* A saved interval is kept until it would give this many times the usual output. */
static const double most_crowding = 10;

static void print_checksum(FILE *file, const char *name, uint64_t checksum) {
  (void)fprintf(file, "%s: %016" PRIx64 "\n", name, checksum);
}

/* A word such as "fermi" is no file. */
static void describe_table(FILE *file, const ShKey *key, const ShParams *params) {
  char path[SH_PATH_MAX], *text = NULL;
  sh_key_format(key, params, path);
  ShError unused;
  if (path[0] != '/' || sh_text_read(path, largest_table, &text, &unused) != SH_OK) return;
  print_checksum(file, key->path, sh_checksum_bytes(0, text, strlen(text)));
  free(text);
}

/* To 8 digits, because another machine's maths library may round differently. */
static void describe_law(FILE *file, const ShParams *params) {
  static const double densities[] = {1, 0.7, 0.3, 1e-1, 1e-2, 1e-4};
  uint64_t checksum = 0;
  for (int i = 0; i < SH_COUNT(densities); i++) {
    char text[32];
    const int length = snprintf(
        text, sizeof text, "%.7e",
        sh_transport_diffusion(&params->transport, densities[i], sh_gas_temperature(params)));
    checksum = sh_checksum_bytes(checksum, text, (size_t)length);
  }
  print_checksum(file, "the program's law for D", checksum);
}

ShStatus sh_continuity_tables(const ShParams *params, char **tables, ShError *error) {
  size_t size = 0;
  FILE *file = open_memstream(tables, &size);
  if (!file) return sh_fail(error, "out of memory");
  for (const ShKey *key = sh_keys; key < sh_keys + sh_key_count; key++)
    if (key->type == SH_TYPE_PATH && key->fixed) describe_table(file, key, params);
  if (params->gas.diffusion_function) describe_law(file, params);
  return fclose(file) == 0 ? SH_OK : sh_fail(error, "out of memory");
}

static void name_missing_lines(ShProblems *problems, const char *lines, const char *others) {
  for (const char *end = strchr(lines, '\n'); end; lines = end + 1, end = strchr(lines, '\n')) {
    char line[128];
    (void)snprintf(line, sizeof line, "%.*s", (int)(end - lines), lines);
    if (!strstr(others, line))
      sh_problems_add(problems, "a restart cannot change the values of %.*s",
                      (int)strcspn(line, ":"), line);
  }
}

ShStatus sh_continuity_check_tables(const char *saved, const char *now, ShError *error) {
  ShProblems problems = {0};
  name_missing_lines(&problems, saved, now);
  if (problems.count == 0) name_missing_lines(&problems, now, saved);
  return sh_problems_report(&problems, error);
}

static void inherit_interval(double *interval, double saved, double fresh) {
  if (isnan(*interval) && (saved == 0 || saved * most_crowding >= fresh)) *interval = saved;
}

void sh_continuity_inherit(ShParams *params, const ShParams *saved, const ShParams *fresh) {
  inherit_interval(&params->output.history_every, saved->output.history_every,
                   fresh->output.history_every);
  inherit_interval(&params->output.snapshot_every, saved->output.snapshot_every,
                   fresh->output.snapshot_every);
  const bool covered = saved->boltzmann.horizon >= fresh->boltzmann.horizon;
  if (covered && isnan(params->boltzmann.horizon))
    params->boltzmann.horizon = saved->boltzmann.horizon;
  if (covered && params->boltzmann.lags < 0) params->boltzmann.lags = saved->boltzmann.lags;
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
  char *text = sh_params_to_ini(plan->params);
  ShParams *now = sh_params_create();
  ShStatus status = text && now ? sh_params_parse(now, text, "the resolved input", error)
                                : sh_fail(error, "out of memory");
  *resample = status == SH_OK && plan->samples && end_or_window_moved(saved, now) &&
              (now->boltzmann.horizon > saved->boltzmann.horizon ||
               now->boltzmann.lags > saved->boltzmann.lags);
  if (*resample) {
    now->boltzmann.horizon = saved->boltzmann.horizon;
    now->boltzmann.lags = saved->boltzmann.lags;
  }
  if (status == SH_OK) status = sh_params_check_restart(saved, now, error);
  sh_params_destroy(now);
  free(text);
  return status;
}

bool sh_continuity_extends(const ShParams *saved, const ShPlan *plan, const json_t *summary) {
  const ShParams *now = plan->params;
  const double time = json_number_value(json_object_get(summary, "time"));
  if (plan->samples)
    return now->boltzmann.precision < saved->boltzmann.precision ||
           now->time.end > fmax(saved->time.end, time);
  if (sh_time_reached(time, plan->end)) return false;
  const bool window_open = now->fit.window.count && now->fit.window.item[1] > time;
  return !plan->until_decayed || !isnan(saved->time.end) || window_open;
}
