#include "infer/doubts.h"

#include "infer/row.h"
#include <string.h>

static const double unlikely_law = 3e-3, unlikely_curve = 1e-3; /* chances */
static const double negligible_misfit = 3e-3; /* rms residual, over the curve's size */
static const double insensitive = 0.25;       /* d ln rate / d ln value */
static const double most_scatter = 0.25;      /* of ln rate */
static const double other_shape = 0.3;        /* in the logarithm of the value at the centre */
static const double frequency_mismatch = 0.03;
static const double trap_limited = 0.05; /* the error from the trap's frequencies, over the value */

/* Where linear response ends, from docs/dsmc.md. This is each spin's displacement over l_z at which
 * D comes out 2% off. */
static const double largest_shift = 0.18;
/* The same for a width's relative swing. The largest holds once the second order is allowed for. */
static const double bias_per_swing = 2, small_swing = 0.02, large_swing = 0.1, largest_swing = 0.15;

#define WARN(row, format, ...)                                                                     \
  sh_warn(inference->request.reporter, "%s:%ld: " format, (row).data->path,                        \
          (row).data->measured.line, __VA_ARGS__)

bool sh_curve_is_described(const ShInference *inference, int index) {
  const ShRow row = sh_inference_row(inference, index);
  double squares = 0;
  for (size_t i = 0; i < row.data->shot_count; i++)
    squares += pow(row.curve->at_shots[i] - row.data->shots[i].y, 2);
  return row.result->chance > unlikely_curve ||
         sqrt(squares / (double)row.data->shot_count) < negligible_misfit * row.result->swing;
}

static void explain_missing(const ShInference *inference, ShRow row) {
  const char *symbol = sh_inference_symbol(inference),
             *noun = row.cloud->is_mode ? "damping" : "rate";
  if (row.data->shots)
    WARN(row,
         "this curve does not fix %s, and is left out: %s. Check that the hold times are in ms, or "
         "have their unit in the column's name",
         symbol,
         row.cloud->is_mode
             ? "it shows no damped oscillation at the frequency that init.kind and the trap give"
         : row.result->status == SH_ROW_TOO_FAST
             ? "it falls faster than the shots or the model can follow"
             : "it hardly falls, so hold for longer");
  else if (isnan(row.result->rate_limit))
    WARN(row, "no %s can give a %s of %g /s, so the row is left out of the fit", symbol, noun,
         row.data->measured.rate);
  else
    WARN(row,
         "no %s can give a %s of %g /s, so the row is left out of the fit; the %s that %s reaches "
         "here is %.4g /s",
         symbol, noun, row.data->measured.rate,
         row.result->status == SH_ROW_TOO_FAST ? "fastest" : "slowest",
         inference->request.model->name, row.result->rate_limit);
}

static const char *likely_cause(const ShInference *inference, ShRow row) {
  if (row.cloud->is_mode)
    return row.freedom.pace ? "Check init.kind and the trap's frequencies. "
                            : "Check init.kind. If the trap's frequencies may be off, to which a "
                              "mode is very sensitive, add --free-frequency. ";
  return strstr(inference->request.data->y.name, "width")
             ? "For a width, name its mode, as in init.kind=quadrupole. "
             : "If the clouds bounce, leave out the early shots, or lower the amplitude. ";
}

static void doubt_shape(const ShInference *inference, ShRow row, int index) {
  if (sh_curve_is_described(inference, index)) return;
  WARN(row,
       "the model's curve does not describe these shots (p = %.1g), so %s and its error are not to "
       "be trusted. %s%s%s%sLook at the residuals, with -o FILE.json and `spinhydro plot`",
       row.result->chance, sh_inference_symbol(inference), likely_cause(inference, row),
       row.freedom.offset ? "" : "If the signal does not fall to 0, add --free-offset. ",
       row.freedom.origin ? ""
                          : "If the motion does not begin at a hold time of 0, add --free-origin. ",
       inference->request.data->has_errors ? "The stated errors may also be too small. " : "");
}

