/* What the rest of the program knows of a model. A model fills a ShModelKind, and has a line in
 * models/list.def. Every function that takes a ShModel is collective. Times are in 1 / omega_x. */
#ifndef SH_MODEL_MODEL_H
#define SH_MODEL_MODEL_H

#include "config/problem.h"
#include "store/array.h"

enum { SH_COLUMNS_MAX = 32, SH_ROWS_MAX = 1000000, SH_GROUPS_OF_A_MODEL = 4 };

typedef struct ShModel ShModel;
typedef struct ShModelKind ShModelKind;

/* What a model can treat, beyond a classical gas in a round trap with D = beta + beta_t T^(3/2) /
 * n. An input that needs more than the model has is refused: see model/abilities.h. */
typedef enum {
  SH_CAN_FERMI_GAS = 1 << 0,
  SH_CAN_GAS_TABLES = 1 << 1,      /* a measured equation of state, or susceptibility */
  SH_CAN_ANY_LAW = 1 << 2,         /* D from a table or a function */
  SH_CAN_TRIAXIAL = 1 << 3,        /* omega_y differs from omega_x */
  SH_CAN_BOX = 1 << 4,             /* trap.kind = none */
  SH_CAN_LARGE_AMPLITUDE = 1 << 5, /* it is nonlinear */
  SH_CAN_SLOSH = 1 << 6,           /* the spin current has inertia */
  SH_CAN_GRID = 1 << 7,            /* it works on grid.cells */
  SH_CAN_CROSS_SECTION = 1 << 8,   /* collisions from the scattering length, with no law for D */
  SH_CAN_VISCOSITY_LAW = 1 << 9
} ShAbility;

/* For --dry-run, and for refusing a run that cannot fit. */
typedef struct {
  double bytes;               /* that the ranks share out */
  double steps;               /* to reach the time asked about */
  double seconds;             /* on one core, roughly */
  double bytes_on_every_rank; /* beside its share */
  double particles;           /* of a model that has them */
} ShCost;

/* A whole history at once: `rows` rows of t followed by the model's columns. The model owns it. */
typedef struct {
  int rows;
  const double *values;
} ShCurve;

/* A model that samples all times at once, instead of evolving. Its step is a batch of samples. */
typedef struct {
  double (*completion)(const ShModel *model); /* the run has finished once this reaches 1 */
  ShStatus (*curve)(ShModel *model, ShCurve *curve, ShDecay *decay, ShError *error);

  /* For a restart. `saved` holds the keys of the earlier run, as its input.ini has them. */

  /* Gives `given` those of the saved automatic values that still serve. `fresh` is `given`
   * resolved. */
  void (*inherit)(ShParams *given, const ShParams *saved, const ShParams *fresh);
  /* Whether `now` needs times that were not sampled. If so, gives it the saved sampling, so that
   * the other keys can be compared. */
  bool (*outgrows)(ShParams *now, const ShParams *saved);
  /* Whether `now` asks for a smaller error. */
  bool (*refines)(const ShParams *now, const ShParams *saved);
  const char *how_to_refine, *how_to_leave_room; /* advice for the user, such as "lower KEY" */
} ShSampler;

struct ShModelKind {
  const char *name;          /* the word of model.kind */
  const char *about;         /* what it solves, in a few words */
  unsigned can;              /* ShAbility bits */
  unsigned starts;           /* ShStartFamily bits */
  const ShModelKind *linear; /* what model.linear = true selects in its place, or NULL */
  const ShKeyGroup *keys[SH_GROUPS_OF_A_MODEL];
  const void *details; /* for its own functions, where several models share them */
  size_t size;         /* of its own struct, whose first member is a ShModel */

  /* Fills the keys that are left to the model, calls sh_problem_resolve_start, and refuses what it
   * cannot represent or split over `ranks`. Not collective. */
  ShStatus (*resolve)(const ShModelKind *kind, ShProblem *problem, int ranks, ShError *error);
  ShCost (*cost)(const ShModelKind *kind, const ShProblem *problem, double end_time);

  /* Completes the model at t = 0. Its struct comes zeroed, with the members up to `prepared` set.
   */
  ShStatus (*create)(ShModel *model, ShError *error);

