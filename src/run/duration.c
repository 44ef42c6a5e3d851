#include "run/duration.h"

#include "numerics/schedule.h"
#include "physics/start.h"
#include "run/plan.h"

static const double periods = 3;
/* In l_z^2 / D(0). Constant D is the slowest law in use, and needs 0.95. */
static const double decay_cap = 10;

static double central_diffusion(const ShParams *params) {
  return sh_transport_diffusion(&params->transport, 1, sh_gas_temperature(params));
}

double sh_kinetic_share(const ShParams *params) {
  const double thinner =
      sh_transport_diffusion(&params->transport, 0.5, sh_gas_temperature(params));
  return fmin(fmax(thinner / central_diffusion(params) - 1, 0), 1);
}

static double half_width(const ShParams *params, int axis) {
  const ShReals *extent = &params->grid.extent;
  if (extent->count == 0) return 1;
  return extent->item[axis >= 0 && axis < extent->count ? axis : extent->count - 1];
}

static ShDuration fixed(double end) {
  end = sh_round_digits(fmin(end, 1e12), 3);
  return (ShDuration){.end = end, .expected = end};
}

/* d'' + d'/tau + lambda^2 d = 0 oscillates when 2 lambda tau > 1, and stands still at tau = 0. */
static ShDuration dipole_duration(const ShParams *params) {
  const bool trapped = params->trap.kind != SH_TRAP_NONE;
  const double temperature = sh_gas_temperature(params), diffusion = central_diffusion(params);
  const double length = trapped ? sh_cloud_radius(params, SH_Z) : half_width(params, SH_Z);
  const double frequency = sqrt(2 * temperature) / length, slosh = periods * 2 * M_PI / frequency;
  const bool inertia = params->model.kind != SH_MODEL_DIFFUSION;
  const bool oscillates = inertia && 2 * frequency * diffusion / temperature > 1;
  if (oscillates || diffusion == 0 || isinf(diffusion)) return fixed(slosh);
  /* The reduced rate runs from 2 for constant D to about 12 for kinetic theory. */
  const double unit = length * length / diffusion;
  const double reduced_rate = 2 + (trapped ? 10 * sh_kinetic_share(params) : 0);
  ShDuration duration = fixed(decay_cap * unit);
  duration.until_decayed = true;
  duration.expected = fmin(-log(SH_DECAYED) * unit / reduced_rate, duration.end);
  return duration;
}

ShDuration sh_duration_automatic(const ShParams *params) {
  if (sh_start_has_dipole(params)) return dipole_duration(params);
  const double sound = sqrt(sh_gas_temperature(params));
  const double crossing = half_width(params, params->init.axis) / sound;
  switch (params->init.kind) {
  case SH_START_BLOB: /* until <r^2> has doubled */
    return fixed(fmin(fmax(0.25 / central_diffusion(params), 1 / sound), 100));
  case SH_START_SHOCK_TUBE: /* before a wave meets a wall */
    return fixed(0.4 * crossing);
  case SH_START_SOUND_WAVE:
  case SH_START_SHEAR_WAVE: /* a period of sound */
    return fixed(2 * crossing / (double)params->init.mode);
  default:
    return fixed(params->trap.kind == SH_TRAP_NONE ? 2 * crossing : periods * 2 * M_PI);
  }
}
