/* The inference from start to finish. */
#include "config/laws.h"
#include "infer/doubts.h"
#include "infer/law.h"
#include <stdlib.h>

/* The law is given from this share of the coldest row's T/T_F, to this multiple of the hottest's.
 */
static const double law_from = 0.5, law_to = 30;

/* For the progress line: the predictions that a setting takes, roughly. */
enum { PREDICTIONS_OF_TERMS = 35, PREDICTIONS_OF_FREE_LAW = 100 };

/* A drawn curve has this many points for each radian of a mode, within these limits. */
enum { POINTS_A_RADIAN = 6, LEAST_DRAWN = 200, MOST_DRAWN = 4000 };

const char *sh_inference_quantity(const ShInference *inference) {
  return inference->of_viscosity ? "viscosity" : "diffusion";
}

const char *sh_inference_symbol(const ShInference *inference) {
  return inference->of_viscosity ? "eta/n" : "D";
}

const char *sh_inference_term(const ShInference *inference, int term) {
  static const char *const names[2][SH_TERMS] = {{"beta", "beta_t"}, {"alpha", "alpha_t"}};
  return names[inference->of_viscosity][term];
}

double sh_budget_total(const ShBudget *budget) {
  double total = 0;
  for (int key = 0; key < SH_UNCERTAIN_KEYS; key++)
    total = hypot(total, hypot(budget->of[key][SH_COMMON], budget->of[key][SH_OWN]));
  return total;
}

double sh_solution_error(const ShInference *inference, const ShRowSolution *solution) {
  const ShObservations *data = inference->request.data;
  const bool stated = data->has_errors || data->kind == SH_MEASURED_CURVES;
  return solution->value * (stated ? 1 : inference->terms.scatter) / fabs(solution->slope);
}

static void widen(double range[2], double value) {
  range[0] = fmin(range[0], value);
  range[1] = fmax(range[1], value);
}

ShModelError sh_inference_model_error(const ShInference *inference) {
  ShModelError known = {{NAN, NAN}, {NAN, NAN}, true};
  for (const ShRowResult *row = inference->rows;
       row < inference->rows + inference->request.data->count; row++) {
    widen(known.rate_ratio, row->rate_ratio);
    widen(known.diffusion_ratio, row->diffusion_ratio);
    if (row->status == SH_ROW_FOUND && isnan(row->diffusion_ratio)) known.covers_rows = false;
  }
  return known;
}

static void show_progress(void *context) {
  ShInference *inference = context;
  const ShReporter *reporter = inference->request.reporter;
  const double now = MPI_Wtime(), done = (double)++inference->progress.predictions;
  if (!reporter || !reporter->progress || now - inference->progress.last_shown < 0.25) return;
  inference->progress.last_shown = now;
  const double fraction = fmin(done / (double)inference->progress.expected, done / (done + 20));
  reporter->progress(reporter->context,
                     &(ShProgress){NAN, inference->progress.predictions, fraction,
                                   (now - inference->progress.began) * (1 / fraction - 1)});
}

static ShStatus check_request(const ShInference *inference, ShError *error) {
  const ShInferRequest *request = &inference->request;
  const int hold = request->input->infer.hold;
  const char *path = request->data->rows[0].path;
  if (request->data->kind == SH_MEASURED_DAMPINGS && !inference->of_viscosity)
    return sh_bad_input(
        error,
        "%s has dampings, so init.kind must name their mode, such as quadrupole or breathing",
        path);
  if (request->data->kind == SH_MEASURED_RATES && inference->of_viscosity)
    return sh_bad_input(error,
                        "init.kind is a collective mode, so %s needs a column damping_per_s, or "
                        "curves named by --x and --y",
                        path);
  if (request->data->kind != SH_MEASURED_CURVES &&
      (request->freedom.offset || request->freedom.origin))
    return sh_bad_input(error,
                        "--free-offset and --free-origin are for curves, named by --x and --y");
  if (request->freedom.pace &&
      !(inference->of_viscosity && request->data->kind == SH_MEASURED_CURVES))
    return sh_bad_input(error, "--free-frequency is for the curves of a collective mode");
  if (hold != SH_HOLD_NEITHER && (hold >= SH_HOLD_ALPHA) != inference->of_viscosity)
    return sh_bad_input(error, "infer.hold must be %s or %s for this init.kind",
                        sh_inference_term(inference, SH_CONSTANT_TERM),
                        sh_inference_term(inference, SH_KINETIC_TERM));
  return SH_OK;
}

static size_t curve_doubles(ShRow row) {
  return 2 * row.data->shot_count + row.curve->drawn_count;
}

static ShStatus allocate_curve(ShRow row, ShError *error) {
  const double phase = row.cloud->is_mode ? 1e-3 * row.cloud->until_ms * row.cloud->at.omega : 0;
  row.curve->drawn_count = (size_t)fmin(fmax(POINTS_A_RADIAN * phase, LEAST_DRAWN), MOST_DRAWN);
  row.curve->direction = calloc(curve_doubles(row), sizeof(double));
  if (!row.curve->direction) return sh_fail(error, "out of memory");
  row.curve->at_shots = row.curve->direction + row.data->shot_count;
  row.curve->drawn = row.curve->at_shots + row.data->shot_count;
  return SH_OK;
}

