/* What must hold for any bytes at all. Each target returns NULL, or the rule that was broken. */
#ifndef SH_TESTS_FUZZ_TARGETS_H
#define SH_TESTS_FUZZ_TARGETS_H

#include "base/json.h"
#include "config/numbers.h"
#include "fit/curve_columns.h"
#include "fit/shots.h"
#include "infer/measurements.h"
#include "text/table.h"
#include "text/text.h"
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* `*accepted` counts the inputs that got through, so that a fuzzer cannot pass by refusals alone.
 */
typedef const char *(*FuzzTarget)(const char *text, int *accepted);

static inline const char *judge_refusal(ShStatus status, const ShError *error) {
  if (status != SH_BAD_INPUT) return "bad input must be reported as bad input";
  return strstr(error->message, "fuzzed") ? NULL : "a refusal must name the file";
}

static inline const char *fuzz_text(const char *text, int *accepted) {
  json_t *string = json_string(text);
  const bool valid = string != NULL;
  json_decref(string);
  (*accepted)++;
  if (!valid) return "decoded text must be UTF-8";
  return strchr(text, '\r') ? "decoded text must have no carriage return" : NULL;
}

static inline const char *fuzz_number(const char *text, int *accepted) {
  double value, again;
  if (!sh_text_to_number(text, true, &value)) return NULL;
  (*accepted)++;
  char printed[SH_NUMBER_MAX];
  sh_number_format(value, printed);
  const bool same = sh_text_to_number(printed, false, &again) && again == value;
  return same ? NULL : "a number must survive being printed";
}

static inline const char *judge_fit(const ShColumns *columns) {
  ShPoint points[64];
  const size_t count = columns->rows < SH_COUNT(points) ? columns->rows : SH_COUNT(points);
  for (size_t i = 0; i < count; i++)
    points[i] = (ShPoint){columns->values[0][i], columns->values[1][i], NAN};
  ShFit fit;
  ShError error;
  static const ShFitModel MODELS[] = {SH_FIT_EXP, SH_FIT_EXP_OFFSET, SH_FIT_EXP_RISE};
  const ShFitModel model = MODELS[columns->lines[count - 1] % SH_COUNT(MODELS)];
  ShGoodShots good;
  ShStatus status = sh_shots_find_good(model, points, count, &good, &error);
  if (status == SH_OK) status = sh_fit(model, points, good.count, NULL, &fit, &error);
  if (status == SH_FAILED) return "a fit may refuse its points, but not fail";
  return status != SH_OK || isfinite(fit.value[SH_FIT_RATE]) ? NULL : "a fit must have a rate";
}

static inline const char *judge_columns(const ShColumns *columns) {
  if (columns->rows == 0) return "a selection must have a row";
  for (size_t row = 0; row < columns->rows; row++) {
    if (!isfinite(columns->values[0][row]) || !isfinite(columns->values[1][row]))
      return "a selection must hold finite numbers";
    if (columns->lines[row] <= (row ? columns->lines[row - 1] : 0)) return "lines must increase";
  }
  return judge_fit(columns);
}

/* As `infer` takes a curve: the columns that the header suggests, with x in ms. */
static inline const char *judge_guessed_curve(const ShTable *table) {
  int chosen[SH_CURVE_COLUMNS];
  ShError error;
  ShStatus status =
      sh_curve_choose_columns(table, (const char *[]){NULL, NULL, NULL}, NULL, chosen, &error);
  if (status != SH_OK) return judge_refusal(status, &error);
  const ShWanted wanted[] = {
      {chosen[0], "x", "ms"}, {chosen[1], "y"}, {chosen[2], "error", .is_error = true, .of = 1}};
  ShColumns columns;
  status = sh_table_measure(table, chosen[2] < 0 ? 2 : 3, wanted, NULL, &columns, &error);
  const char *broken = status == SH_OK ? judge_columns(&columns) : judge_refusal(status, &error);
  sh_columns_release(&columns);
  return broken;
}

static inline const char *fuzz_table(const char *text, int *accepted) {
  static const char *const NAMES[][2] = {{"1", "2"}, {"t", "y"}};
  ShTable *table;
  ShError error;
  ShStatus status = sh_table_parse("fuzzed", text, NULL, &table, &error);
  if (status != SH_OK) return judge_refusal(status, &error);
  const char *broken = judge_guessed_curve(table);
  for (int i = 0; i < SH_COUNT(NAMES) && !broken; i++) {
    ShColumns columns;
    status = sh_table_select(table, 2, NAMES[i], NULL, &columns, &error);
    *accepted += status == SH_OK && i == 0;
    broken = status == SH_OK ? judge_columns(&columns) : judge_refusal(status, &error);
    sh_columns_release(&columns);
  }
  sh_table_destroy(table);
  return broken;
}

static inline const char *fuzz_measurements(const char *text, int *accepted) {
  ShMeasurements all;
  ShError error;
  const ShStatus status = sh_measurements_parse("fuzzed", text, NULL, &all, &error);
  const char *broken = status == SH_OK ? NULL : judge_refusal(status, &error);
  *accepted += status == SH_OK;
  for (int i = 0; i < all.count && status == SH_OK; i++)
    if (isnan(all.rows[i].rate) || all.rows[i].setting >= all.setting_count)
      broken = "a measurement must have a rate and a setting";
  sh_measurements_release(&all);
  return broken;
}

static inline const char *judge_round_trip(const ShParams *params) {
  ShError error;
  ShParams *again = sh_params_create();
  char *first = sh_params_to_ini(params);
  const bool read = sh_params_parse(again, first, "written", &error) == SH_OK;
  char *second = sh_params_to_ini(again);
  const bool same = read && strcmp(first, second) == 0;
  free(first);
  free(second);
  sh_params_destroy(again);
  return same ? NULL : "an input must survive being written and read again";
}

static inline const char *fuzz_ini(const char *text, int *accepted) {
  ShError error;
  ShParams *params = sh_params_create();
  const ShStatus status = sh_params_parse(params, text, "fuzzed", &error);
  *accepted += status == SH_OK;
  const char *broken = status == SH_OK ? judge_round_trip(params) : judge_refusal(status, &error);
  sh_params_destroy(params);
  return broken;
}

/* A file of any format, as a user names it. */
static inline const char *fuzz_file(const char *bytes, size_t size, int *accepted) {
  char path[] = "/tmp/fuzzed-XXXXXX";
  const int file = mkstemp(path);
  const bool written = file >= 0 && write(file, bytes, size) == (ssize_t)size;
  if (file >= 0) (void)close(file);
  ShTable *table;
  ShError error;
  const ShStatus status = sh_table_read(path, NULL, &table, &error);
  (void)unlink(path);
  *accepted += status == SH_OK;
  const char *broken = status == SH_OK ? judge_guessed_curve(table) : judge_refusal(status, &error);
  sh_table_destroy(table);
  return written ? broken : "the test must be able to write in /tmp";
}

/* Bytes reach every parser as they do from a file: through the decoder. */
static inline const char *fuzz_bytes(FuzzTarget target, const char *bytes, size_t size,
                                     int *accepted) {
  char *text;
  ShError error;
  const ShStatus status = sh_text_decode("fuzzed", bytes, size, &text, &error);
  const char *broken = status == SH_OK ? target(text, accepted) : judge_refusal(status, &error);
  free(text);
  return broken;
}

#endif
