/* model.kind = diffusion: n dP/dt = div(n D grad P), optionally inside Bruun and Pethick's wall. */
#include "models/linear/linear.h"

typedef struct {
  double cutoff;
} Keys;

static const ShKey rows[] = {
    SH_MODEL_KEY(Keys, model, cutoff, REAL, "none", SH_ABOVE(0, 1e6), FIXED,
                 "radius of a no-flux wall for diffusion and modes, in transverse cloud radii")};
static const ShKeyGroup keys = {rows, SH_COUNT(rows), sizeof(Keys), .exclusive = true};

static double wall(const ShProblem *problem) {
  const double cutoff = ((const Keys *)sh_params_group(&problem->keys, &keys))->cutoff;
  return isnan(cutoff) ? INFINITY : cutoff * sqrt(2 * problem->cloud.temperature);
}

const ShModelKind sh_diffusion_model = {.name = "diffusion",
                                        .about = "the diffusion equation",
                                        .can = SH_LINEAR_ABILITIES,
                                        .keys = {&sh_linear_keys, &keys},
                                        .details =
                                            &(const ShClosure){.diffusive = true, .wall = wall},
                                        SH_LINEAR_MODEL};
