/* One sweep of the ten moments, for any axis and geometry. */
#include "models/ten_moment/passes.h"

/* Over the start's temperature, and with x = n_sigma / corona.density, the corona's mean is at most
 * warmest_vacuum + x, and that of each axis at least coldest_vacuum - x. */
static const double warmest_vacuum = 1.5, coldest_vacuum = 0.25;

static int tensor_field(int row, int column) {
  if (row == column) return row;
  if (row != SH_Y && column != SH_Y) return SH_TENSOR_XZ;
  return row == SH_X || column == SH_X ? SH_TENSOR_XY : SH_TENSOR_YZ;
}

static ShLine line_of(ShBundle *bundle) {
  const ShGas *gas = bundle->physics;
  const int along = bundle->axis;
  ShLine line = {bundle, gas, SH_FRAME_CARTESIAN, {along, (along + 1) % 3, (along + 2) % 3}};
  if (gas->velocity_field[SH_Y] < 0) {
    line.frame = along == SH_X ? SH_FRAME_RADIAL : SH_FRAME_AXIAL;
    line.axis[1] = along == SH_X ? SH_Z : SH_X;
    line.axis[SH_HOOP] = SH_Y;
  }
  for (int s = 0; s < SH_SPINS; s++) {
    ShVec *const *field = bundle->field[s];
    line.spin[s].q = field[SH_FIELD_Q];
    for (int a = 0; a < sh_frame_flows(line.frame); a++)
      line.spin[s].u[a] = field[gas->velocity_field[line.axis[a]]];
    for (int c = 0; c < sh_frame_components(line.frame); c++)
      line.spin[s].t[c] =
          field[gas->first_own_field +
                tensor_field(line.axis[sh_tensor_row(c)], line.axis[sh_tensor_column(c)])];
  }
  return line;
}

/* An array of structs of `size` bytes, made of the work arrays from `*next` on. */
static void *take(const ShBundle *bundle, int *next, size_t size) {
  const int width = (int)(size / sizeof(ShVec));
  ShVec *array = sh_bundle_work(bundle, *next) + (ptrdiff_t)SH_TEN_MOMENT_HALO * (width - 1);
  *next += width;
  return array;
}

_Static_assert(SH_TEN_MOMENT_WORK * sizeof(ShVec) ==
                   (SH_SPINS + 1 + SH_AXES) * sizeof(ShVec) + 2 * sizeof(ShCollisions) +
                       sizeof(ShMeeting) + SH_SPINS * sizeof(ShFace),
               "the Lagrangian step needs the most work arrays");

static ShWork work_of(const ShBundle *bundle) {
  ShWork work = {.remap = sh_remap_in(bundle, SH_SPINS)};
  int next = 0, after_remap = SH_SPINS + SH_REMAP_WORK;
  for (int s = 0; s < SH_SPINS; s++) work.shift[s] = take(bundle, &next, sizeof(ShVec));
  work.sound = take(bundle, &next, sizeof(ShVec));
  for (int a = 0; a < SH_AXES; a++) {
    work.stress[a] = take(bundle, &next, sizeof(ShVec));
    work.moved[a] = take(bundle, &after_remap, sizeof(ShVec));
    work.crossed[a] = take(bundle, &after_remap, sizeof(ShVec));
  }
  work.in_cells = take(bundle, &next, sizeof(ShCollisions));
  work.on_faces = take(bundle, &next, sizeof(ShCollisions));
  for (int s = 0; s < SH_SPINS; s++) work.faces[s] = take(bundle, &next, sizeof(ShFace));
  work.meetings = take(bundle, &next, sizeof(ShMeeting));
  return work;
}

/* Holds the corona slow and mild, and sets the next step by the fastest sound on any axis. */
SH_INLINE void finish_step(const ShLine line, ShFrame frame) {
  const ShBundle bundle = *line.bundle;
  const ShCorona corona = line.gas->corona;
  const double rest = 3 * line.gas->temperature, threshold = line.gas->corona.density;
  const ShVec warmest = sh_all(threshold > 0 ? warmest_vacuum * rest : INFINITY);
  const ShVec coldest = sh_all(threshold > 0 ? coldest_vacuum * line.gas->temperature : 0);
  const double per_density = threshold > 0 ? rest / threshold : 0;
  ShVec hottest[SH_AXES] = {0};
  SH_EACH(s, 0, SH_SPINS) {
    for (int i = 0; i < bundle.cells; i++) {
      ShMoments m = sh_moments_load(&line.spin[s], i, frame);
      const ShVec density = line.spin[s].q[i] * bundle.across * (0.5 * bundle.duct[i].density);
      const ShVec fastest = sh_fma(sh_all(corona.speed_per_density), density, sh_all(corona.speed));
      SH_EACH(a, 0, sh_frame_flows(frame)) m.u[a] = sh_clamp(m.u[a], -fastest, fastest);
      const ShVec trace = sh_trace(m.t);
      const ShVec allowed = sh_min(trace, sh_fma(sh_all(per_density), density, warmest));
      const ShVec cooling = allowed / trace;
      SH_EACH(c, 0, sh_frame_components(frame)) m.t[c] *= cooling;
      const ShVec least = sh_fnma(sh_all(per_density / 3), density, coldest);
      SH_EACH(a, 0, SH_AXES) m.t[a] = sh_max(least, m.t[a]);
      sh_moments_store(&line.spin[s], i, &m, frame);
      /* The next step opens with collisions, which can warm a cold axis to the mean. */
      SH_EACH(a, 0, SH_AXES) hottest[a] = sh_max(hottest[a], sh_max(3 * m.t[a], allowed));
    }
  }
  const double margin = fmax(1, line.gas->courant / SH_TEN_MOMENT_COURANT);
  SH_EACH(a, 0, sh_frame_flows(frame)) {
    const double acoustic = margin * line.gas->acoustic[line.axis[a]];
    line.bundle->rate = sh_max(sh_sqrt(hottest[a]) * acoustic, line.bundle->rate);
  }
}

/* Collisions only average definite tensors, unless shear relaxes faster than the spins mix. */
static void relax(const ShLine *line, const ShWork *work, ShStage stage, int reach) {
  SH_SIMD(sh_collisions_relax)(line, stage, -reach, line->bundle->cells + reach, work->in_cells);
  if (line->gas->viscosity_ratio < 1) SH_SIMD(sh_ten_moment_guard)(line, reach);
}

void SH_SIMD(sh_ten_moment_sweep)(ShBundle *bundle) {
  const ShLine line = line_of(bundle);
  const ShWork work = work_of(bundle);
  const int cells = bundle->cells, reach = SH_REMAP_REACH;
  if (bundle->opens_step) relax(&line, &work, SH_STAGE_OPEN, SH_TEN_MOMENT_HALO);

  SH_SIMD(sh_collisions_in_cells)(&line, SH_STAGE_SWEEP, -reach, cells + reach, work.in_cells);
  SH_SIMD(sh_collisions_on_faces)(&line, -reach, cells + reach + 1, work.on_faces);
  for (int s = 0; s < SH_SPINS; s++) SH_SIMD(sh_ten_moment_solve_faces)(&line, &work, s);
  SH_SIMD(sh_ten_moment_move_cells)(&line, &work);
  for (int s = 0; s < SH_SPINS; s++) SH_SIMD(sh_ten_moment_remap)(&line, &work, s);
  SH_SIMD(sh_ten_moment_guard)(&line, 0);

  if (!bundle->closes_step) return;
  relax(&line, &work, SH_STAGE_CLOSE, 0);
  SH_IN_FRAME(line.frame, finish_step, line);
}
