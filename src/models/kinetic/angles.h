/* The angular part of the basis: a spherical harmonic of the position's direction n, times one of
 * the velocity's direction n'. Each has the mean square 1, and no Condon-Shortley sign. Every start
 * is even in y, so only the real parts Re Y_LM(n) Y_lm(n') are needed, normalised. */
#ifndef SH_MODELS_KINETIC_ANGLES_H
#define SH_MODELS_KINETIC_ANGLES_H

#include "base/axes.h"

enum { SH_TOTAL_DEGREE_MAX = 63, SH_TWIST_MAX = 24 };

/* M + m, the angular momentum about z, is called the twist. Of (M, m) and (-M, -m), which give the
 * same function, the one in use has a positive twist, or no twist and M >= 0. */
typedef struct {
  int L, M, l, m;
} ShHarmonic;

/* A tensor that is even in y. */
typedef struct {
  double xx, yy, zz, xz, zx;
} ShTensor;

/* Those of one L and l whose twist is `lowest`, or 2, 4, ... more, up to `highest`. Returns how
 * many there are. `list` may be NULL. */
int sh_harmonics_list(int L, int l, int lowest, int highest, ShHarmonic *list);

/* The mean over both directions of `to` times `from` times sum_ij T_ij n_i n'_j. */
double sh_harmonics_coupling(ShHarmonic to, ShHarmonic from, ShTensor tensor);

/* The mean of a harmonic times sum_ij T_ij n_i n_j. */
double sh_harmonic_quadratic(ShHarmonic harmonic, ShTensor tensor);

/* What the harmonics of one direction n of the position are made from. */
typedef struct {
  double legendre[SH_TOTAL_DEGREE_MAX + 1][SH_TWIST_MAX + 2]; /* by L and |M| */
  double cosine[SH_TWIST_MAX + 2], sine[SH_TWIST_MAX + 2];    /* of M times the azimuth */
} ShDirection;

/* Along the unit vector n, for the harmonics with l <= 1, up to an L and a twist. */
void sh_direction_fill(const double n[SH_AXES], int highest_L, int highest_twist,
                       ShDirection *direction);

/* The mean over n' of a harmonic with l = 0, and of n' times one with l = 1. */
double sh_harmonic_mean(ShHarmonic harmonic, const ShDirection *direction);
void sh_harmonic_flow(ShHarmonic harmonic, const ShDirection *direction, double flow[SH_AXES]);

#endif
