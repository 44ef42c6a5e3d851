#include "infer/observations.h"

#include "fit/curve_columns.h"
#include "text/table_file.h"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { SHOTS_MAX = 200000 }; /* of one file */

/* Makes room for item number `count` of an array that doubles. */
static bool grow(void *array, size_t count, size_t item_bytes) {
  if (count & (count - 1)) return true;
  void *larger = realloc(*(void **)array, (count ? 2 * count : 1) * item_bytes);
  if (larger) *(void **)array = larger;
  return larger != NULL;
}

/* In any order of the columns. */
static bool is_same_setting(const ShSetting *one, const ShSetting *other) {
  int shared = 0;
  for (int i = 0; i < one->count; i++)
    for (int k = 0; k < other->count; k++)
      shared += strcmp(one->assignments[i], other->assignments[k]) == 0;
  return shared == one->count && shared == other->count;
}

/* The index of `setting` among those of all files, or -1 when out of memory. Only the first
 * `earlier` can be the same, since each file has merged its own. */
static int adopt_setting(ShObservations *all, int earlier, const ShSetting *setting) {
  for (int index = 0; index < earlier; index++)
    if (is_same_setting(&all->settings[index], setting)) return index;
  if (!grow(&all->settings, (size_t)all->setting_count, sizeof *setting)) return -1;
  ShSetting *copy = &all->settings[all->setting_count++];
  *copy = (ShSetting){setting->line};
  for (; copy->count < setting->count; copy->count++) {
    copy->assignments[copy->count] = strdup(setting->assignments[copy->count]);
    if (!copy->assignments[copy->count]) return -1;
  }
  return all->setting_count - 1;
}

/* Makes each row's setting an index into those of all files. */
static ShStatus adopt_settings(ShObservations *all, const char *path, ShLabRows *source,
                               ShError *error) {
  int *index = calloc((size_t)source->setting_count, sizeof *index);
  bool good = index != NULL;
  for (int i = 0, earlier = all->setting_count; good && i < source->setting_count; i++) {
    index[i] = adopt_setting(all, earlier, &source->settings[i]);
    good = index[i] >= 0;
  }
  for (size_t row = 0; good && row < source->numbers.rows; row++)
    source->setting[row] = index[source->setting[row]];
  free(index);
  sh_readings_to_json(path, source->reading_count, source->readings, all->columns);
  return good ? SH_OK : sh_fail(error, "%s: out of memory", path);
}

static ShStatus add_row(ShObservations *all, ShObservation row, ShError *error) {
  if (all->count == SH_MEASUREMENTS_MAX)
    return sh_bad_input(error, "%s:%ld: more than the limit of %d measurements", row.path,
                        row.measured.line, SH_MEASUREMENTS_MAX);
  if (!grow(&all->rows, (size_t)all->count, sizeof row))
    return sh_fail(error, "%s: out of memory", row.path);
  all->rows[all->count++] = row;
  return SH_OK;
}

static ShStatus check_alike(ShObservations *all, const char *path, ShMeasuredKind kind,
                            bool has_errors, ShError *error) {
  if (all->count > 0 && kind != all->kind)
    return sh_bad_input(error, "%s and %s: decay rates and dampings cannot be mixed",
                        all->rows[0].path, path);
  if (all->count > 0 && has_errors != all->has_errors)
    return sh_bad_input(error, "%s and %s: either every file has a column of errors, or none has",
                        all->rows[0].path, path);
  all->kind = kind;
  all->has_errors = has_errors;
  return SH_OK;
}

static ShStatus add_rates(ShObservations *all, ShMeasurements *file, ShError *error) {
  SH_TRY(check_alike(all, file->path, file->is_damping ? SH_MEASURED_DAMPINGS : SH_MEASURED_RATES,
                     !isnan(file->rows[0].relative_error), error));
  SH_TRY(adopt_settings(all, file->path, &file->source, error));
  for (int row = 0; row < file->count; row++) {
    file->rows[row].setting = file->source.setting[row];
    SH_TRY(add_row(all, (ShObservation){file->path, file->rows[row]}, error));
  }
  return SH_OK;
}

