/* What sets one nonlinear two-fluid model apart from another. The rest is shared: see hydro.h. */
#ifndef SH_MODELS_HYDRO_FLUID_H
#define SH_MODELS_HYDRO_FLUID_H

#include "config/problem.h"
#include "ppm/kernel.h"
#include "simd/isa.h"

/* Each spin has q, then the velocity's components (rho, z) or (x, y, z), then the model's own. */
enum { SH_FIELD_Q };

typedef struct {
  const char *name;  /* "t_xy" becomes the datasets t_xy_up and t_xy_down */
  unsigned odd_axes; /* bit a is set if the field changes sign in a mirror across axis a */
  double start;      /* its uniform value at t = 0 */
} ShField;

/* Where a spin's density is n, its speed along an axis is at most speed + speed_per_density n. */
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
  double temperature;
  double viscosity_ratio; /* tau_eta / tau */
  double courant;
  ShCorona corona;
  int field_count;             /* of one spin */
  int velocity_field[SH_AXES]; /* -1 for a cylinder's SH_Y */
  int first_own_field;
  ShField fields[SH_FIELDS_MAX];
  double acoustic[SH_AXES]; /* the largest ShDuct.acoustic along each axis */
} ShGas;

/* One cell, for the history. */
typedef struct {
  const double *field[SH_SPINS];
  double atoms[SH_SPINS];
  /* The sum of atoms times x_squared gives the integral of n x^2 to fourth order. 0 along an axis
   * that is not swept. */
  double x_squared[SH_AXES];
} ShCellView;

typedef struct {
  int halo; /* ghost cells that the kernel reads on each side */
  int work_arrays;
  ShKernel *kernels[SH_ISA_COUNT];
  double adiabatic_index;   /* along a sweep: sound travels at sqrt(index T) */
  double seconds_per_sweep; /* of one cell on one core, roughly, for --dry-run */

  /* The rest is optional. */

  bool viscous; /* the spin current feels a shear stress, and so reaches less far into the corona */

  /* Appends the fields that follow the velocity, and fills the constants that are its own. */
  void (*complete_gas)(ShGas *gas);

  /* More history columns. `integrands` gives a cell's part of each of `integral_count` sums, which
   * must be even in z with the spins exchanged. `columns` turns the sums into the columns. */
  int integral_count, column_count;
  const char *const *column_names;
  void (*integrands)(const ShGas *gas, const ShCellView *cell, double *terms);
  void (*columns)(const ShGas *gas, double atoms, const double *integrals, double *columns);
} ShFluid;

#endif
