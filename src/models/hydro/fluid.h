/* What sets one nonlinear two-fluid model apart from another. The rest is shared: see hydro.h. */
#ifndef SH_MODELS_HYDRO_FLUID_H
#define SH_MODELS_HYDRO_FLUID_H

#include "config/problem.h"
#include "ppm/kernel.h"
#include "simd/isa.h"

/* Each spin has q, then the velocity's components (rho, z) or (x, y, z), then the model's own. */
enum { SH_FIELD_Q };

/* A kernel sees them in the frame of its sweep, whose axis 0 lies along the sweep. These are the
 * rows of q, of the velocity along the sweep, and of the first of the model's own fields. */
enum { SH_ROW_Q, SH_ROW_U, SH_ROW_OWN = SH_ROW_U + SH_AXES };

typedef struct {
  const char *name;  /* "t_xy" becomes the datasets t_xy_up and t_xy_down */
  unsigned odd_axes; /* bit a is set if the field changes sign in a mirror across axis a */
  double start;      /* its uniform value at t = 0 */
} ShField;

/* Where a spin's density is n, its speed along an axis is at most speed + speed_per_density n.
 * Speeds are in x0 omega_perp, and densities in units of the central one. */
typedef struct {
  double speed, speed_per_density;
  double density; /* corona.density */
} ShCorona;

/* The keys that the nonlinear fluid models share. */
typedef struct {
  double density; /* corona.density */
  double courant;
  bool mirror;
  ShInts ranks;
} ShHydroKeys;
extern const ShKeyGroup sh_hydro_keys;

/* The constants of a run, which a kernel finds in its bundle's `physics`. */
typedef struct {
  const ShProblem *problem;
  ShTransport transport;
  double temperature;     /* at the start, in (x0 omega_perp)^2 */
  double viscosity_ratio; /* tau_eta / tau */
  double courant;         /* time.courant */
  ShCorona corona;
  int field_count;             /* of one spin */
  int velocity_field[SH_AXES]; /* -1 for a cylinder's SH_Y */
  int first_own_field;
  ShField fields[SH_FIELDS_MAX];
  double steepness[SH_AXES]; /* the most by which V / T rises across a cell; 0 without a trap */
  int turns[SH_AXES];        /* the most times that a step sweeps each axis: see step.c */
  double
      acoustic[SH_AXES]; /* the largest ShDuct.acoustic along each axis, over its turns; 1 / x0 */
} ShGas;

/* The grid's axis that is axis j of a sweep's frame. The axes follow in cyclic order, except that a
 * cylinder's azimuth always comes last. */
static inline int sh_sweep_axis(const ShGas *gas, int along, int j) {
  if (gas->velocity_field[SH_Y] >= 0) return (along + j) % SH_AXES;
  return j == 0 ? along : j == 1 ? SH_X + SH_Z - along : SH_Y;
}

/* One cell, for the history. */
typedef struct {
  const double *field[SH_SPINS];
  double atoms[SH_SPINS]; /* n times the cell's volume, in the central density times x0^3 */
  /* The sum of atoms times x_squared gives the integral of n x^2 to fourth order. 0 along an axis
   * that is not swept. */
  double x_squared[SH_AXES];
} ShCellView;

typedef struct {
  int work_rows, longest_piece; /* see ShGridPlan */
  ShKernel *kernels[SH_ISA_COUNT];
  double adiabatic_index;   /* along a sweep: sound travels at sqrt(index T) */
  double seconds_per_sweep; /* of one cell on one core, roughly, for --dry-run */

  /* The rest is optional. */

  bool viscous; /* the spin current feels a shear stress, and so reaches less far into the corona */

  /* Appends the fields that follow the velocity, and fills the constants that are its own. */
  void (*complete_gas)(ShGas *gas);

  /* The row of one of those, counted from SH_ROW_OWN. Axis a of the grid is frame[a] of the sweep.
   */
  int (*own_row)(int field, const int frame[SH_AXES]);

  /* The thermal energy per atom, in (x0 omega_perp)^2, from one spin's own fields, to which it is
   * proportional. A model whose kernel sheds energy (see ShBundle) must have it. */
  double (*heat)(const double *own_fields);

  /* More history columns. `integrands` gives a cell's part of each of `integral_count` sums, which
   * must be even in z with the spins exchanged. `columns` turns the sums into the columns. */
  int integral_count, column_count;
  const char *const *column_names;
  void (*integrands)(const ShGas *gas, const ShCellView *cell, double *terms);
  void (*columns)(const ShGas *gas, double atoms, const double *integrals, double *columns);
} ShFluid;

#endif