  /* Takes one step, which adds 1 to `steps`. It never passes `limit`, and when it reaches it sets
   * `time` to exactly that. The step depends only on the state and on `limit`. */
  ShStatus (*step)(ShModel *model, double limit, ShError *error);

  /* The values of the columns. It does not change the state. A sampler has this instead. */
  ShStatus (*observe)(ShModel *model, double *columns, ShError *error);
  const ShSampler *sampler;

  /* All that follows may be NULL. */

  /* Frees what `create` made, also after it has failed half way. */
  void (*release)(ShModel *model);
  /* Tells the user, as a run begins, what to know about this model on this problem. */
  void (*remark)(const ShProblem *problem, const ShReporter *reporter);
  /* One observable, if that is much cheaper than `observe`: the run may want it after every step.
   * Returns false for a name that it has no short way to. */
  bool (*glance)(ShModel *model, const char *observable, double *value);
  /* Brings `fields` up to date, just before a snapshot is written. */
  ShStatus (*take_fields)(ShModel *model, ShError *error);
  /* For a restart, where this version's automatic values differ from an earlier one's: gives
   * `given` those that the `saved` run was made with. `fresh` is `given` resolved. */
  void (*keep_defaults)(ShParams *given, const ShParams *saved, const ShProblem *fresh);
  /* Called after a restart has put back the clock and every array of `state`. */
  ShStatus (*restored)(ShModel *model, ShError *error);
  /* Adds the model's own entries to the summary, or replaces the run's. */
  ShStatus (*summarize)(ShModel *model, json_t *summary, ShError *error);

  /* Inference runs one cloud many times on one rank, with other laws for D or eta. `prepare` does
   * the work that those runs share, once. Each of them then finds the result in `model->prepared`.
   * It must also serve another atom number or other trap frequencies, while the central T/T_F and
   * the trap's symmetry stay.
   */
  ShStatus (*prepare)(const ShProblem *problem, void **prepared, ShError *error);
  void (*discard)(void *prepared);
  /* Multiplies the resolution that `resolve` will choose by `factor`, or returns false if the user
   * has fixed it. Inference extrapolates from two coarse runs, taking the error to be of second
   * order. */
  bool (*coarsen)(ShParams *keys, double factor);
};

/* The grid of a snapshot. A cylinder has rho on axis SH_X, and one cell on SH_Y. */
typedef struct {
  long long cells[SH_AXES];
  const double *faces[SH_AXES]; /* cells + 1 positions, in x0; NULL for a cylinder's SH_Y */
} ShMesh;

struct ShModel {
  const ShModelKind *kind;
  MPI_Comm comm;
  const ShProblem *problem;
  const ShReporter *reporter;
  void *prepared; /* NULL in an ordinary run */

  /* The run saves and restores these three. */
  double time;
  long long steps;
  long long repaired_cells;

  long long cells;          /* of the whole grid */
  long long advanced_cells; /* those that a step really advances, on all ranks together */

  /* Any rank may want to stop or to write a checkpoint, and all must agree. A step usually ends in
   * a reduction anyway, so it carries those requests too: `step` sets `agreed_flags` to the bitwise
   * or of every rank's `local_flags`, which are below 256. sh_model_agree_flags does just that. */
  unsigned local_flags, agreed_flags;

  /* The observables: the columns of the history after t, by name. */
  int column_count;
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

/* What a model is made from. All of it outlives the model. */
typedef struct {
  const ShModelKind *kind;
  MPI_Comm comm;
  const ShProblem *problem;
  const ShReporter *reporter;
  void *prepared;
} ShModelSetup;

/* The model at t = 0. Destroy `*model` whatever the status. */
ShStatus sh_model_create(ShModelSetup setup, ShModel **model, ShError *error);
void sh_model_destroy(ShModel *model);

/* The index of an observable among the model's columns, or -1. Not collective. */
int sh_model_column(const ShModel *model, const char *observable);

/* The present value of an observable that the model has. */
ShStatus sh_model_measure(ShModel *model, const char *observable, double *value, ShError *error);

/* For a step that has no reduction of its own. */
void sh_model_agree_flags(ShModel *model);

/* Collective. Refuses a cost that some node cannot hold, and otherwise folds the bytes on every
 * rank into `bytes`. */
ShStatus sh_cost_check(MPI_Comm comm, ShCost *cost, ShError *error);

#endif
