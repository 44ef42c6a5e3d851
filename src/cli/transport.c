/* spinhydro transport */
#include "base/json.h"
#include "cli/result.h"
#include "physics/uniform_gas.h"
#include "store/save.h"
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { TRANSPORT_FORMAT = 1, POINTS_PER_DECADE = 12, POINTS_MAX = 2000 };
enum { RANGE, POINTS, TABLE, OUTPUT };

/* The default reaches the far corona of any trapped cloud, so that a run need not extrapolate. */
static const double usual_range[2] = {0.05, 1e4};
static const double widest_range[2] = {1e-3, 1e6};

static const char *const columns[] = {"t_over_tf", "diffusion", "viscosity", "conductivity",
                                      "inverse_kfa"};

typedef struct {
  double range[2];
  int points; /* 0 for one T/T_F alone */
  const char *table_path, *json_path;
} Request;

static ShStatus parse_range(const char *text, double range[2], ShError *error) {
  char *end = NULL;
  range[0] = strtod(text, &end);
  range[1] = *end == ':' ? strtod(end + 1, &end) : NAN;
  if (!*end && widest_range[0] <= range[0] && range[0] < range[1] && range[1] <= widest_range[1])
    return SH_OK;
  return sh_bad_input(error,
                      "--range %s: expected two rising values of T/T_F from %g to %g, as in 0.1:10",
                      text, widest_range[0], widest_range[1]);
}

static ShStatus parse_request(const char *const *options, Request *request, ShError *error) {
  *request = (Request){{usual_range[0], usual_range[1]}, 0, options[TABLE], options[OUTPUT]};
  const char *suffix = options[OUTPUT] ? strrchr(options[OUTPUT], '.') : NULL;
  if (suffix && strcasecmp(suffix, ".csv") == 0 && !options[TABLE]) {
    request->table_path = options[OUTPUT];
    request->json_path = NULL;
  }
  if (request->table_path) SH_TRY(sh_save_check(request->table_path, error));
  if (options[RANGE]) SH_TRY(parse_range(options[RANGE], request->range, error));
  if (options[RANGE] || options[TABLE] || options[OUTPUT])
    request->points =
        1 + (int)ceil(POINTS_PER_DECADE * log10(request->range[1] / request->range[0]));
  if (!options[POINTS]) return SH_OK;
  char *end = NULL;
  const long points = strtol(options[POINTS], &end, 10);
  if (*end || points < 2 || points > POINTS_MAX)
    return sh_bad_input(error, "--points %s: expected a whole number from 2 to %d", options[POINTS],
                        POINTS_MAX);
  request->points = (int)points;
  return SH_OK;
}

static void put_coefficients(json_t *object, const ShCloud *cloud, double t_over_tf,
                             double inverse_kfa) {
  const ShUniformTransport gas =
      sh_uniform_transport(sh_eos_kind(cloud->eos) != SH_EOS_CLASSICAL, t_over_tf, inverse_kfa);
  sh_json_put(object, "t_over_tf", t_over_tf);
  sh_json_put(object, "inverse_kfa", inverse_kfa);
  sh_json_put(object, "diffusion", gas.diffusion / sh_eos_pairing_factor(cloud->eos, t_over_tf));
  sh_json_put(object, "viscosity", gas.viscosity);
  sh_json_put(object, "conductivity", gas.conductivity);
}

/* With the lab keys the rows are the places in that cloud, which share T and a. k_F then falls as
 * T/T_F rises. Otherwise they share 1 / (k_F a). */
static json_t *list_rows(const ShProblem *problem, const Request *request) {
  const ShCloud *cloud = &problem->cloud;
  json_t *rows = json_array();
  for (int i = 0; i < request->points; i++) {
    const double share = i / (request->points - 1.0);
    const double t_over_tf = pow(request->range[0], 1 - share) * pow(request->range[1], share);
    const double inverse_kfa =
        cloud->inverse_kfa * (problem->lab.active ? sqrt(t_over_tf / cloud->t_over_tf) : 1);
    const ShUniformTransport classical = sh_uniform_transport(false, t_over_tf, inverse_kfa);
    json_t *row = json_object();
    put_coefficients(row, cloud, t_over_tf, inverse_kfa);
    sh_json_put(row, "classical_diffusion", classical.diffusion);
    sh_json_put(row, "classical_viscosity", classical.viscosity);
    sh_json_put(row, "classical_conductivity", classical.conductivity);
    (void)json_array_append_new(rows, row);
  }
  return rows;
}

static void print_table(FILE *file, const void *rows) {
  (void)fprintf(file,
                "# spinhydro transport, format %d: D in hbar/m; viscosity in hbar n; conductivity "
                "in hbar k_B n/m\n",
                TRANSPORT_FORMAT);
  for (int c = 0; c < SH_COUNT(columns); c++)
    (void)fprintf(file, "%s%c", columns[c], c + 1 < SH_COUNT(columns) ? ',' : '\n');
  for (size_t row = 0; row < json_array_size(rows); row++)
    for (int c = 0; c < SH_COUNT(columns); c++)
      (void)fprintf(file, "%.8g%c", sh_json_get(json_array_get(rows, row), columns[c]),
                    c + 1 < SH_COUNT(columns) ? ',' : '\n');
}