/* A mode's phase tells its viscosity only as well as the trap's frequencies are known. */
static void doubt_pace(const ShInference *inference, ShRow row) {
  const ShRowResult *result = row.result;
  if (row.freedom.pace && fabs(result->match.pace - 1) > 0.999 * SH_PACE_REACH)
    WARN(row,
         "--free-frequency has ended at its limit, %+.0f%%: check init.kind and the trap's "
         "frequencies",
         100 * (result->match.pace - 1));
  double from_trap = 0;
  for (int key = 0; key < SH_UNCERTAIN_KEYS; key++)
    if (strstr(sh_uncertain_keys[key], "_hz"))
      from_trap = hypot(from_trap,
                        hypot(result->budget.of[key][SH_COMMON], result->budget.of[key][SH_OWN]));
  if (!row.freedom.pace && from_trap > trap_limited * result->best.value &&
      from_trap > 2 * sh_solution_error(inference, &result->best))
    sh_note(inference->request.reporter,
            "%s:%ld: the errors of the trap's frequencies move eta/n by %.0f%%: with "
            "--free-frequency it rests on the damping instead",
            row.data->path, row.data->measured.line, 100 * from_trap / result->best.value);
}

/* A width's largest change over its mean, or 0 if the row is no curve of a single width. */
static double relative_swing(ShRow row) {
  const char *observable = row.cloud->forward.posed.problem->start.kind->observable;
  const double swing = row.result->swing / fabs(row.result->match.offset);
  const bool is_width =
      row.data->shots && swing < 1 && strncmp(observable, "width", strlen("width")) == 0;
  return is_width ? swing : 0;
}

/* To second order, a kick also makes the cloud breathe. That shifts the phase of a breathing or
 * axial mode, and adds the same to a quadrupole's two widths. NULL if it has been allowed for. */
static const char *cure_of_swing(ShRow row) {
  if (strcmp(row.cloud->forward.posed.problem->start.kind->name, "quadrupole") == 0)
    return "fit the difference of the two radial widths, as in --y width_x,width_y";
  return row.freedom.origin ? NULL : "add --free-origin, which absorbs most of that";
}

static void doubt_swing(const ShInference *inference, ShRow row, bool *noted) {
  const double swing = relative_swing(row);
  const char *cure = cure_of_swing(row);
  if (swing > (cure ? large_swing : largest_swing)) {
    WARN(row,
         "the width swings by %.0f%%, too much for linear response: excite the mode more gently, "
         "or %s",
         100 * swing, cure ? cure : "leave out the early shots");
  } else if (cure && swing > small_swing && !*noted) {
    sh_note(inference->request.reporter,
            "%s:%ld: a width that swings by %.0f%% is not quite linear, which can move eta/n by up "
            "to %.0f%%: %s",
            row.data->path, row.data->measured.line, 100 * swing, 100 * bias_per_swing * swing,
            cure);
    *noted = true;
  }
}

/* A separation is 2 z0. Its unit has to be known, or else the input has to give the shift. */
static void doubt_shift(const ShInference *inference, ShRow row) {
  const ShProblem *problem = row.cloud->forward.posed.problem;
  const ShUnit unit = inference->request.data->y.unit;
  double shift = 0;
  if (row.data->shots && unit.dimension == SH_LENGTH)
    shift = sh_unit_convert(row.result->swing, unit, sh_unit_read("um")) / 2 /
            row.cloud->at.axial_radius_um;
  else if (problem->start.kind->rigid && (sh_params_given(&problem->keys, "init.z0") ||
                                          sh_params_given(&problem->keys, "lab.z0_um")))
    shift = fabs(problem->start.z0) / sh_cloud_radius(&problem->cloud, SH_Z);
  if (shift > largest_shift)
    WARN(row,
         "each spin starts %.2g cloud radii (l_z) from the centre, too far for linear response: "
         "beyond an amplitude of %.2g, D is biased by over 2%%. Separate the spins less, or keep "
         "only the later shots; model.kind = dsmc can simulate the whole collision",
         shift, largest_shift);
}

static void doubt_mode(const ShInference *inference, ShRow row) {
  const ShRowSolution *best = &row.result->best, *other = &row.result->other;
  const double measured = row.data->measured.frequency, miss = fabs(best->frequency_hz - measured);
  if (!isnan(other->value))
    WARN(row,
         "two viscosities fit: eta/n = %.3g, where the mode has %.5g Hz, and %.3g, where it has "
         "%.5g Hz. %s",
         best->value, best->frequency_hz, other->value, other->frequency_hz,
         row.data->shots   ? "More shots would decide"
         : isnan(measured) ? "A column frequency_hz would decide"
                           : "The frequency's error is too large to decide");
  if (miss > fmax(frequency_mismatch * measured, 3 * row.data->measured.frequency_error))
    WARN(row,
         "the mode was measured at %.5g Hz, but with this damping the model has %.5g Hz: check "
         "init.kind and the trap's frequencies",
         measured, best->frequency_hz);
}

