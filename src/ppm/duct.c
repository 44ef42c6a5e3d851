#include "ppm/duct.h"

#include <gsl/gsl_integration.h>
#include <gsl/gsl_linalg.h>
#include <math.h>

enum { ORDER = 4, NODES = 16 };

/* A cell flares where the duct's area changes much across it: on the axis, or far out in the trap.
 * There, a sweep at the plain Courant limit adds a little energy to the shortest waves. One axis
 * alone is still stable, but the sweeps along two axes then feed each other. So the wider face
 * counts for more:
 *
 *   acoustic = (3/4 A_wide + 1/4 A_narrow) / W.
 *
 * The cell on the axis needs a Courant number under 0.7, and this gives it 2 / 3 at most. */
static const double flare_margin = 0.25;

/* A cell seen from its centre, with lengths in cells and areas in units of A there. */
typedef struct {
  double centre;
  double curvature;     /* 1 / rho, or 0 */
  double weight;        /* the integral of A */
  double area[2];       /* at the faces */
  double moment[ORDER]; /* the mean of offset^k */
} Profile;

double sh_duct_area_ratio(const ShDuctShape *shape, double x, double offset) {
  const double geometry = shape->radial ? fabs(1 + offset / x) : 1;
  return geometry * exp(-shape->confinement * offset * (2 * x + offset));
}

static double centre_of(const ShDuctShape *shape, int index) {
  return shape->low + (index + 0.5) * shape->spacing;
}

/* The same duct, but with A falling by e^2 at most across this cell. In a steeper one nearly all
 * the weight lies at one face, and a polynomial through such means would be an extrapolation. */
static ShDuctShape tempered(const ShDuctShape *shape, double centre) {
  ShDuctShape gentle = *shape;
  gentle.confinement = fmin(shape->confinement, 1 / (fabs(centre) * shape->spacing));
  return gentle;
}

/* The integrals over one cell, by Gauss's rule. */
static Profile integrate(const ShDuctShape *shape, double centre) {
  const ShDuctShape gentle = tempered(shape, centre);
  Profile profile = {.centre = centre, .curvature = shape->radial ? 1 / centre : 0, .moment = {0}};
  /* GSL keeps this order in a static table, so nothing is allocated and nothing can fail. */
  gsl_integration_glfixed_table *rule = gsl_integration_glfixed_table_alloc(NODES);
  for (size_t node = 0; node < NODES; node++) {
    double offset = 0, share = 0;
    gsl_integration_glfixed_point(-0.5, 0.5, node, &offset, &share, rule);
    profile.weight += share * sh_duct_area_ratio(shape, centre, offset * shape->spacing);
    double term = share * sh_duct_area_ratio(&gentle, centre, offset * shape->spacing);
    for (int k = 0; k < ORDER; k++) {
      profile.moment[k] += term;
      term *= offset;
    }
  }
  gsl_integration_glfixed_table_free(rule);
  for (int k = ORDER - 1; k >= 0; k--) profile.moment[k] /= profile.moment[0];
  for (int side = 0; side < 2; side++)
    profile.area[side] = sh_duct_area_ratio(shape, centre, (side - 0.5) * shape->spacing);
  return profile;
}

/* The cell's image in a mirror. */
static Profile flipped(Profile profile) {
  const double low = profile.area[0];
  profile.area[0] = profile.area[1];
  profile.area[1] = low;
  profile.curvature = -profile.curvature;
  for (int k = 1; k < ORDER; k += 2) profile.moment[k] = -profile.moment[k];
  return profile;
}

/* Beyond a wall the duct is the image of the inside, as the gas is. Past an outflow it goes on. */
static Profile profile_of(const ShDuctShape *shape, int index) {
  bool flip = false;
  while (index < 0 || index >= shape->cells) {
    const bool above = index >= 0;
    if (shape->walls[above] == SH_WALL_OUTFLOW) break;
    if (shape->walls[above] == SH_WALL_PERIODIC) {
      index += above ? -shape->cells : shape->cells;
    } else {
      index = (above ? 2 * shape->cells : 0) - 1 - index;
      flip = !flip;
    }
  }
  const Profile profile = integrate(shape, centre_of(shape, index));
  return flip ? flipped(profile) : profile;
}

/* The weights w_j of four cells' means that give any cubic's value at the face between the middle
 * two. With x counted from that face, they solve
 *
 *   sum over j of w_j <x^k>_j = (1 for k = 0, and 0 for k = 1, 2, 3). */