/* The places of a curve's columns among those that are taken, or -1. x comes first. */
typedef struct {
  int y[2], error[2];
  int count;
  ShWanted wanted[5];
} CurveColumns;

/* A name with a comma is two names, unless a column has just that name. */
static void split_names(const ShTable *table, const char *const given[2],
                        char room[2 * SH_HEADING_MAX], const char *names[2]) {
  names[0] = given[0];
  names[1] = given[1];
  if (!given[0] || given[1] || sh_table_has(table, given[0])) return;
  (void)snprintf(room, 2 * (size_t)SH_HEADING_MAX, "%s", given[0]);
  char *comma = strchr(room, ',');
  if (!comma) return;
  *comma = '\0';
  names[0] = room;
  names[1] = comma + 1 + strspn(comma + 1, " ");
}

/* Every y comes out in `unit`: that of the first file, or else of the first column. */
static ShStatus choose_columns(const ShTable *table, const ShObservationRequest *request,
                               ShUnit *unit, const ShReporter *reporter, CurveColumns *own,
                               ShError *error) {
  char room[2][2 * SH_HEADING_MAX];
  const char *y[2], *errors[2];
  split_names(table, request->y, room[0], y);
  split_names(table, request->error, room[1], errors);
  if (errors[1] && !y[1]) return sh_bad_input(error, "--error names two columns, but --y only one");
  if (!errors[0] && !y[1] && sh_table_has(table, "error")) errors[0] = "error";
  *own = (CurveColumns){{-1, -1}, {-1, -1}, 1};
  for (int spin = 0; spin < (y[1] ? 2 : 1); spin++) {
    int chosen[SH_CURVE_COLUMNS];
    const char *error_name = spin && errors[0] && !errors[1] ? "none" : errors[spin];
    SH_TRY(sh_curve_choose_columns(table, (const char *[]){request->x, y[spin], error_name},
                                   reporter, chosen, error));
    if (unit->dimension == SH_NO_UNIT) *unit = sh_table_unit(table, chosen[SH_CURVE_Y]);
    const bool converts = unit->dimension == SH_LENGTH &&
                          sh_table_unit(table, chosen[SH_CURVE_Y]).dimension != SH_NO_UNIT &&
                          !sh_units_equal(*unit, sh_table_unit(table, chosen[SH_CURVE_Y]));
    own->wanted[0] = (ShWanted){chosen[SH_CURVE_X], "x", "ms"};
    own->y[spin] = own->count;
    own->wanted[own->count++] = (ShWanted){chosen[SH_CURVE_Y], spin ? "y of the other spin" : "y",
                                           converts ? unit->name : NULL};
    if (chosen[SH_CURVE_ERROR] < 0) continue;
    own->error[spin] = own->count;
    own->wanted[own->count++] =
        (ShWanted){chosen[SH_CURVE_ERROR], "error", .is_error = true, .of = own->y[spin]};
  }
  if (y[1] && own->wanted[own->y[0]].column == own->wanted[own->y[1]].column)
    return sh_bad_input(error, "%s: --y names one column twice", sh_table_path(table));
  return SH_OK;
}

static double value_at(const ShColumns *numbers, int place, size_t row) {
  return place < 0 ? 0 : numbers->values[place][row];
}

/* Curve number i is that of setting number i. */
static ShStatus add_shot(ShObservations *all, const char *path, const ShLabRows *source,
                         const CurveColumns *own, size_t row, ShError *error) {
  const ShColumns *numbers = &source->numbers;
  const double errors[] = {value_at(numbers, own->error[0], row),
                           value_at(numbers, own->error[1], row)};
  const ShPoint shot = {numbers->values[0][row],
                        value_at(numbers, own->y[0], row) - value_at(numbers, own->y[1], row),
                        all->has_errors ? hypot(errors[0], errors[1]) : NAN};
  if (errors[0] < 0 || errors[1] < 0 || (shot.error == 0 && shot.x != 0))
    return sh_bad_input(error, "%s:%ld: the error must be positive", path, numbers->lines[row]);
  const int setting = source->setting[row];
  if (setting == all->count)
    SH_TRY(add_row(all, (ShObservation){path, {numbers->lines[row], setting, NAN, NAN, NAN, NAN}},
                   error));
  if (shot.error == 0) return SH_OK; /* a sampled history is normalised there, and says nothing */
  ShObservation *curve = &all->rows[setting];
  if (!grow(&curve->shots, curve->shot_count, sizeof shot))
    return sh_fail(error, "%s: out of memory", path);
  curve->shots[curve->shot_count++] = shot;
  return SH_OK;
}

