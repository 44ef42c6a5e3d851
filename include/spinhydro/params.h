/* The parameters of a run. Keys are those of the input file: `spinhydro params` lists them. */
#ifndef SPINHYDRO_PARAMS_H
#define SPINHYDRO_PARAMS_H

#include <spinhydro/error.h>

typedef struct ShParams ShParams;

/* Every key at its default. NULL when out of memory. */
ShParams *sh_params_create(void);
ShParams *sh_params_copy(const ShParams *params);
void sh_params_destroy(ShParams *params);

/* Reads an INI file on the calling rank. */
ShStatus sh_params_read(ShParams *params, const char *path, ShError *error);

/* Sets one key, such as "gas.beta", from its text. */
ShStatus sh_params_set(ShParams *params, const char *key, const char *value, ShError *error);

/* A diffusion constant D(n, T) in code units, with n the total density (1 at the trap's centre).
 * It must be a pure function, and return a value from 0 to infinity for every n > 0. */
typedef double (*ShDiffusionLaw)(double density, double temperature, void *context);

/* Replaces gas.beta and gas.beta_t by `law`. `context` must outlive the run. */
void sh_params_set_diffusion_law(ShParams *params, ShDiffusionLaw law, void *context);

/* The shear viscosity over the total density, eta(n, T) / n, in the units of D, and under the same
 * rules. For the models that take a law for it: see `spinhydro models`. */
typedef ShDiffusionLaw ShViscosityLaw;

/* Replaces lab.alpha and lab.alpha_t by `law`. `context` must outlive the run. */
void sh_params_set_viscosity_law(ShParams *params, ShViscosityLaw law, void *context);

#endif
