/* The parameter table, as a struct. The table has a file for each section, in keys/, with rows
 *
 *   SH_KEY(section, name, type, default, limits, restart, help)
 *
 * type      REAL, INT, BOOL, CHOICE (an index into the limits' words), PATH (a file, or one of the
 *           limits' words), or a list of up to three: REALS, INTS
 * default   as a user would type it. "auto" and "none" leave a key unset: NaN for REAL, -1 for INT
 *           and CHOICE, no items for a list, "" for PATH
 * limits    SH_FROM(a, b) for a <= x <= b, SH_ABOVE(a, b) for a < x <= b, SH_ONE_OF("a|b"), SH_ANY
 * restart   FIXED if a restart must keep the value, FREE if it may change
 *
 * A new row is all that parsing, range checks, help, the reference page and provenance need. */
#ifndef SH_CONFIG_PARAMS_H
#define SH_CONFIG_PARAMS_H

#include "base/error.h"
#include "config/lab.h"
#include "physics/diffusion_table.h"
#include "physics/transport.h"
#include <math.h>
#include <spinhydro/params.h>
#include <stdbool.h>

enum { SH_KEYS_MAX = 128 };

typedef struct {
  int count;
  double item[3];
} ShReals;

typedef struct {
  int count;
  long long item[3];
} ShInts;

/* In the order of each key's words. */
enum { SH_MODEL_SPIN, SH_MODEL_TEN_MOMENT, SH_MODEL_DIFFUSION, SH_MODEL_BOLTZMANN };
enum { SH_CYLINDRICAL, SH_CARTESIAN };
enum { SH_BOUNDARY_REFLECT, SH_BOUNDARY_PERIODIC, SH_BOUNDARY_OUTFLOW };
enum { SH_TRAP_HARMONIC, SH_TRAP_NONE };

#define SH_FIELD_REAL(name) double name;
#define SH_FIELD_INT(name) long long name;
#define SH_FIELD_BOOL(name) bool name;
#define SH_FIELD_CHOICE(name) int name;
#define SH_FIELD_PATH(name) char name[SH_PATH_MAX];
#define SH_FIELD_REALS(name) ShReals name;
#define SH_FIELD_INTS(name) ShInts name;
#define SH_KEY(section, name, type, ...) SH_FIELD_##type(name)

/* Owns no memory. Copy it with sh_params_copy, because `transport` may point into it. */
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
#include "config/keys/corona.def"
  } corona;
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
#include "config/keys/linear.def"
  } linear;
  struct {
#include "config/keys/boltzmann.def"
  } boltzmann;
  struct {
#include "config/keys/infer.def"
  } infer;

  bool given[SH_KEYS_MAX]; /* by row of the table: the user set it */
  ShTransport transport;   /* complete after sh_params_resolve */
  ShLabScales lab_scales;  /* likewise */
  ShDiffusionTable diffusion_table;
};

#undef SH_KEY

/* Whether the user set `key`, such as "gas.beta". */
bool sh_params_given(const ShParams *params, const char *key);
bool sh_params_has_key(const char *key);
ShStatus sh_params_set_number(ShParams *params, const char *key, double value, ShError *error);

/* Applies words of the form section.key=value, and names every bad one. */
ShStatus sh_params_override(ShParams *params, int count, char *const *assignments, ShError *error);

/* Converts the lab keys to code units, loads tables, fills `transport`, and refuses keys that
 * contradict each other. Grid defaults are the model's, and time defaults the run's. */
ShStatus sh_params_resolve(ShParams *params, const ShReporter *reporter, ShError *error);

/* Every key as INI text that repeats the run. The caller frees it. NULL when out of memory. */
char *sh_params_to_ini(const ShParams *params);

/* Reads INI text, such as a checkpoint's. `origin` names it in messages. */
ShStatus sh_params_parse(ShParams *params, const char *text, const char *origin, ShError *error);

/* Refuses, by name, every FIXED key that differs between two resolved sets. `saved` may also be
 * the INI text of one, parsed and not resolved again. */
ShStatus sh_params_check_restart(const ShParams *saved, const ShParams *now, ShError *error);

#endif
