#include "model/duration.h"

#include "numerics/schedule.h"

static const double periods = 3;
/* In l_z^2 / D(0). Constant D is the slowest law in use, and needs 0.95. */
static const double decay_cap = 10;

static ShDuration fixed(double end) {
  end = sh_round_digits(fmin(end, 1e12), 3);
  return (ShDuration){.end = end, .expected = end};
}

/* In a Fermi sea, D at the centre says little about the decay: tau = 2 chi D / n is far below D /
 * T, and with Pauli blocking the edge has most of the drag. This is T over the atoms' mean of 1 /
 * tau, the constant D that would slow a classical gas as much. */
static double diffusion_of_mean_drag(const ShCloud *cloud) {
  enum { SHELLS = 64 };
  const double edge = sqrt(fmax(cloud->beta_mu, 0) + 12); /* in sqrt(V / T) */
  const double centre = sh_eos_at(cloud->eos, cloud->beta_mu).density;
  double atoms = 0, drag = 0;
  for (int i = 0; i < SHELLS; i++) {
    const double depth = pow(edge * (i + 0.5) / SHELLS, 2);
    const ShEosPoint gas = sh_eos_at(cloud->eos, cloud->beta_mu - depth);
    atoms += depth * gas.density;
    drag += depth * gas.density /
            (gas.susceptibility * sh_cloud_diffusion(cloud, gas.density / centre));
  }
  return atoms / drag;
}

/* d'' + d'/tau + lambda^2 d = 0 oscillates when 2 lambda tau > 1, and stands still at tau = 0. */
static ShDuration dipole_duration(const ShProblem *problem, bool inertia) {
  const ShCloud *cloud = &problem->cloud;
  const ShReals *extent = &problem->keys.grid.extent;
  const bool trapped = sh_trap_confines(&cloud->trap);
  const bool sea = trapped && sh_eos_kind(cloud->eos) != SH_EOS_CLASSICAL && cloud->beta_mu > 0;
  const double temperature = cloud->temperature;
  const double diffusion = sea ? diffusion_of_mean_drag(cloud) : sh_cloud_diffusion(cloud, 1);
  const double box = extent->count ? extent->item[extent->count - 1] : 1;
  const double length = trapped ? sh_cloud_radius(cloud, SH_Z) : box;
  const double frequency = sqrt(2 * temperature) / length, slosh = periods * 2 * M_PI / frequency;
  const bool oscillates = inertia && 2 * frequency * diffusion / temperature > 1;
  if (oscillates || diffusion == 0 || isinf(diffusion)) return fixed(slosh);
  /* The reduced rate runs from 2 for constant D to about 12 for kinetic theory. */
  const double unit = length * length / diffusion;
  const double reduced_rate = 2 + (trapped && !sea ? 10 * sh_cloud_kinetic_share(cloud) : 0);
  ShDuration duration = fixed(decay_cap * unit);
  duration.until_decayed = true;
  duration.expected = fmin(-log(SH_DECAYED) * unit / reduced_rate, duration.end);
  return duration;
}

ShDuration sh_duration_automatic(const ShModelKind *kind, const ShProblem *problem) {
  const ShStart *start = &problem->start;
  if (sh_start_has_dipole(start)) return dipole_duration(problem, kind->can & SH_CAN_SLOSH);
  if (start->kind->family == SH_STARTS_MODE) {
    const double end = sh_problem_mode_window(problem).item[1];
    return (ShDuration){.end = end, .expected = end};
  }
  const double sound = sqrt(start->temperature), crossing = start->half_width / sound;
  if (start->kind->magnetised) /* until <r^2> has doubled */
    return fixed(fmin(fmax(0.25 / sh_cloud_diffusion(&problem->cloud, 1), 1 / sound), 100));
  if (start->kind->family == SH_STARTS_WAVE)
    return fixed(start->kind->crossings * crossing /
                 (start->kind->periodic ? start->wavelengths : 1));
  return fixed(sh_trap_confines(&problem->cloud.trap) ? periods * 2 * M_PI : 2 * crossing);
}
