#include "models/kinetic/profiles.h"

#include <math.h>
#include <string.h>

enum { STENCIL = 6 }; /* shells that a value between them is interpolated from */

ShStatus sh_profiles_create(const ShBasis *basis, ShProfiles *profiles, ShError *error) {
  *profiles = (ShProfiles){.basis = basis};
  for (int f = 0; f < basis->family_count; f++)
    if (basis->families[f].l <= 1) profiles->count += basis->families[f].harmonic_count;
  SH_ARENA_TAKE(&profiles->arena, profiles->harmonics, profiles->count, error);
  SH_ARENA_TAKE(&profiles->arena, profiles->radial, profiles->count * basis->shells.count, error);
  SH_ARENA_TAKE(&profiles->arena, profiles->state, basis->length, error);
  ShHarmonic *next = profiles->harmonics;
  for (int f = 0; f < basis->family_count; f++)
    for (int h = 0; basis->families[f].l <= 1 && h < basis->families[f].harmonic_count; h++)
      *next++ = basis->families[f].harmonics[h];
  return SH_OK;
}

void sh_profiles_release(ShProfiles *profiles) {
  sh_arena_release(&profiles->arena);
}

/* delta n = R integral W psi, and n u = integral W v psi. */
static void update_harmonic(const ShProfiles *profiles, const ShFamily *family, int offset,
                            double *radial) {
  const ShShells *shells = &profiles->basis->shells;
  double samples[shells->samples];
  memset(samples, 0, sizeof samples);
  profiles->basis->dense->combine(profiles->state + offset, 0, 1, family->values, shells->samples,
                                  (ShRows){samples, 1});
  for (int i = 0; i < shells->count; i++) {
    const ShShell *shell = &shells->shell[i];
    double sum = 0;
    for (int p = i; p < shells->samples; p += shells->count)
      sum +=
          shells->root_weight[p] * samples[p] * (family->l == 0 ? shell->landau : shells->speed[p]);
    radial[i * profiles->count] = sum / shell->atoms;
  }
}

void sh_profiles_update(const ShProfiles *profiles, const ShSolution *solution, double time) {
  const ShBasis *basis = profiles->basis;
  sh_solution_state(solution, time, profiles->state);
  double *radial = profiles->radial;
  for (const ShFamily *family = basis->families; family < basis->families + basis->family_count;
       family++)
    for (int h = 0; family->l <= 1 && h < family->harmonic_count; h++)
      update_harmonic(profiles, family, family->offsets[h], radial++);
}

static ShLocalState sum_harmonics(const ShProfiles *profiles, const double *radial,
                                  const ShDirection *direction) {
  ShLocalState local = {0};
  for (int h = 0; h < profiles->count; h++) {
    if (profiles->harmonics[h].l == 0) {
      local.excess += radial[h] * sh_harmonic_mean(profiles->harmonics[h], direction);
      continue;
    }
    double flow[SH_AXES];
    sh_harmonic_flow(profiles->harmonics[h], direction, flow);
    for (int axis = 0; axis < SH_AXES; axis++) local.velocity[axis] += radial[h] * flow[axis];
  }
  return local;
}

/* Lagrange's polynomial through the nearest shells. Through the centre, a harmonic's radial part
 * goes on with the parity of L. */
static void interpolate(const ShProfiles *profiles, double radius, double *radial) {
  const ShShells *shells = &profiles->basis->shells;
  const double place = radius / shells->width - 0.5;
  const int first = (int)fmin(floor(place) + 1 - STENCIL / 2.0, shells->count - STENCIL);
  memset(radial, 0, profiles->count * sizeof *radial);
  for (int i = first; i < first + STENCIL; i++) {
    double above = 1;
    double below = 1;
    for (int j = first; j < first + STENCIL; j++) {
      above *= j == i ? 1 : place - j;
      below *= j == i ? 1 : i - j;
    }
    const double weight = above / below;
    const double *known = profiles->radial + (i < 0 ? -1 - i : i) * profiles->count;
    for (int h = 0; h < profiles->count; h++)
      radial[h] += (i < 0 && profiles->harmonics[h].L % 2 ? -weight : weight) * known[h];
  }
}

ShLocalState sh_profiles_at(const ShProfiles *profiles, const double xi[SH_AXES]) {
  const double radius = sqrt(xi[SH_X] * xi[SH_X] + xi[SH_Y] * xi[SH_Y] + xi[SH_Z] * xi[SH_Z]);
  double n[SH_AXES] = {0, 0, 1};
  for (int axis = 0; radius > 0 && axis < SH_AXES; axis++) n[axis] = xi[axis] / radius;
  const ShBasisSize size = profiles->basis->size;
  ShDirection direction;
  sh_direction_fill(n, size.total_degree, size.highest_twist, &direction);
  double radial[profiles->count];
  interpolate(profiles, radius, radial);
  return sum_harmonics(profiles, radial, &direction);
}

/* The harmonics' flows are orthogonal, and each has the mean square 1/3. */
double sh_profiles_flow_energy(const ShProfiles *profiles) {
  const ShShells *shells = &profiles->basis->shells;
  double energy = 0;
  for (int i = 0; i < shells->count; i++)
    for (int h = 0; h < profiles->count; h++) {
      const double part = profiles->radial[i * profiles->count + h];
      if (profiles->harmonics[h].l == 1) energy += shells->shell[i].atoms * part * part / 6;
    }
  return energy;
}

/* The speed is the same in every octant but for a scissors mode, whose fastest lie on the axes. */
double sh_profiles_top_speed(const ShProfiles *profiles) {
  enum { TILTS = 6 };
  const ShBasis *basis = profiles->basis;
  double top = 0;
  for (int turn = 0; turn <= (basis->size.highest_twist > 0 ? 2 : 0); turn++)
    for (int tilt = 0; tilt <= TILTS; tilt++) {
      const double polar = M_PI_2 * tilt / TILTS;
      const double n[SH_AXES] = {sin(polar) * cos(M_PI_4 * turn), sin(polar) * sin(M_PI_4 * turn),
                                 cos(polar)};
      ShDirection direction;
      sh_direction_fill(n, basis->size.total_degree, basis->size.highest_twist, &direction);
      for (int i = 0; basis->shells.shell[i].density >= 1e-3; i++) {
        const ShLocalState local =
            sum_harmonics(profiles, profiles->radial + i * profiles->count, &direction);
        const double *u = local.velocity;
        top = fmax(top, u[SH_X] * u[SH_X] + u[SH_Y] * u[SH_Y] + u[SH_Z] * u[SH_Z]);
      }
    }
  return sqrt(top);
}
