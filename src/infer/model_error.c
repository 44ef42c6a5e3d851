/* Each model's known error against the Boltzmann equation, interpolated among the runs that
 * docs/models.md shows. */
#include "infer/infer.h"

#include <string.h>

enum { BISECTIONS = 50 };

/* The columns of the cases. */
enum { BOLTZMANN = 3 };
static const char *const measured_models[BOLTZMANN] = {"spin", "ten_moment", "diffusion"};

static int column_of(const ShInference *inference) {
  int column = 0;
  while (column < BOLTZMANN && strcmp(measured_models[column], inference->model->name) != 0)
    column++;
  return column;
}

typedef struct {
  double lambda, collision_time; /* omega_z / omega_perp, and tau(0) omega_perp */
  double reduced_rate[BOLTZMANN + 1];
} Case;

/* A full grid, in which the collision time runs fastest. */
static const Case CASES[] = {
#define SH_CASE(lambda, collision_time, spin, ten_moment, diffusion, boltzmann, its_error)         \
  {lambda, collision_time, {spin, ten_moment, diffusion, boltzmann}},
#include "infer/model_error.def"
#undef SH_CASE
};

/* Where the rate levels off, a small error in it is a large and uncertain one in D. */
static const double LEAST_SENSITIVITY = 0.4;

static int cases_per_lambda(void) {
  int count = 1;
  while (count < SH_COUNT(CASES) && CASES[count].lambda == CASES[0].lambda) count++;
  return count;
}

/* Linear in the logarithms, and constant beyond the ends. */
static double between(double x, double x0, double x1, double y0, double y1) {
  return y0 * pow(y1 / y0, fmin(fmax(log(x / x0) / log(x1 / x0), 0), 1));
}

static double along_times(const Case *first, int model, double collision_time) {
  const Case *low = first, *last = first + cases_per_lambda() - 1;
  while (low + 1 < last && low[1].collision_time < collision_time) low++;
  return between(collision_time, low[0].collision_time, low[1].collision_time,
                 low[0].reduced_rate[model], low[1].reduced_rate[model]);
}

static double reduced_rate(int model, double lambda, double collision_time) {
  const int stride = cases_per_lambda();
  int low = 0;
  while (low + 2 * stride < SH_COUNT(CASES) && CASES[low + stride].lambda < lambda) low += stride;
  return between(lambda, CASES[low].lambda, CASES[low + stride].lambda,
                 along_times(&CASES[low], model, collision_time),
                 along_times(&CASES[low + stride], model, collision_time));
}

/* The collision time at which the Boltzmann equation has the rate that `model` has at `own`. */
static double matching_time(int model, double lambda, double own) {
  const double rate = own * reduced_rate(model, lambda, own);
  double low = own / 1e4, high = own * 1e4;
  for (int i = 0; i < BISECTIONS; i++) {
    const double middle = sqrt(low * high);
    *(middle * reduced_rate(BOLTZMANN, lambda, middle) < rate ? &low : &high) = middle;
  }
  return high;
}

static bool is_on_grid(double lambda, double collision_time) {
  const Case *first = CASES, *last = &CASES[SH_COUNT(CASES) - 1];
  const double slack = 1.1;
  return lambda * slack > first->lambda && lambda < slack * last->lambda &&
         collision_time * slack > first->collision_time &&
         collision_time < slack * last->collision_time;
}

static double rate_ratio(int model, double lambda, double collision_time) {
  return reduced_rate(model, lambda, collision_time) /
         reduced_rate(BOLTZMANN, lambda, collision_time);
}

ShRowModelError sh_model_error_of_row(const ShInference *inference, int index) {
  const ShRowResult *row = &inference->rows[index];
  if (row->status != SH_ROW_FOUND || column_of(inference) == BOLTZMANN)
    return (ShRowModelError){NAN, NAN, false};
  const ShConditions *at = &inference->conditions[inference->measurements->rows[index].setting];
  const double own = at->collision_time * row->diffusion;
  const double matching = matching_time(column_of(inference), at->lambda, own);
  /* The diffusion equation's reduced rate is the same at any collision time. */
  const bool measured = at->standard && at->kinetic_share > 0.99 &&
                        row->sensitivity > LEAST_SENSITIVITY && is_on_grid(at->lambda, matching) &&
                        (is_on_grid(at->lambda, own) || !(inference->model->can & SH_CAN_SLOSH));
  /* With a constant D all models decay alike, so the grid says nothing of such a row's D. */
  return (ShRowModelError){rate_ratio(column_of(inference), at->lambda, matching),
                           at->kinetic_share > 0.5 ? own / matching : NAN, measured};
}

static void widen(double range[2], double value) {
  range[0] = fmin(range[0], value);
  range[1] = fmax(range[1], value);
}

ShModelError sh_model_error(const ShInference *inference) {
  ShModelError known = {{NAN, NAN}, {NAN, NAN}, true};
  for (int i = 0; i < inference->measurements->count; i++) {
    if (inference->rows[i].status != SH_ROW_FOUND) continue;
    const ShRowModelError row = sh_model_error_of_row(inference, i);
    widen(known.rate_ratio, row.rate_ratio);
    widen(known.diffusion_ratio, row.diffusion_ratio);
    known.covers_rows = known.covers_rows && row.measured;
  }
  if (!isnan(known.rate_ratio[0]) || column_of(inference) == BOLTZMANN) return known;
  for (const Case *each = CASES; each < CASES + SH_COUNT(CASES); each++)
    widen(known.rate_ratio, rate_ratio(column_of(inference), each->lambda, each->collision_time));
  return known;
}
