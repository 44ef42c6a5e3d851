/* The error is estimated as the sum, over the ways of refining, of the change that the last step in
 * each has made. Each step removes more than half of the error, so that change exceeds what is
 * left. */
#include "models/kinetic/refinement.h"

#include "fit/decay.h"
#include "model/duration.h"
#include <string.h>

enum { SAMPLES = 384, TRIALS_MAX = 32, VECTORS_MAX = 400 };
enum { OWN_SPAN, WHOLE_RUN, FIT_WINDOW, SPANS }; /* over which curves are compared */

/* What is kept of one solution. */
typedef struct {
  ShResolution resolution;
  double curves[SPANS][SAMPLES];
  double rates[SPANS]; /* NaN where there is none */
} Trial;

typedef struct {
  const ShKineticGas *gas;
  const ShExperiment *experiment;
  ShAccuracyGoal goal;
  ShCollisionTable table;
  double spans[SPANS]; /* set by the first trial; 0 if not in use */
  int trial_count;     /* so far. Only the latest are kept */
  Trial *trials;
} Search;

static bool is_round(const ShExperiment *experiment) {
  return experiment->omega[SH_X] == experiment->omega[SH_Y];
}

/* A round trap keeps the twists of the start. Any other trap changes them by 2. */
static void twists_of_start(const ShExperiment *experiment, int *lowest, int *highest) {
  const ShTensor flow = experiment->flow;
  *lowest = *highest = flow.xz != 0 || flow.zx != 0;
  if (flow.xx == flow.yy) return;
  *highest = 2;
  if (is_round(experiment) && flow.xx + flow.yy == 0 && flow.zz == 0) *lowest = 2;
}

static ShBasisSize basis_size(const ShExperiment *experiment, ShResolution resolution) {
  ShBasisSize size = {(int)resolution.of[SH_TOTAL_DEGREE], (int)resolution.of[SH_VELOCITY_DEGREE]};
  twists_of_start(experiment, &size.lowest_twist, &size.highest_twist);
  size.highest_twist = (int)resolution.of[SH_HIGHEST_TWIST];
  return size;
}

bool sh_resolution_is_valid(const ShKineticGas *gas, const ShExperiment *experiment,
                            ShResolution resolution) {
  int lowest = 0;
  int highest = 0;
  twists_of_start(experiment, &lowest, &highest);
  const long long least[SH_REFINEMENTS] = {gas->channel == SH_CHANNEL_SPIN ? 1 : 2, 2, highest, 2};
  const long long most[SH_REFINEMENTS] = {SH_TOTAL_DEGREE_MAX, SH_VELOCITY_DEGREE_MAX, SH_TWIST_MAX,
                                          VECTORS_MAX};
  for (int way = 0; way < SH_REFINEMENTS; way++) {
    if (resolution.of[way] < least[way] || resolution.of[way] > most[way]) return false;
    if (way != SH_VECTORS && (resolution.of[way] - least[way]) % 2) return false;
  }
  return true;
}

static ShResolution first_resolution(const Search *search) {
  int lowest = 0;
  int highest = 0;
  twists_of_start(search->experiment, &lowest, &highest);
  ShResolution first = {{search->gas->channel == SH_CHANNEL_SPIN ? 11 : 10, 6,
                         highest + (is_round(search->experiment) ? 0 : 2), 24}};
  for (int way = 0; way < SH_REFINEMENTS; way++)
    if (search->goal.fixed.of[way] >= 0) first.of[way] = search->goal.fixed.of[way];
  return first;
}

/* Some steps finer, or coarser if `steps` is negative. */
static ShResolution moved(ShResolution resolution, int way, int steps) {
  long long *value = &resolution.of[way];
  *value = way == SH_VECTORS ? llround(*value * pow(1.5, steps)) : *value + 2 * steps;
  return resolution;
}

double sh_signal_duration(const ShExperiment *experiment, const ShSolution *solution) {
  if (experiment->signal == SH_MOMENT_Z) return sh_solution_fall_time(solution, SH_DECAYED);
  return 15 / experiment->omega[experiment->signal == SH_MOMENT_ZZ ? SH_Z : SH_X];
}

