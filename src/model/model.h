/* What the time loop knows of a model. Every function that takes a ShModel is collective, except
 * the `get` and `put` of an array. */
#ifndef SH_MODEL_MODEL_H
#define SH_MODEL_MODEL_H

#include "base/collective.h"
#include "physics/trap.h"
#include "store/array.h"
#include <jansson.h>
#include <spinhydro/run.h>

enum { SH_COLUMNS_MAX = 32 };

typedef struct ShModel ShModel;

/* The grid of a snapshot. A cylinder has rho on axis SH_X, and one cell on SH_Y. */
typedef struct {
  long long cells[SH_AXES];
  const double *faces[SH_AXES]; /* cells + 1 positions; NULL for a cylinder's SH_Y */
} ShMesh;

/* For --dry-run, and for refusing a run that cannot fit. */
typedef struct {
  double bytes;   /* all ranks together */
  double steps;   /* to reach the time asked about */
  double seconds; /* on one core, roughly */
} ShCost;

/* A whole history at once: `rows` rows of t followed by the model's columns. The model owns it. */
typedef struct {
  int rows;
  const double *values;
} ShCurve;

typedef struct {
  /* Fills the defaults that are the model's, such as the grid, and refuses what it cannot
   * represent or split over `ranks`. */
  ShStatus (*resolve)(ShParams *params, int ranks, ShError *error);
  ShCost (*cost)(const ShParams *params, double end_time);
  /* The model at t = 0. `params` and `reporter` outlive it. */
  ShStatus (*create)(MPI_Comm comm, const ShParams *params, const ShReporter *reporter,
                     ShModel **model, ShError *error);
  void (*destroy)(ShModel *model);

  /* Takes one step, which adds 1 to `steps`. It never passes `limit`, and when it reaches it sets
   * `time` to exactly that. The step depends only on the state and on `limit`. */
  ShStatus (*step)(ShModel *model, double limit, ShError *error);
  /* Called after a restart has put back the clock and every array of `state`. May be NULL. */
  ShStatus (*restored)(ShModel *model, ShError *error);
  /* Adds the model's own entries to the summary, or replaces the run's. May be NULL. */
  ShStatus (*summarize)(ShModel *model, json_t *summary, ShError *error);

  /* A model that evolves in time has these two. Neither changes the state. */
  ShStatus (*observe)(ShModel *model, double *columns, ShError *error);
  ShStatus (*dipole)(ShModel *model, double *d_z, ShError *error); /* cheaper than `observe` */

  /* A model that samples has these instead. Its step is a batch of samples, and ignores `limit`.
   * It has finished once `completion` reaches 1. */
  double (*completion)(const ShModel *model);
  ShStatus (*curve)(ShModel *model, ShCurve *curve, ShDecay *decay, ShError *error);
} ShModelKind;

/* The first member of each model's own struct. `create` fills it. */
struct ShModel {
  const ShModelKind *kind;
  MPI_Comm comm;
  const ShParams *params;

  /* The run saves and restores these three. */
  double time;
  long long steps;
  long long repaired_cells;

  long long cells;          /* of the whole grid */
  long long advanced_cells; /* those that a step really advances, on all ranks together */

  /* A step ends in a reduction anyway, so the run's wishes (stop, checkpoint) ride on it: `step`
   * sets `agreed_flags` to the bitwise or of every rank's `local_flags`, which are below 256. */
  unsigned local_flags, agreed_flags;

  int column_count; /* of the history, after t */
  const char *const *column_names;

  /* Everything else that evolves: the datasets under /state in a checkpoint. */
  int state_count;
  ShArray state[SH_ARRAYS_MAX];

  /* The datasets of a snapshot, if any. A scalar has the shape (z, rho) or (z, y, x). A vector has
   * one more dimension, for its components (rho, z) or (x, y, z). */
  int field_count;
  ShArray fields[SH_ARRAYS_MAX];
  ShMesh mesh;
};

/* The model that model.kind and model.linear select. */
const ShModelKind *sh_model_select(const ShParams *params);

extern const ShModelKind sh_spin_model, sh_ten_moment_model, sh_linear_model, sh_boltzmann_model;

#endif