/* Every setting is checked before any is solved. What the gas warns of, it does at the ends of the
 * range of T/T_F, so only those two speak. */
static ShStatus create_settings(ShInference *inference, int ends[2], ShError *error) {
  const ShObservations *data = inference->request.data;
  ShCase *cases = inference->cases = calloc((size_t)data->setting_count, sizeof *cases);
  inference->rows = calloc((size_t)data->count, sizeof *inference->rows);
  inference->curves = calloc((size_t)data->count, sizeof *inference->curves);
  if (!cases || !inference->rows || !inference->curves) return sh_fail(error, "out of memory");
  SH_TRY(check_request(inference, error));
  for (int i = 0; i < data->setting_count; i++) {
    SH_TRY(sh_setting_create(inference, i, NULL, error));
    if (cases[i].at.t_over_tf < cases[ends[0]].at.t_over_tf) ends[0] = i;
    if (cases[i].at.t_over_tf > cases[ends[1]].at.t_over_tf) ends[1] = i;
  }
  for (int end = 0; end < (ends[0] == ends[1] ? 1 : 2); end++)
    SH_TRY(sh_setting_create(inference, ends[end], inference->request.reporter, error));
  const bool is_free = inference->request.input->infer.law == SH_LAW_FREE;
  for (int i = 0; i < data->setting_count; i++) {
    cases[i].on_prediction = show_progress;
    cases[i].context = inference;
    if (sh_setting_is_here(inference, i))
      inference->progress.expected += PREDICTIONS_OF_TERMS + is_free * PREDICTIONS_OF_FREE_LAW;
    if (data->kind == SH_MEASURED_CURVES)
      SH_TRY(allocate_curve(sh_inference_row(inference, i), error));
  }
  return SH_OK;
}

/* The law is also given below the coldest centre, so kinetic theory is taken from a colder cloud,
 * with the same scattering length and temperature. */
static ShStatus lay_out_law(ShInference *inference, const int ends[2], ShError *error) {
  ShCase colder = inference->cases[ends[0]];
  ShProblem problem = *colder.forward.posed.problem;
  ShLawTable table;
  const double first = law_from * colder.at.t_over_tf,
               last = law_to * inference->cases[ends[1]].at.t_over_tf;
  if (colder.kinetic_table) {
    problem.cloud.t_over_tf = colder.at.t_over_tf = first;
    problem.cloud.inverse_kfa *= sqrt(law_from);
    colder.kinetic_table = &table;
    SH_TRY(sh_laws_kinetic_theory(&problem, inference->of_viscosity, &table, error));
  }
  for (int i = 0; i < SH_LAW_POINTS; i++) {
    const double t_over_tf = first * pow(last / first, i / (SH_LAW_POINTS - 1.0));
    inference->law[i] =
        (ShLawPoint){t_over_tf, NAN, NAN, NAN, sh_case_kinetic_at(&colder, t_over_tf)};
  }
  return SH_OK;
}

static ShStatus solve_rows(ShInference *inference, ShError *error) {
  const ShObservations *data = inference->request.data;
  MPI_Comm comm = inference->request.comm;
  ShStatus status = SH_OK;
  for (int i = 0; status == SH_OK && i < data->setting_count; i++)
    if (sh_setting_is_here(inference, i)) status = sh_setting_solve(inference, i, error);
  SH_TRY(sh_agree(comm, status, error));
  for (int i = 0; i < data->count; i++) {
    const ShRow row = sh_inference_row(inference, i);
    const int owner = row.data->measured.setting % sh_comm_size(comm);
    MPI_Bcast(row.result, sizeof *row.result, MPI_BYTE, owner, comm);
    if (row.data->shots)
      MPI_Bcast(row.curve->direction, (int)curve_doubles(row), MPI_DOUBLE, owner, comm);
  }
  return SH_OK;
}

ShStatus sh_infer(ShInferRequest request, ShInference *inference, ShError *error) {
  const double now = MPI_Wtime();
  *inference =
      (ShInference){request, sh_start_kinds[request.input->init.kind].family == SH_STARTS_MODE,
                    .progress = {now, now}};
  int ends[2] = {0, 0};
  SH_TRY(sh_agree(request.comm, create_settings(inference, ends, error), error));
  SH_TRY(sh_agree(request.comm, lay_out_law(inference, ends, error), error));
  SH_TRY(solve_rows(inference, error));
  sh_doubts_of_rows(inference);
  SH_TRY(sh_law_fit_terms(inference, error));
  if (request.input->infer.law == SH_LAW_FREE) SH_TRY(sh_law_fit_free(inference, error));
  sh_doubts_of_law(inference);
  for (int i = 0; i < request.data->setting_count; i++)
    sh_forward_forget(&inference->cases[i].forward);
  return SH_OK;
}

void sh_inference_release(ShInference *inference) {
  const ShObservations *data = inference->request.data;
  for (int i = 0; inference->cases && i < data->setting_count; i++)
    sh_case_release(&inference->cases[i]);
  for (int i = 0; inference->curves && i < data->count; i++) free(inference->curves[i].direction);
  free(inference->cases);
  free(inference->rows);
  free(inference->curves);
}
