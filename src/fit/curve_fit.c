/* The fit of a measured curve. If it is poor, other options are tried in silence, so that the
 * warning can name one that works. */
#include "fit/curve.h"
#include "fit/fit_parts.h"
#include "fit/shots.h"
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Trials must stay quick. Their cost grows with the points, and for an oscillation with the periods
 * that uneven sampling lets it search. --robust takes a dozen fits. */
enum {
  TRIED_POINTS_MAX = 3000,
  TRIED_PERIODS_MAX = 1500,
  ROBUST_PERIODS_MAX = 300,
  BOTH_POINTS_MAX = 400
};

enum { LINES_LISTED = 8, REMEDY_MAX = 256 };

/* A shot is worth a warning that nobody asked for once it is this many times too far. */
static const double GLARING = 2;

typedef struct {
  char text[16 * LINES_LISTED];
} Lines;

static Lines list_lines(const ShPoint *points, size_t count) {
  Lines lines;
  size_t used = (size_t)snprintf(lines.text, sizeof lines.text, "line%s", count > 1 ? "s" : "");
  for (size_t i = 0; i < count && i < LINES_LISTED; i++)
    used += (size_t)snprintf(lines.text + used, sizeof lines.text - used, "%s %d", i ? "," : "",
                             (int)points[i].line);
  if (count > LINES_LISTED) (void)snprintf(lines.text + used, sizeof lines.text - used, ", ...");
  return lines;
}

/* Makes the curve's sorted points those to fit. `*excess` is that of ShGoodShots. */
static ShStatus prepare(ShMeasuredCurve *curve, ShFitOptions options, double *excess,
                        ShError *error) {
  ShGoodShots good = {curve->count};
  if (options.robust)
    SH_TRY(sh_shots_find_good(options.model, curve->points, curve->count, &good, error));
  curve->rejected = curve->points + good.count;
  curve->rejected_count = curve->count - good.count;
  curve->count = good.count;
  curve->averaged = options.repeats;
  *excess = good.excess;
  return options.repeats ? sh_shots_average(curve->points, &curve->count, error) : SH_OK;
}

typedef struct {
  bool works;   /* the fit describes the data, and leaves no doubt about its rate */
  bool still;   /* the model oscillates, but the fit shows under a period and a half */
  bool exact;   /* it leaves under a hundredth of the data's spread */
  double noise; /* what it leaves, for each degree of freedom */
  double excess;
  size_t failed;
  Lines lines; /* of the failed shots */
} Trial;

static Trial try_options(const ShMeasuredCurve *curve, ShFitOptions options) {
  Trial trial = {.noise = INFINITY};
  ShMeasuredCurve copy = *curve;
  ShFit fit;
  ShError ignored; /* an option that cannot be tried is no remedy */
  copy.points = malloc(curve->count * sizeof *copy.points);
  if (!copy.points) return trial;
  memcpy(copy.points, curve->points, curve->count * sizeof *copy.points);
  if (prepare(&copy, options, &trial.excess, &ignored) == SH_OK &&
      sh_fit(options.model, copy.points, copy.count, NULL, &fit, &ignored) == SH_OK &&
      fit.degrees_of_freedom > 1) {
    trial.works = fit.describes_data && fit.error[SH_FIT_RATE] < fabs(fit.value[SH_FIT_RATE]);
    trial.noise = fit.rms_residual * sqrt((double)copy.count / (double)fit.degrees_of_freedom);
    const double span = copy.points[copy.count - 1].x - copy.points[0].x;
    trial.still =
        sh_fit_forms[options.model].oscillates && fit.value[SH_FIT_OMEGA] * span < 3 * M_PI;
    trial.exact = fit.r_squared > 0.9999;
    trial.failed = copy.rejected_count;
    trial.lines = list_lines(copy.rejected, copy.rejected_count);
  }
  free(copy.points);
  return trial;
}

static bool is_quick(const ShMeasuredCurve *curve, ShFitOptions options) {
  if (!sh_fit_forms[options.model].oscillates) return true;
  return sh_points_most_periods(curve->points, curve->count) <=
         (options.robust ? ROBUST_PERIODS_MAX : TRIED_PERIODS_MAX);
}

/* The models that add something to `model`, the simplest first, up to SH_FIT_MODELS. */
static const ShFitModel *richer_models(ShFitModel model) {
  static const ShFitModel DECAYS[] = {SH_FIT_EXP_OFFSET,   SH_FIT_DAMPED,    SH_FIT_TWO_EXP,
                                      SH_FIT_DAMPED_DRIFT, SH_FIT_TWO_MODES, SH_FIT_MODELS};
  static const ShFitModel MODES[] = {SH_FIT_DAMPED_DRIFT, SH_FIT_TWO_MODES, SH_FIT_MODELS};
  static const ShFitModel SUMS[] = {SH_FIT_THREE_EXP, SH_FIT_MODELS};
  if (sh_fit_forms[model].oscillates) return MODES;
  return sh_fit_forms[model].terms > 1 ? SUMS : DECAYS;
}

static const char *what_it_adds(ShFitModel model) {
  static const char *const ADDS[SH_FIT_MODELS] = {[SH_FIT_EXP_OFFSET] = "an offset",
                                                  [SH_FIT_DAMPED] = "an oscillation",
                                                  [SH_FIT_DAMPED_DRIFT] = "a drifting baseline",
                                                  [SH_FIT_TWO_MODES] = "a second mode",
                                                  [SH_FIT_TWO_EXP] = "a second exponential",
                                                  [SH_FIT_THREE_EXP] = "a third exponential"};
  return ADDS[model];
}