static void fit_cubic(const Profile cells[ORDER], double weights[ORDER]) {
  double powers[ORDER][ORDER];
  for (int j = 0; j < ORDER; j++) {
    const double x = j - 1.5, *m = cells[j].moment;
    powers[0][j] = 1;
    powers[1][j] = x + m[1];
    powers[2][j] = x * x + 2 * x * m[1] + m[2];
    powers[3][j] = x * x * x + 3 * x * x * m[1] + 3 * x * m[2] + m[3];
    weights[j] = j == 0;
  }
  size_t order[ORDER] = {0, 1, 2, 3};
  gsl_permutation permutation = {ORDER, order};
  gsl_matrix_view matrix = gsl_matrix_view_array(&powers[0][0], ORDER, ORDER);
  gsl_vector_view solution = gsl_vector_view_array(weights, ORDER);
  int sign = 0;
  gsl_linalg_LU_decomp(&matrix.matrix, &permutation, &sign);
  gsl_linalg_LU_svx(&matrix.matrix, &permutation, &solution.vector);
}

static void describe_face(const ShDuctShape *shape, int index, const Profile *below,
                          const Profile *above, ShDuct *duct) {
  const double dx = shape->spacing;
  const bool closed = (index == 0 && shape->walls[0] == SH_WALL_REFLECT) ||
                      (index == shape->cells && shape->walls[1] == SH_WALL_REFLECT);
  /* Beyond a wall the cells are mirror images. `x` is where the face's original lies, and `facing`
   * is -1 for an image, 0 on the wall itself, and otherwise 1. */
  const double step = above->centre - below->centre;
  const double facing = fabs(fabs(step) - dx) < dx / 2 ? copysign(1, step) : 0;
  const double x = facing != 0 ? above->centre - step / 2
                               : copysign(fabs(above->centre) + dx / 2, above->centre);
  const bool central = facing == 0 && fabs(above->centre) < dx;
  duct->face_curvature = shape->radial ? facing / x : 0;
  duct->face_pull = facing * 2 * shape->confinement * x;
  duct->face_slope = duct->face_curvature - duct->face_pull;
  duct->face_sag = -dx * dx / 12 * (duct->face_pull * duct->face_slope + duct->pull_slope);
  duct->face_density = central ? 1 : exp(-shape->confinement * x * x);
  duct->face_reach = fmax(below->area[1] / below->weight, above->area[0] / above->weight) / dx;
  duct->face_limit = closed ? 0 : SH_SWEEP_LIMIT / duct->face_reach;
  duct->face_gradient = 1 / (dx * (1 + above->moment[1] - below->moment[1]));
}

ShDuct sh_duct_cell(const ShDuctShape *shape, int index) {
  Profile near[ORDER];
  for (int j = 0; j < ORDER; j++) near[j] = profile_of(shape, index - 1 + j);
  double weights[ORDER];
  fit_cubic(near, weights);

  const Profile *cell = &near[1];
  const double dx = shape->spacing;
  ShDuct duct = {
      .interpolation = {-weights[0], weights[2] + weights[3], weights[3]},
      /* The cell on the axis leans by 1/6. With no more than that, a traced density is positive. */
      .lean = fmax(-1.0 / 6, fmin(cell->moment[1], 1.0 / 6)),
      .area_low = cell->area[0] / (cell->weight * dx),
      .area_high = cell->area[1] / (cell->weight * dx),
      .density = cell->weight * exp(-shape->confinement * cell->centre * cell->centre),
      .curvature = cell->curvature,
      .pull_slope = 2 * shape->confinement,
      .centre = cell->centre,
  };
  duct.tilt[0] = 6 * duct.lean * (2 * duct.lean - 1);
  duct.tilt[1] = 6 * duct.lean * (2 * duct.lean + 1);
  duct.pull = duct.curvature + duct.area_low - duct.area_high;
  duct.pull_spread = duct.pull_slope * (1.0 / 12 - duct.lean * duct.lean) * dx;
  duct.acoustic =
      (duct.area_low + duct.area_high) / 2 + flare_margin * fabs(duct.area_high - duct.area_low);
  duct.weight = duct.density * dx * (shape->radial ? 2 * M_PI * cell->centre : 1);
  describe_face(shape, index, &near[0], cell, &duct);
  return duct;
}