static void print_result(const ShInvocation *invocation, const Request *request,
                         const json_t *object) {
  const json_t *rows = json_object_get(object, "rows");
  const size_t count = json_array_size(rows);
  if (request->table_path || request->json_path) {
    sh_cli_print(invocation, "%zu rows, from T/T_F = %g to %g\n", count, request->range[0],
                 request->range[1]);
    if (request->table_path) sh_cli_print(invocation, "table           %s\n", request->table_path);
    if (request->json_path)
      sh_cli_print(invocation, "result          %s, which `spinhydro plot` draws\n",
                   request->json_path);
    return;
  }
  sh_cli_print(invocation, "%-12s %-12s %-12s %-14s %s\n", "T/T_F", "1/(k_F a)", "D m/hbar",
               "eta/(hbar n)", "kappa m/(hbar k_B n)");
  for (size_t i = 0; i < (rows ? count : 1); i++) {
    const json_t *row = rows ? json_array_get(rows, i) : object;
    sh_cli_print(invocation, "%-12.5g %-12.4g %-12.5g %-14.5g %.5g\n",
                 sh_json_get(row, "t_over_tf"), sh_json_get(row, "inverse_kfa"),
                 sh_json_get(row, "diffusion"), sh_json_get(row, "viscosity"),
                 sh_json_get(row, "conductivity"));
  }
}

static void remark(const ShProblem *problem, const Request *request, const ShReporter *reporter) {
  const ShCloud *cloud = &problem->cloud;
  const double coldest = request->points ? request->range[0] : cloud->t_over_tf;
  if (coldest >= 1) return;
  if (sh_eos_kind(cloud->eos) == SH_EOS_CLASSICAL)
    sh_warn(reporter,
            "a classical gas is used down to T/T_F = %.3g: gas.eos=fermi adds Pauli blocking",
            coldest);
  else if (fabs(cloud->inverse_kfa) < 1)
    sh_note(reporter, "below T_F and near the resonance this is only a guide: it leaves out "
                      "pairing, the superfluid, and the medium's effect on scattering");
}

static ShStatus report(const ShResult *result, const Request *request, const ShProblem *problem,
                       ShError *error) {
  const ShInvocation *invocation = result->invocation;
  remark(problem, request, &result->warnings.reporter);
  json_t *object = json_pack("{ss si so}", "format", "spinhydro transport", "format_version",
                             TRANSPORT_FORMAT, "eos", sh_json_text(problem->keys.gas.eos));
  if (!object) return sh_fail(error, "out of memory");
  put_coefficients(object, &problem->cloud, problem->cloud.t_over_tf, problem->cloud.inverse_kfa);
  if (request->points) (void)json_object_set_new(object, "rows", list_rows(problem, request));
  ShStatus status = SH_OK;
  if (request->table_path && sh_comm_rank(invocation->comm) == 0)
    status = sh_save(request->table_path, print_table, json_object_get(object, "rows"),
                     invocation->reporter, error);
  if (status == SH_OK) sh_result_print(result, object);
  if (status == SH_OK) status = sh_result_save(result, object, error);
  if (status == SH_OK) print_result(invocation, request, object);
  json_decref(object);
  return status;
}

/* The problem's own warnings are about a trapped cloud, so only those of the tables are shown. */
static ShStatus compute(const ShResult *result, const Request *request, ShError *error) {
  const ShInvocation *invocation = result->invocation;
  ShParams *params = NULL;
  ShTables tables = {0};
  ShProblem *problem = NULL;
  SH_TRY(sh_cli_read_params(invocation, &params, error));
  ShStatus status =
      sh_tables_load(invocation->comm, params, &result->warnings.reporter, &tables, error);
  if (status == SH_OK) status = sh_problem_create(params, &tables, false, NULL, &problem, error);
  if (status == SH_OK) status = report(result, request, problem, error);
  free(problem);
  sh_tables_release(&tables);
  sh_params_destroy(params);
  return status;
}

static ShStatus execute(const ShInvocation *invocation, ShError *error) {
  Request request;
  SH_TRY(sh_agree(invocation->comm, parse_request(invocation->options, &request, error), error));
  ShResult result;
  ShStatus status = sh_result_begin(invocation, request.json_path, &result, error);
  if (status == SH_OK) status = compute(&result, &request, error);
  sh_result_release(&result);
  return status;
}

const ShCommand sh_transport_command = {
    .name = "transport",
    .help = "D, viscosity and heat conduction of the uniform gas, by kinetic theory",
    .takes_keys = true,
    .options = {[RANGE] = {"--range", NULL, "LOW:HIGH", "a table over these T/T_F; 0.05:10000"},
                [POINTS] = {"--points", NULL, "N", "its rows; 12 to a decade"},
                [TABLE] = {"--table", NULL, "FILE.csv",
                           "write it for gas.diffusion_table and gas.viscosity_table"},
                [OUTPUT] = {"--output", "-o", "FILE.json", "save it for `spinhydro plot`"}},
    .execute = execute};
