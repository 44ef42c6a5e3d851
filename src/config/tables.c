#include "config/tables.h"

#include "config/keys.h"
#include "store/checksum.h"
#include "text/table.h"
#include "text/text.h"
#include <gsl/gsl_statistics_double.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { TABLE_BYTES_MAX = 1 << 28, NAMES_MAX = 8 };

typedef struct {
  const char *key;
  const char *columns;            /* what the file must hold, for the message */
  const char *names[NAMES_MAX];   /* of the column of values; the first also names it in messages */
  double t_over_tf[2], values[2]; /* the least and the most that are taken */
} Layout;

static const Layout layouts[SH_TABLES] = {
    [SH_TABLE_EOS] = {"gas.eos",
                      "T/T_F, and betamu or mu/E_F",
                      {"betamu", "beta_mu", "mu/T", "mu/kT", "mu/E_F", "mu_over_ef", "mu/EF"},
                      {1e-6, 1e6},
                      {-1e7, 1e7}},
    [SH_TABLE_SUSCEPTIBILITY] = {"gas.susceptibility_table",
                                 "T/T_F and chi/chi_free, or exactly two",
                                 {"chi/chi_free", "chi_over_chi_free", "chi/chi0", "chi/chi_0",
                                  "chi"},
                                 {1e-6, 1e6},
                                 {1e-7, 1e7}},
    [SH_TABLE_DIFFUSION] = {"gas.diffusion_table",
                            "t_over_tf and diffusion, or exactly two",
                            {"diffusion", "D", "Dm/hbar"},
                            {1e-4, 1e8},
                            {1e-100, 1e100}},
    [SH_TABLE_VISCOSITY] = {"gas.viscosity_table",
                            "t_over_tf and viscosity, or exactly two",
                            {"viscosity", "eta", "eta/n", "eta/(hbar n)"},
                            {1e-4, 1e8},
                            {1e-100, 1e100}}};

/* From this name on, an equation of state gives mu over E_F, and not over T. */
enum { FIRST_NAME_OVER_EF = 4 };

/* The index of the first of `names` that the file has, or -1. */
static int first_present(const ShTable *file, const char *const names[NAMES_MAX]) {
  for (int index = 0; index < NAMES_MAX && names[index]; index++)
    if (sh_table_has(file, names[index])) return index;
  return -1;
}

/* By name, or else the only two there are. An equation of state must say which mu it has. */
static ShStatus choose_columns(const ShTable *file, const char *path, int which,
                               const char *chosen[2], ShError *error) {
  static const char *const temperatures[NAMES_MAX] = {"T/T_F", "t_over_tf", "T/TF"};
  const Layout *layout = &layouts[which];
  const int x = first_present(file, temperatures), y = first_present(file, layout->names);
  chosen[0] = x < 0 ? NULL : temperatures[x];
  chosen[1] = y < 0 ? NULL : layout->names[y];
  if (x >= 0 && y >= 0) return SH_OK;
  if (which == SH_TABLE_EOS || sh_table_column_count(file) != 2)
    return sh_bad_input(error, "%s: %s needs the columns %s", layout->key, path, layout->columns);
  const bool swapped = (x >= 0 && sh_table_find(file, chosen[0]) == 1) ||
                       (y >= 0 && sh_table_find(file, chosen[1]) == 0);
  chosen[swapped] = "1";
  chosen[!swapped] = "2";
  return SH_OK;
}

static ShStatus copy_points(const ShColumns *columns, const char *path, const Layout *layout,
                            ShSamples *points, ShError *error) {
  const size_t rows = columns->rows;
  *points = (ShSamples){rows, calloc(2 * rows, sizeof(double))};
  if (!points->x) return sh_fail(error, "%s: out of memory", path);
  points->y = points->x + rows;
  for (size_t item = 0; item < 2 * rows; item++) {
    const bool is_value = item >= rows;
    const size_t row = is_value ? item - rows : item;
    const double *limits = is_value ? layout->values : layout->t_over_tf;
    const double number = points->x[item] = columns->values[is_value][row];
    if (number < limits[0] || number > limits[1])
      return sh_bad_input(error, "%s:%ld: %s = %g is not between %g and %g", path,
                          columns->lines[row], is_value ? layout->names[0] : "T/T_F", number,
                          limits[0], limits[1]);
  }
  if (gsl_stats_min(points->x, 1, rows) < gsl_stats_max(points->x, 1, rows)) return SH_OK;
  return sh_bad_input(error, "%s needs at least two values of T/T_F", path);
}

