/* The models, as functions of x and of their parameters. */
#include "fit/fit_parts.h"
#include <math.h>

const ShFitForm sh_fit_forms[] = {
    {"exp", "amplitude exp(-rate x)", 1},
    {"exp_offset", "amplitude exp(-rate x) + offset", 1, 1},
    {"damped", "amplitude exp(-rate x) cos(omega x + phase) + offset", 1, 1, true},
    {"damped_drift", "amplitude exp(-rate x) cos(omega x + phase) + offset + drift x", 1, 2, true},
    {"two_modes",
     "amplitude exp(-rate x) cos(omega x + phase) + "
     "amplitude_2 exp(-rate_2 x) cos(omega_2 x + phase_2) + offset",
     2, 1, true},
    {"exp_rise", "amplitude (1 - exp(-rate x))", 1, .rises = true},
    {"two_exp", "amplitude exp(-rate x) + amplitude_2 exp(-rate_2 x) + offset", 2, 1},
    {"three_exp",
     "amplitude exp(-rate x) + amplitude_2 exp(-rate_2 x) + amplitude_3 exp(-rate_3 x)", 3}};

const char *const sh_fit_parameter_names[] = {"rate",    "amplitude", "offset", "omega",
                                              "phase",   "drift",     "rate_2", "amplitude_2",
                                              "omega_2", "phase_2",   "rate_3", "amplitude_3"};

const ShTermParameters sh_fit_terms[] = {
    {SH_FIT_RATE, SH_FIT_AMPLITUDE, SH_FIT_OMEGA, SH_FIT_PHASE},
    {SH_FIT_RATE_2, SH_FIT_AMPLITUDE_2, SH_FIT_OMEGA_2, SH_FIT_PHASE_2},
    {SH_FIT_RATE_3, SH_FIT_AMPLITUDE_3, -1, -1}};

bool sh_fit_model_has(ShFitModel model, int parameter) {
  const ShFitForm *form = &sh_fit_forms[model];
  for (const ShTermParameters *term = sh_fit_terms; term < sh_fit_terms + form->terms; term++) {
    if (parameter == term->rate || parameter == term->amplitude) return true;
    if (parameter == term->omega || parameter == term->phase) return form->oscillates;
  }
  return parameter == SH_FIT_OFFSET ? form->baseline > 0
                                    : parameter == SH_FIT_DRIFT && form->baseline > 1;
}

int sh_fit_parameter_count(ShFitModel model) {
  return sh_fit_linear_count(model) + sh_fit_shape_count(model);
}

double sh_fit_gradient(const ShFit *fit, double x, double slope[SH_FIT_PARAMETERS]) {
  const ShFitForm *form = &sh_fit_forms[fit->model];
  const double *value = fit->value, s = x - fit->origin;
  double y = value[SH_FIT_OFFSET] + value[SH_FIT_DRIFT] * s;
  slope[SH_FIT_OFFSET] = 1;
  slope[SH_FIT_DRIFT] = s;
  for (const ShTermParameters *term = sh_fit_terms; term < sh_fit_terms + form->terms; term++) {
    const double amplitude = value[term->amplitude], envelope = exp(-value[term->rate] * s);
    double shape = form->rises ? -expm1(-value[term->rate] * s) : envelope;
    if (form->oscillates) {
      const double angle = value[term->omega] * s + value[term->phase];
      shape *= cos(angle);
      slope[term->phase] = -amplitude * envelope * sin(angle);
      slope[term->omega] = s * slope[term->phase];
    }
    slope[term->amplitude] = shape;
    slope[term->rate] = s * amplitude * (form->rises ? envelope : -shape);
    y += amplitude * shape;
  }
  return y;
}

double sh_fit_evaluate(const ShFit *fit, double x) {
  double slope[SH_FIT_PARAMETERS];
  return sh_fit_gradient(fit, x, slope);
}

double sh_fit_uncertainty(const ShFit *fit, double x) {
  double slope[SH_FIT_PARAMETERS] = {0}, uncertainty = 0;
  (void)sh_fit_gradient(fit, x, slope);
  for (int j = 0; j < fit->parameters; j++) {
    double part = 0;
    for (int k = 0; k < SH_FIT_PARAMETERS; k++) part += slope[k] * fit->root[k][j];
    uncertainty = hypot(uncertainty, part);
  }
  return uncertainty;
}