/* The simplest richer model that works, unless a later one leaves much less. Failing that, one that
 * at least halves the `noise`. SH_FIT_MODELS if there is none. */
static ShFitModel find_model(const ShMeasuredCurve *curve, ShFitOptions options, double noise,
                             Trial *best) {
  const ShFitModel asked = options.model;
  ShFitModel found = SH_FIT_MODELS;
  *best = (Trial){.noise = noise};
  for (const ShFitModel *model = richer_models(asked); *model != SH_FIT_MODELS; model++) {
    options.model = *model;
    /* Among failed shots only one step up from the user's model is tried. */
    const bool far = *model > SH_FIT_DAMPED && !sh_fit_forms[asked].oscillates;
    if (*model == asked || (options.robust && far) || !is_quick(curve, options)) continue;
    const Trial trial = try_options(curve, options);
    if (trial.still) continue;
    const bool first_to_work = trial.works && !best->works && trial.noise < best->noise;
    if (first_to_work || (trial.noise < best->noise / 2 && trial.works >= best->works))
      *best = trial, found = *model;
  }
  return found;
}

/* `sifted` is the trial with --robust, if the user did not ask for that. */
static void find_remedy(const ShMeasuredCurve *curve, ShFitOptions options, const Trial *plain,
                        const Trial *sifted, char remedy[REMEDY_MAX]) {
  const bool glaring = sifted->excess > GLARING;
  Trial trial = *sifted;
  ShFitModel model = SH_FIT_MODELS;
  if (!glaring || !sifted->works) model = find_model(curve, options, plain->noise, &trial);
  /* Failed shots can hide a drift, and a drift them. */
  if (!trial.works && !options.robust && curve->count <= BOTH_POINTS_MAX) {
    Trial both;
    options.robust = true;
    const ShFitModel other =
        find_model(curve, options, glaring ? sifted->noise : plain->noise, &both);
    if (other != SH_FIT_MODELS && both.excess > GLARING)
      model = other, trial = both;
    else if (model == SH_FIT_MODELS)
      trial = *sifted;
    options.robust = false;
  }
  const bool failed =
      !options.robust && (trial.excess > GLARING || (trial.failed > 0 && trial.works));
  int used = 0;
  if (model != SH_FIT_MODELS)
    used = snprintf(remedy, REMEDY_MAX, "--model %s, which allows for %s, %s%s",
                    sh_fit_forms[model].name, what_it_adds(model),
                    trial.works ? "describes them" : "comes closer", failed ? " once " : "");
  if (failed)
    (void)snprintf(remedy + used, REMEDY_MAX - (size_t)used,
                   "--robust leaves out the failed shot%s on %s", trial.failed > 1 ? "s" : "",
                   trial.lines.text);
}

/* A mode that is sampled only a few times a period can pass for noise beside a slower one. */
static void find_hidden_mode(const ShMeasuredCurve *curve, ShFitOptions options, const Trial *plain,
                             char remedy[REMEDY_MAX]) {
  enum { POINTS_MIN = 30 }; /* fewer are easily halved by chance */
  if (!sh_fit_forms[options.model].oscillates || curve->count < POINTS_MIN || plain->exact) return;
  Trial trial;
  const ShFitModel model = find_model(curve, options, plain->noise / 2, &trial);
  if (model != SH_FIT_MODELS && trial.works)
    (void)snprintf(remedy, REMEDY_MAX, "--model %s, which allows for %s, leaves %.2g times less",
                   sh_fit_forms[model].name, what_it_adds(model), plain->noise / trial.noise);
}

static void note_repeats(const ShMeasuredCurve *curve, const ShReporter *reporter) {
  const size_t distinct = sh_shots_count_distinct(curve->points, curve->count);
  if (isnan(curve->points[0].error) && curve->count >= 2 * distinct)
    sh_note(reporter,
            "the %zu shots are at %zu different x; --error repeats would take errors from "
            "their scatter",
            curve->count, distinct);
}

ShStatus sh_curve_fit(ShMeasuredCurve *curve, ShFitOptions options, const ShReporter *reporter,
                      ShFit *fit, ShError *error) {
  char remedy[REMEDY_MAX] = "";
  Trial sifted = {.noise = INFINITY};
  const ShFitOptions robustly = {options.model, true, options.repeats};
  sh_points_sort(curve->points, curve->count);
  if (curve->count > 1 && curve->count <= TRIED_POINTS_MAX && is_quick(curve, options)) {
    const Trial plain = try_options(curve, options);
    if (!options.robust && is_quick(curve, robustly)) sifted = try_options(curve, robustly);
    if (!plain.works && isfinite(plain.noise)) find_remedy(curve, options, &plain, &sifted, remedy);
    if (plain.works && sifted.excess <= GLARING) find_hidden_mode(curve, options, &plain, remedy);
  }
  double excess;
  SH_TRY(prepare(curve, options, &excess, error));
  SH_TRY(sh_fit_with_remedy(options.model, curve->points, curve->count, *remedy ? remedy : NULL,
                            reporter, fit, error));
  if (options.robust && curve->rejected_count == 0)
    sh_note(reporter, "--robust found no failed shot");
  if (curve->rejected_count > 0)
    sh_note(reporter, "left out %zu failed shot%s, on %s", curve->rejected_count,
            curve->rejected_count > 1 ? "s" : "",
            list_lines(curve->rejected, curve->rejected_count).text);
  if (fit->describes_data && *remedy)
    sh_warn(reporter, "the model may not suit the data; %s", remedy);
  else if (fit->describes_data && sifted.excess > GLARING)
    sh_warn(reporter, "some shots lie far from the curve of the others; --robust leaves out %s",
            sifted.lines.text);
  note_repeats(curve, reporter);
  return SH_OK;
}