static void doubt_sensitivity(const ShInference *inference, ShRow row) {
  const ShRowSolution *best = &row.result->best;
  const char *symbol = sh_inference_symbol(inference);
  if (row.data->shots ? best->slope < 1 / 0.3 : fabs(best->sensitivity) < insensitive)
    WARN(row,
         "in %s the %s hardly depends on %s here (d ln rate / d ln %s = %.2g), so %s may be much "
         "further off than its error suggests",
         inference->request.model->name,
         row.data->shots      ? "curve, beside its noise,"
         : row.cloud->is_mode ? "damping"
                              : "rate",
         symbol, symbol, best->sensitivity, symbol);
  else if (!row.cloud->is_mode && row.data->measured.rate > row.cloud->at.omega / 2)
    WARN(row,
         "the rate is %.2g times omega_z, where the spins slosh instead of diffusing: the decay is "
         "no exponential, so check the rate's unit and window",
         row.data->measured.rate / row.cloud->at.omega);
}

void sh_doubts_of_rows(const ShInference *inference) {
  bool swing_noted = false;
  for (int i = 0; i < inference->request.data->count; i++) {
    const ShRow row = sh_inference_row(inference, i);
    if (row.result->status != SH_ROW_FOUND) {
      explain_missing(inference, row);
      continue;
    }
    if (*row.result->model_warning)
      sh_warn(inference->request.reporter, "%s", row.result->model_warning);
    if (row.data->shots) doubt_shape(inference, row, i);
    if (row.cloud->is_mode) {
      doubt_mode(inference, row);
      if (row.data->shots) doubt_pace(inference, row);
      doubt_swing(inference, row, &swing_noted);
    } else {
      doubt_shift(inference, row);
    }
    doubt_sensitivity(inference, row);
  }
}

/* The corona carries much of the current, so the value at the centre depends on the law's shape. */
static void compare_shapes(const ShInference *inference) {
  for (int i = 0; i < inference->request.data->count; i++) {
    const ShRow row = sh_inference_row(inference, i);
    const ShRowSolution *best = &row.result->best;
    const double at_fitted_rate =
        best->value * pow(row.result->fitted_rate / best->rate, 1 / best->sensitivity);
    if (!(fabs(log(row.result->fitted_value / at_fitted_rate)) > other_shape) ||
        fabs(best->sensitivity) < insensitive || !isnan(row.result->other.value))
      continue;
    sh_note(inference->request.reporter,
            "%s: on line %ld, %s is %.3g with the input's law and %.3g with the fitted one, which "
            "has another shape: quote the fitted law, or give it as lab.%s and lab.%s",
            inference->request.model->name, row.data->measured.line, sh_inference_symbol(inference),
            best->value, row.result->fitted_value, sh_inference_term(inference, SH_CONSTANT_TERM),
            sh_inference_term(inference, SH_KINETIC_TERM));
    return;
  }
}

void sh_doubts_of_law(const ShInference *inference) {
  const ShTermsFit *fit = &inference->terms;
  const ShReporter *reporter = inference->request.reporter;
  const char *model = inference->request.model->name;
  const char *constant = sh_inference_term(inference, SH_CONSTANT_TERM),
             *kinetic = sh_inference_term(inference, SH_KINETIC_TERM);
  compare_shapes(inference);
  if (inference->request.input->infer.law == SH_LAW_FREE) return;
  if (fit->chi_squared_p < unlikely_law)
    sh_warn(reporter,
            "%s: poor fit: chi^2 = %.4g for %d degrees of freedom. Either %s and %s do not "
            "describe the rows, and infer.law=free may, or the errors are too small",
            model, fit->chi_squared, fit->degrees_of_freedom, constant, kinetic);
  if (fit->scatter > most_scatter)
    sh_warn(reporter, "%s: poor fit: the rates scatter by %.0f%% about the fitted law", model,
            100 * fit->scatter);
  if (fit->held != SH_KINETIC_TERM &&
      fit->value[SH_KINETIC_TERM] < 0.1 * sqrt(fit->covariance[SH_KINETIC_TERM][SH_KINETIC_TERM]))
    sh_warn(reporter, "%s: %s has ended at its bound of 0, where the errors are only a guide",
            model, kinetic);
  if (fit->value[SH_CONSTANT_TERM] < fmin(-3 * sqrt(fit->covariance[0][0]), -0.01) &&
      isfinite(fit->covariance[0][0]))
    sh_warn(reporter,
            "%s: %s is negative beyond its error: the rates fall faster toward low T/T_F than a "
            "physical law of this form allows",
            model, constant);
}