/* The collision table serves several steps of the velocity degree. */
static ShStatus create_basis(Search *search, ShResolution resolution, ShBasis *basis,
                             ShError *error) {
  const ShBasisSize size = basis_size(search->experiment, resolution);
  if (search->table.degree < size.velocity_degree) {
    sh_collision_table_release(&search->table);
    SH_TRY(sh_collision_table_create(sh_kinetic_gas_centre(search->gas), search->gas->channel,
                                     size.velocity_degree > 8 ? size.velocity_degree : 8,
                                     &search->table, error));
  }
  return sh_basis_create(search->gas, &search->table, size, basis, error);
}

static ShStatus fit_rate(const double *curve, double span, const double window[2], double *rate,
                         ShError *error) {
  double rows[SAMPLES][2];
  for (int i = 0; i < SAMPLES; i++) {
    rows[i][0] = span * (i / (SAMPLES - 1.0));
    rows[i][1] = curve[i];
  }
  ShDecay decay;
  SH_TRY(sh_decay_fit((ShDecayRule){{window[0], window[1]}}, SAMPLES, 2, rows[0], &decay, error));
  *rate = decay.rate;
  return SH_OK;
}

static ShStatus record(Search *search, const ShSolution *solution, Trial *trial, ShError *error) {
  const ShExperiment *experiment = search->experiment;
  const double *window = search->goal.window;
  const bool spin = experiment->signal == SH_MOMENT_Z;
  if (search->spans[OWN_SPAN] == 0) {
    search->spans[OWN_SPAN] = (spin ? 1.2 : 1) * sh_signal_duration(experiment, solution);
    search->spans[WHOLE_RUN] = search->goal.end > search->spans[OWN_SPAN] ? search->goal.end : 0;
    search->spans[FIT_WINDOW] = isnan(window[1]) ? 0 : window[1];
  }
  for (int span = 0; span < SPANS; span++) {
    trial->rates[span] = NAN;
    if (search->spans[span] == 0) continue;
    sh_solution_sample(solution, experiment->signal, search->spans[span] / (SAMPLES - 1), SAMPLES,
                       trial->curves[span]);
    if (!spin || span == WHOLE_RUN) continue;
    SH_TRY(fit_rate(trial->curves[span], search->spans[span],
                    span == FIT_WINDOW ? window : (double[]){NAN, NAN}, &trial->rates[span],
                    error));
  }
  return SH_OK;
}

/* Solves at a resolution, unless that has been done. */
static ShStatus find_trial(Search *search, ShResolution resolution, Trial *trial, ShError *error) {
  for (int i = 0; i < search->trial_count && i < TRIALS_MAX; i++)
    if (memcmp(&search->trials[i].resolution, &resolution, sizeof resolution) == 0) {
      *trial = search->trials[i];
      return SH_OK;
    }
  *trial = (Trial){.resolution = resolution};
  ShBasis basis = {0};
  ShSolution solution = {0};
  ShStatus status = create_basis(search, resolution, &basis, error);
  if (status == SH_OK)
    status = sh_solution_create(&basis, search->experiment, (int)resolution.of[SH_VECTORS],
                                &solution, error);
  if (status == SH_OK) status = record(search, &solution, trial, error);
  sh_solution_release(&solution);
  sh_basis_release(&basis);
  search->trials[search->trial_count++ % TRIALS_MAX] = *trial;
  return status;
}

/* fmax passes over the NaN of a missing rate. */
static double difference(const Trial *a, const Trial *b) {
  double largest = 0;
  double of_curves = 0;
  double of_rates = 0;
  for (int span = 0; span < SPANS; span++) {
    of_rates = fmax(of_rates, fabs(b->rates[span] / a->rates[span] - 1));
    for (int i = 0; i < SAMPLES; i++) {
      largest = fmax(largest, fabs(a->curves[span][i]));
      of_curves = fmax(of_curves, fabs(a->curves[span][i] - b->curves[span][i]));
    }
  }
  return fmax(of_rates, of_curves / largest);
}

/* The error does not fall steadily with the total degree, so two steps may agree by chance. Three
 * are compared. The farthest counts less at low degrees, where three steps are most of the basis.
 * Where nothing is coarser, a finer step serves. */
