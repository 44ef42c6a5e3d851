/* The passes of a sweep, in order, and the work rows through which they talk. Velocities are in
 * x0 omega_perp, temperatures in the square of that, and a stress is q times a temperature. */
#ifndef SH_MODELS_TEN_MOMENT_PASSES_H
#define SH_MODELS_TEN_MOMENT_PASSES_H

#include "models/ten_moment/collisions.h"
#include "ppm/remap.h"

/* Waves along the sweep couple u_j with the stress q T_0j. This is one such pair on one face, half
 * way through the sweep. At first `push` and `warming` hold what the sweep adds to u_j and to T_0j.
 * Collisions take their share of those, and the rest is then added to `u` and `stress`. */
typedef struct {
  ShVec u, stress, push, warming;
} ShWave;

/* One spin on one face. */
typedef struct {
  ShVec q;
  ShVec tilt;           /* of the normal stress, in the cell above: see sh_parabola_tilt */
  ShWave wave[SH_AXES]; /* 0 is sound, and the others are shear */
} ShFace;

/* How the two sides of a face meet. Each has a speed of sound c, and an impedance q c. */
typedef struct {
  ShVec share_low, share_high, per_impedance; /* of the sum of the impedances, and 1 over it */
  ShVec speed;                                /* c_low c_high / (c_low + c_high) */
  ShVec squeeze;                              /* by how much the gas is compressed, as a share */
} ShMeeting;

#define SH_ROWS_OF(type) ((int)(sizeof(type) / sizeof(ShVec)))

/* The last four serve the Lagrangian step and the remap. Each of those has the other rows to
 * itself. */
enum {
  SH_WORK_SOUND,
  SH_WORK_COURANT,
  SH_WORK_STRESS,
  SH_WORK_SIDES = SH_WORK_STRESS + SH_AXES,
  SH_WORK_MEETINGS = SH_WORK_SIDES + 2 * SH_ROWS_OF(ShEdges),
  SH_WORK_IN_CELLS = SH_WORK_MEETINGS + SH_ROWS_OF(ShMeeting),
  SH_WORK_ON_FACES = SH_WORK_IN_CELLS + SH_ROWS_OF(ShCollisions),
  SH_WORK_FACES = SH_WORK_ON_FACES + SH_ROWS_OF(ShCollisions),
  SH_WORK_CLIMB = SH_WORK_FACES + SH_SPINS * SH_ROWS_OF(ShFace), /* see climb_simd.c */
  SH_WORK_SHED,
  SH_WORK_SHIFT,

  SH_WORK_NOTES = SH_REMAP_WORK
};
_Static_assert(SH_WORK_SHIFT + SH_SPINS == SH_TEN_MOMENT_WORK, "work rows");

/* An array of structs, one for each cell, in the room of the work rows from `row` on. */
#define SH_WORK_ARRAY(bundle, row, type) ((type *)(sh_bundle_work(bundle, row) - SH_HALO) + SH_HALO)

SH_INLINE ShFace *sh_faces(const ShBundle *bundle, int spin) {
  return SH_WORK_ARRAY(bundle, SH_WORK_FACES + spin * SH_ROWS_OF(ShFace), ShFace);
}

/* The Lagrangian step moves the cells from the first of these to before the second. That includes
 * the ghosts which the remap needs, except beyond a wall, where they are cheaper to copy. */
SH_INLINE int sh_first_moved(const ShBundle *bundle) {
  return bundle->image[0] ? 0 : -SH_REMAP_REACH;
}

SH_INLINE int sh_end_moved(const ShBundle *bundle) {
  return bundle->cells + (bundle->image[1] ? 0 : SH_REMAP_REACH);
}

/* The row in which to add up the energy that is taken out of the gas: see ShBundle. */
SH_INLINE ShVec *sh_shed(ShBundle *bundle) {
  if (!bundle->shed)
    bundle->shed =
        memset(sh_bundle_work(bundle, SH_WORK_SHED), 0, (size_t)bundle->cells * sizeof(ShVec));
  return bundle->shed;
}

/* faces_simd.c: Riemann's problem for one spin, without collisions. */
void SH_SIMD(sh_ten_moment_solve_faces)(const ShBundle *bundle, int spin);

/* cells_simd.c: the Lagrangian step of both spins. */
void SH_SIMD(sh_ten_moment_move_cells)(ShBundle *bundle);

/* mixing_simd.c: the remap of both spins, which conserves energy. */
void SH_SIMD(sh_ten_moment_remap)(const ShBundle *bundle);

/* climb_simd.c: in a trap, the row SH_WORK_CLIMB holds what both spins have paid for climbing it,
 * times q / T. After each spin's density is remapped, the first of these takes off what that spin's
 * potential energy has gained. The second turns the rest into heat. */
void SH_SIMD(sh_ten_moment_count_climb)(const ShBundle *bundle, int spin);
void SH_SIMD(sh_ten_moment_settle_climb)(const ShBundle *bundle);

/* guard_simd.c: keeps the tensors positive definite, in the line's cells and `reach` beyond. */
void SH_SIMD(sh_ten_moment_guard)(ShBundle *bundle, int reach);

/* corona_simd.c: after a step's last sweep, holds the corona slow and mild, and lets the fastest
 * sound limit the next step. */
void SH_SIMD(sh_ten_moment_tame_corona)(ShBundle *bundle);
void SH_SIMD(sh_ten_moment_time_sound)(ShBundle *bundle);

#endif