static ShStatus add_shots(ShObservations *all, const char *path, ShLabRows *source,
                          const CurveColumns *own, ShError *error) {
  if (source->numbers.rows > SHOTS_MAX)
    return sh_bad_input(error,
                        "%s:%ld: more than the limit of %d shots; average those of each hold time",
                        path, source->numbers.lines[SHOTS_MAX], SHOTS_MAX);
  SH_TRY(
      check_alike(all, path, SH_MEASURED_CURVES, own->error[0] >= 0 || own->error[1] >= 0, error));
  if (all->count == 0) all->x = source->readings[0], all->y = source->readings[own->y[0]];
  SH_TRY(adopt_settings(all, path, source, error));
  for (size_t row = 0; row < source->numbers.rows; row++)
    SH_TRY(add_shot(all, path, source, own, row, error));
  return SH_OK;
}

static ShStatus take_file(const char *path, const ShTable *table,
                          const ShObservationRequest *request, const ShReporter *reporter,
                          ShObservations *all, ShError *error) {
  ShMeasurements file = {0};
  ShStatus status;
  if (request->x || request->y[0]) {
    CurveColumns own;
    ShUnit unit = all->y.unit;
    status = choose_columns(table, request, &unit, reporter, &own, error);
    if (status == SH_OK)
      status = sh_lab_rows_take(table, own.count, own.wanted, reporter, &file.source, error);
    if (status == SH_OK) status = add_shots(all, path, &file.source, &own, error);
  } else {
    status = sh_measurements_take(path, table, reporter, &file, error);
    if (status == SH_OK)
      status = add_rates(all, &file, error);
    else if (file.source.numbers.rows == 0 && strstr(error->message, "must name a column"))
      sh_error_format(error, "%s. For curves, name their columns with --x and --y", error->message);
  }
  sh_measurements_release(&file);
  return status;
}

static int compare_shots(const void *one, const void *other) {
  const ShPoint *a = one, *b = other;
  return (a->x > b->x) - (a->x < b->x);
}

ShStatus sh_observations_read(MPI_Comm comm, const ShObservationRequest *request,
                              const ShReporter *reporter, ShObservations *all, ShError *error) {
  *all = (ShObservations){.columns = json_array()};
  if (request->error[0] && !request->x && !request->y[0])
    return sh_bad_input(
        error,
        "--error is for curves, with --x and --y. In a table of rates, name the column error");
  for (int i = 0; i < request->file_count; i++) {
    const char *path = request->paths[i], *const names[] = {request->x, request->y[0]};
    for (int earlier = 0; earlier < i; earlier++)
      if (strcmp(path, request->paths[earlier]) == 0)
        return sh_bad_input(error, "%s is given twice, and would count twice", path);
    ShTable *table = NULL;
    SH_TRY(sh_table_open_everywhere(
        comm, (ShTableRequest){path, request->y[0] && strchr(request->y[0], ',') ? 1 : 2, names},
        reporter, &table, error));
    const ShStatus status = take_file(path, table, request, reporter, all, error);
    sh_table_destroy(table);
    SH_TRY(sh_agree(comm, status, error));
  }
  for (ShObservation *row = all->rows; row < all->rows + all->count; row++)
    if (row->shots) qsort(row->shots, row->shot_count, sizeof *row->shots, compare_shots);
  return SH_OK;
}

void sh_observations_release(ShObservations *all) {
  for (int i = 0; i < all->count; i++) free(all->rows[i].shots);
  for (int i = 0; i < all->setting_count; i++)
    for (int k = 0; k < all->settings[i].count; k++) free(all->settings[i].assignments[k]);
  free(all->rows);
  free(all->settings);
  json_decref(all->columns);
  *all = (ShObservations){0};
}
