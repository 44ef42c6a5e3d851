#include "models/kinetic/experiment.h"

#include <math.h>

static const ShHarmonic isotropic = {0};

/* A function of phase space, as a radial part times an angular one. */
typedef struct {
  int L, l; /* the highest that it has */
  int radius_power, speed_power;
  const ShExperiment *tilted; /* or NULL; else it is multiplied by that start's profile */
  ShTensor tensor;            /* of n_i n_j if L = 2, and of n_i n'_j if l = 1 */
  double factor;
} Function;

static double angular_part(const Function *function, ShHarmonic harmonic) {
  if (function->L == 2) return sh_harmonic_quadratic(harmonic, function->tensor);
  if (harmonic.L != function->L) return 0;
  if (function->l == 1) return sh_harmonics_coupling(harmonic, isotropic, function->tensor);
  if (harmonic.M != 0) return 0;
  return function->L == 1 ? 1 / sqrt(3) : 1;
}

/* psi is the shift of the chemical potential, which is P over the real gas's 2 chi T / n. */
static double start_profile(const ShExperiment *experiment, const ShShell *shell) {
  const double tilt = experiment->tilt(shell->radius * shell->radius / 2, experiment->context);
  return tilt * (experiment->rigid ? shell->stiffness : 1 / shell->capacity) / shell->landau;
}

static void project_on_family(const Function *function, const ShBasis *basis,
                              const ShFamily *family, double *vector) {
  const ShShells *shells = &basis->shells;
  double samples[shells->samples];
  for (int i = 0; i < shells->count; i++) {
    const ShShell *shell = &shells->shell[i];
    double radial = function->factor * pow(shell->radius, function->radius_power);
    if (function->tilted) radial *= start_profile(function->tilted, shell);
    for (int p = i; p < shells->samples; p += shells->count) {
      samples[p] = radial;
      for (int k = 0; k < function->speed_power; k++) samples[p] *= shells->speed[p];
    }
  }
  double products[family->values.count];
  sh_family_project(family, shells, basis->dense, samples, products);
  for (int h = 0; h < family->harmonic_count; h++) {
    const double angular = angular_part(function, family->harmonics[h]);
    for (int f = 0; f < family->values.count; f++)
      vector[family->offsets[h] + f] = angular * products[f];
  }
}

static void project(const Function *function, const ShBasis *basis, double *vector) {
  for (int f = 0; f < basis->family_count; f++) {
    const ShFamily *family = &basis->families[f];
    if (family->l == function->l && family->L <= function->L && (function->L - family->L) % 2 == 0)
      project_on_family(function, basis, family, vector);
  }
}

/* A gas that moves at u has psi = u . v. */
void sh_experiment_start(const ShExperiment *experiment, const ShBasis *basis, double *vector) {
  const Function polarised = {.L = 1, .radius_power = 1, .tilted = experiment, .factor = 1};
  const Function moving = {
      .L = 1, .l = 1, .radius_power = 1, .speed_power = 1, .tensor = experiment->flow, .factor = 1};
  project(basis->channel == SH_CHANNEL_SPIN ? &polarised : &moving, basis, vector);
}

void sh_moment_vector(ShMoment moment, const ShBasis *basis, double *vector) {
  static const Function functions[SH_MOMENT_COUNT] = {
      [SH_MOMENT_Z] = {.L = 1, .radius_power = 1, .factor = 1},
      [SH_MOMENT_XX] = {.L = 2, .radius_power = 2, .tensor = {.xx = 1}, .factor = 1},
      [SH_MOMENT_YY] = {.L = 2, .radius_power = 2, .tensor = {.yy = 1}, .factor = 1},
      [SH_MOMENT_ZZ] = {.L = 2, .radius_power = 2, .tensor = {.zz = 1}, .factor = 1},
      [SH_MOMENT_XZ] = {.L = 2, .radius_power = 2, .tensor = {.xz = 1}, .factor = 1},
      [SH_MOMENT_ENERGY] = {.speed_power = 2, .factor = 0.5},
      [SH_MOMENT_NUMBER] = {.factor = 1}};
  project(&functions[moment], basis, vector);
}

/* When collisions outrun the trap by more than this, rounding errors outweigh the slow motion. */
ShStatus sh_experiment_check_time(const ShExperiment *experiment, double density, double time,
                                  ShError *error) {
  const double least = 1e-12;
  if (time * fmin(experiment->omega[SH_X], experiment->omega[SH_Z]) >= least) return SH_OK;
  return sh_bad_input(error,
                      "model.kind = kinetic needs a mean free path of at least %g of the cloud's "
                      "length, but the law for %s "
                      "gives none, or less, at %.3g times the central density",
                      least,
                      experiment->signal == SH_MOMENT_Z
                          ? "D (beta and beta_t)"
                          : "the viscosity (alpha and alpha_t, or else beta and beta_t)",
                      density);
}

/* D = tau n / (2 chi), with the real susceptibility, and eta = tau p, with the free pressure. */
ShStatus sh_experiment_rates(const ShExperiment *experiment, const ShBasis *basis, double *rates,
                             ShError *error) {
  const bool spin = basis->channel == SH_CHANNEL_SPIN;
  for (int i = 0; i < basis->shells.count; i++) {
    const ShShell *shell = &basis->shells.shell[i];
    const double time = experiment->transport_time(shell->density, experiment->context);
    SH_TRY(sh_experiment_check_time(experiment, shell->density, time, error));
    rates[i] = spin ? 1 / (time * shell->capacity * shell->landau) : shell->pressure / time;
  }
  return SH_OK;
}
