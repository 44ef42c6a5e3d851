/* The passes of a sweep, in order, and the work arrays through which they talk. */
#ifndef SH_MODELS_TEN_MOMENT_PASSES_H
#define SH_MODELS_TEN_MOMENT_PASSES_H

#include "models/ten_moment/collisions.h"
#include "ppm/remap.h"

/* One spin on one face, half way through the step. Index 0 is the normal pair, and the rest are the
 * shear pairs. */
typedef struct {
  ShVec u[SH_AXES], stress[SH_AXES]; /* q T_0j */
  union {
    struct { /* what the step adds to the velocity and to T_0j, until collisions have acted on it */
      ShVec push[SH_AXES], warming[SH_AXES];
    };
    struct { /* and then how far the face moves, and its mean area over that at the start */
      ShVec distance, widening;
    };
  };
  ShVec q;
  ShVec tilt; /* of the normal stress, in the cell above: see sh_parabola_tilt */
} ShFace;

/* How the two sides of a face meet. */
typedef struct {
  ShVec share_low, share_high, per_impedance; /* of the sum of the impedances */
  ShVec speed;                                /* c_low c_high / (c_low + c_high) */
  ShVec squeeze;                              /* the compression in half a step */
} ShMeeting;

/* The shifts serve the Lagrangian step and the remap. Each has the rest to itself. */
typedef struct {
  ShVec *shift[SH_SPINS];

  ShCollisions *in_cells, *on_faces;
  ShFace *faces[SH_SPINS];
  ShMeeting *meetings;
  ShVec *sound, *stress[SH_AXES];

  ShRemap remap;
  ShVec *moved[SH_AXES], *crossed[SH_AXES]; /* the velocity, in moved cells and through faces */
} ShWork;

/* faces_simd.c: Riemann's problem for one spin, without collisions. */
void SH_SIMD(sh_ten_moment_solve_faces)(const ShLine *line, const ShWork *work, int spin);

/* cells_simd.c: the Lagrangian step of both spins. */
void SH_SIMD(sh_ten_moment_move_cells)(const ShLine *line, const ShWork *work);

/* mixing_simd.c: one spin's remap, which conserves energy. */
void SH_SIMD(sh_ten_moment_remap)(const ShLine *line, const ShWork *work, int spin);

/* guard_simd.c: keeps the tensors positive definite, in the line's cells and `reach` beyond. */
void SH_SIMD(sh_ten_moment_guard)(const ShLine *line, int reach);

#endif