static ShStatus estimate_error(Search *search, const Trial *best, int way, double *estimate,
                               ShError *error) {
  *estimate = 0;
  if (way == SH_HIGHEST_TWIST && is_round(search->experiment)) return SH_OK;
  for (int steps = 1; steps <= (way == SH_TOTAL_DEGREE ? 3 : 1); steps++) {
    ShResolution other = moved(best->resolution, way, -steps);
    double weight = steps == 3 ? fmin(best->resolution.of[way] / 24.0, 1) : 1;
    if (way == SH_HIGHEST_TWIST) weight = 1.0 / 3; /* each step leaves a tenth or less */
    if (!sh_resolution_is_valid(search->gas, search->experiment, other)) {
      other = moved(best->resolution, way, steps);
      weight = 2;
    }
    Trial trial;
    SH_TRY(find_trial(search, other, &trial, error));
    *estimate = fmax(*estimate, weight * difference(best, &trial));
  }
  return SH_OK;
}

static bool can_grow(const Search *search, ShResolution resolution, int way) {
  const ShResolution finer = moved(resolution, way, 1);
  return search->goal.fixed.of[way] < 0 &&
         sh_resolution_is_valid(search->gas, search->experiment, finer) &&
         (way == SH_VECTORS ||
          sh_basis_unknowns(basis_size(search->experiment, finer)) <= search->goal.max_unknowns);
}

/* Refines the worst way that can be refined, and any other that takes half the tolerance. Returns
 * false if that would not help: the ways that are left already meet the tolerance. */
static bool grow(const Search *search, const double estimates[SH_REFINEMENTS],
                 ShResolution *resolution) {
  const double tolerance = search->goal.tolerance;
  if (estimates[SH_VECTORS] > tolerance && can_grow(search, *resolution, SH_VECTORS)) {
    *resolution = moved(*resolution, SH_VECTORS, 1); /* until then the other estimates are noise */
    return true;
  }
  double worst = 0;
  double open = 0;
  double stuck = 0;
  for (int way = 0; way < SH_REFINEMENTS; way++) {
    const bool possible = can_grow(search, *resolution, way);
    *(possible ? &open : &stuck) += estimates[way];
    if (possible) worst = fmax(worst, estimates[way]);
  }
  if (open <= (stuck < 0.9 * tolerance ? tolerance - stuck : tolerance)) return false;
  for (int way = 0; way < SH_REFINEMENTS; way++)
    if (estimates[way] >= fmin(worst, tolerance / 2) && can_grow(search, *resolution, way))
      *resolution = moved(*resolution, way, 1);
  return true;
}

static ShStatus search_basis(Search *search, ShRefined *refined, ShError *error) {
  double estimates[SH_REFINEMENTS];
  refined->resolution = first_resolution(search);
  do {
    Trial best;
    SH_TRY(find_trial(search, refined->resolution, &best, error));
    refined->error = 0;
    for (int way = 0; way < SH_REFINEMENTS; way++) {
      SH_TRY(estimate_error(search, &best, way, &estimates[way], error));
      refined->error += estimates[way];
    }
  } while (grow(search, estimates, &refined->resolution));
  return create_basis(search, refined->resolution, &refined->basis, error);
}

ShStatus sh_refine(const ShKineticGas *gas, const ShExperiment *experiment, ShAccuracyGoal goal,
                   ShRefined *refined, ShError *error) {
  *refined = (ShRefined){0};
  ShArena arena = {0};
  Search search = {.gas = gas, .experiment = experiment, .goal = goal};
  SH_ARENA_TAKE(&arena, search.trials, TRIALS_MAX, error);
  const ShStatus status = search_basis(&search, refined, error);
  sh_collision_table_release(&search.table);
  sh_arena_release(&arena);
  return status;
}

ShStatus sh_refine_for_fields(const ShKineticGas *gas, ShBasisSize size, ShBasis *basis,
                              ShError *error) {
  enum { EXTRA_DEGREES = 12, CHEAP_UNKNOWNS = 3500 };
  for (int extra = 0; extra < EXTRA_DEGREES; extra += 2) {
    ShBasisSize finer = size;
    finer.total_degree += 2;
    if (finer.total_degree <= SH_TOTAL_DEGREE_MAX && sh_basis_unknowns(finer) <= CHEAP_UNKNOWNS)
      size = finer;
  }
  ShCollisionTable table;
  ShStatus status = sh_collision_table_create(sh_kinetic_gas_centre(gas), gas->channel,
                                              size.velocity_degree, &table, error);
  if (status == SH_OK) status = sh_basis_create(gas, &table, size, basis, error);
  sh_collision_table_release(&table);
  return status;
}