static ShStatus take_points(const ShTable *file, const char *path, int which,
                            const ShReporter *reporter, ShSamples *points, ShError *error) {
  const char *names[2];
  ShColumns columns = {0};
  SH_TRY(choose_columns(file, path, which, names, error));
  ShStatus status = sh_table_select(file, 2, names, reporter, &columns, error);
  if (status == SH_OK) status = copy_points(&columns, path, &layouts[which], points, error);
  sh_columns_release(&columns);
  if (status != SH_OK || which > SH_TABLE_SUSCEPTIBILITY)
    return status; /* a law averages logarithms */
  sh_samples_merge(points);
  if (which == SH_TABLE_EOS && first_present(file, layouts[which].names) >= FIRST_NAME_OVER_EF)
    for (size_t row = 0; row < points->count; row++) points->y[row] /= points->x[row];
  return SH_OK;
}

static ShStatus load(MPI_Comm comm, const char *path, int which, const ShReporter *reporter,
                     ShTables *tables, ShError *error) {
  char *text = NULL;
  ShTable *file = NULL;
  const bool root = sh_comm_rank(comm) == 0;
  ShStatus status =
      sh_agree(comm, root ? sh_text_read(path, TABLE_BYTES_MAX, &text, error) : SH_OK, error);
  if (status == SH_OK) status = sh_share_text(comm, &text, error);
  if (status == SH_OK) status = sh_table_parse(path, text, reporter, &file, error);
  if (status == SH_OK)
    status = take_points(file, path, which, reporter, &tables->points[which], error);
  if (status == SH_OK)
    (void)snprintf(strchr(tables->checksums, '\0'), 2 * SH_WORD_MAX, "%s: %016" PRIx64 "\n",
                   layouts[which].key, sh_checksum_bytes(0, text, strlen(text)));
  sh_table_destroy(file);
  free(text);
  return sh_agree(comm, status, error);
}

const ShKey *sh_tables_key(const ShParams *params, int which) {
  return sh_key_find(params->table, layouts[which].key);
}

ShStatus sh_tables_load(MPI_Comm comm, const ShParams *params, const ShReporter *reporter,
                        ShTables *tables, ShError *error) {
  if (tables->eos) return SH_OK;
  for (int which = 0; which < SH_TABLES; which++) {
    char path[SH_PATH_MAX];
    sh_key_format(sh_tables_key(params, which), params, path);
    const bool replaced = (which == SH_TABLE_DIFFUSION && params->gas.diffusion_function) ||
                          (which == SH_TABLE_VISCOSITY && params->gas.viscosity_function);
    if (*path == '/' && !replaced) SH_TRY(load(comm, path, which, reporter, tables, error));
  }
  const ShSamples *points = tables->points;
  const ShEosKind kind = points[SH_TABLE_EOS].count              ? SH_EOS_TABLE
                         : strcmp(params->gas.eos, "fermi") == 0 ? SH_EOS_FERMI
                                                                 : SH_EOS_CLASSICAL;
  const ShStatus status = sh_eos_create(kind, points[SH_TABLE_EOS], points[SH_TABLE_SUSCEPTIBILITY],
                                        &tables->eos, error);
  if (status != SH_OK) sh_error_format(error, "gas.eos: %s: %s", params->gas.eos, error->message);
  return sh_agree(comm, status, error);
}

void sh_tables_release(ShTables *tables) {
  sh_eos_destroy(tables->eos);
  for (int which = 0; which < SH_TABLES; which++) free(tables->points[which].x);
  *tables = (ShTables){0};
}
