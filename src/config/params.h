/* The values of the keys, as the user gave them. The key section.name is the member
 * `params->section.name`. config/problem.h turns them into what a model is given. */
#ifndef SH_CONFIG_PARAMS_H
#define SH_CONFIG_PARAMS_H

#include "base/axes.h"
#include "config/key.h"
#include <spinhydro/params.h>

enum { SH_KEYS_MAX = 160, SH_MODEL_VALUES_MAX = 2 * SH_PATH_MAX };

/* In the order of each key's words. */
enum { SH_CYLINDRICAL, SH_CARTESIAN };
enum { SH_BOUNDARY_REFLECT, SH_BOUNDARY_PERIODIC, SH_BOUNDARY_OUTFLOW };
enum { SH_TRAP_HARMONIC, SH_TRAP_NONE };
enum { SH_LAW_TWO_TERMS, SH_LAW_FREE };
enum { SH_HOLD_NEITHER, SH_HOLD_BETA, SH_HOLD_BETA_T, SH_HOLD_ALPHA, SH_HOLD_ALPHA_T };

typedef struct ShKeyTable ShKeyTable;

/* A law that a program supplies through the library. */
typedef struct {
  ShDiffusionLaw law;
  void *context;
} ShHostLaw;

#define SH_KEY(section, name, type, ...) SH_FIELD_##type(name)

/* Owns no memory, so it may be copied by assignment. */
struct ShParams {
  struct {
#include "config/keys/format.def"
  } format;
  struct {
#include "config/keys/model.def"
  } model;
  struct {
#include "config/keys/grid.def"
  } grid;
  struct {
#include "config/keys/trap.def"
  } trap;
  struct {
#include "config/keys/gas.def"
  } gas;
  struct {
#include "config/keys/init.def"
  } init;
  struct {
#include "config/keys/time.def"
  } time;
  struct {
#include "config/keys/output.def"
  } output;
  struct {
#include "config/keys/fit.def"
  } fit;
  struct {
#include "config/keys/lab.def"
  } lab;
  struct {
#include "config/keys/infer.def"
  } infer;

  double model_values[SH_MODEL_VALUES_MAX / sizeof(double)]; /* see sh_params_group */
  bool given[SH_KEYS_MAX]; /* by row of the table: the user set it */
  const ShKeyTable *table;
  ShHostLaw host_diffusion, host_viscosity;
};

#undef SH_KEY

/* Sets every key of `table` to its default. */
void sh_params_begin(ShParams *params, const ShKeyTable *table);

/* The struct that holds the values of a model's keys. It is const if `params` is. */
void *sh_params_group(const ShParams *params, const ShKeyGroup *group);

/* Whether the user set `key`, such as "gas.beta". */
bool sh_params_given(const ShParams *params, const char *key);
ShStatus sh_params_set_number(ShParams *params, const char *key, double value, ShError *error);

/* Applies words of the form section.key=value, and names every bad one. */
ShStatus sh_params_override(ShParams *params, int count, char *const *assignments, ShError *error);

/* Every key as INI text that repeats the run. The caller frees it. NULL when out of memory. */
char *sh_params_to_ini(const ShParams *params);

/* Reads INI text, such as a checkpoint's. `origin` names it in messages. */
ShStatus sh_params_parse(ShParams *params, const char *text, const char *origin, ShError *error);

/* Refuses, by name, every FIXED key that differs. Both have been read from a run's input.ini. */
ShStatus sh_params_check_restart(const ShParams *saved, const ShParams *now, ShError *error);

static inline bool sh_grid_is_cylinder(const ShParams *params) {
  return params->grid.geometry == SH_CYLINDRICAL;
}

/* A list such as grid.cells has an item for each of (rho, z) or (x, y, z). These give the number of
 * items, the axis of an item, and the item of an axis, which is -1 for a cylinder's SH_Y. */
static inline int sh_grid_items(const ShParams *params) {
  return sh_grid_is_cylinder(params) ? 2 : SH_AXES;
}

static inline int sh_grid_axis_of(const ShParams *params, int item) {
  return sh_grid_is_cylinder(params) && item == 1 ? SH_Z : item;
}

static inline int sh_grid_item_of(const ShParams *params, int axis) {
  return !sh_grid_is_cylinder(params) || axis == SH_X ? axis : axis == SH_Z ? 1 : -1;
}

/* The end of fit.window, or 0 if it is automatic. */
static inline double sh_window_end(const ShParams *params) {
  return params->fit.window.count ? params->fit.window.item[1] : 0;
}

#endif
