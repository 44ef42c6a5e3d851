/* A step is one pass over the memory. Each pencil in turn is sorted into cells, collided and flown,
 * all while it is in the cache. The particles that leave it wait in lists of arrivals, which are
 * then sent to their ranks and joined to their pencils. */
#include "models/dsmc/gas.h"

#include "base/events.h"
#include "grid/sum.h"
#include <stdlib.h>

enum { STEPS_BETWEEN_BALANCES = 16, START_CHUNK = 16384, NO_PENCIL = -2 };
enum { CENSUS_ITEMS = sizeof(ShCensus) / sizeof(double) };
enum { SUM_TRIALS = SH_SPINS * CENSUS_ITEMS, SUM_COLLISIONS, SUM_BLOCKED, SUM_FAILURES, SUMS };

/* What one pass over the particles needs and finds. Sums are taken in a fixed order within a
 * pencil, and exactly between pencils. */
typedef struct {
  ShFlight flight;
  ShRuleBook book; /* no collisions if its time is 0 */
  bool regrids;    /* the flight lands on a new grid, so every particle leaves its pencil */
  ShSum sums[SUMS];
} Pass;

static ShStatus plan_flight(ShParticleGas *gas, const ShBlockGrid *grid, double time,
                            ShFlight *flight, ShError *error) {
  const ShVessel *vessel = &gas->setup.vessel;
  *flight =
      (ShFlight){.vessel = vessel,
                 .time = time,
                 .whole = sh_arc(vessel, time),
                 .half = sh_arc(vessel, time / 2),
                 .grid = grid,
                 .lists = calloc((size_t)sh_pencil_count(grid) * SH_SPINS, sizeof(ShPageList)),
                 .pool = &gas->pool};
  return sh_agree(gas->comm, flight->lists ? SH_OK : sh_fail(error, "out of memory"), error);
}

static bool sort_pencil(ShParticleGas *gas, int pencil, ShCellCut cut) {
  ShSortedPencil *sorted = &gas->sorted;
  const ShPageList *lists = &gas->domain.lists[SH_SPINS * pencil];
  sorted->grid = &gas->domain.grid;
  sorted->pencil = pencil;
  sorted->cut = cut;
  if (!sh_sorted_reserve(sorted, lists[SH_UP].count + lists[SH_DOWN].count)) return false;
  gas->collision.sort(sorted, lists);
  return true;
}

static bool collide_pencil(ShParticleGas *gas, Pass *pass, int pencil) {
  const ShBlockGrid *grid = &gas->domain.grid;
  const ShMedium *medium = &gas->setup.medium;
  const ShPageList *lists = &gas->domain.lists[SH_SPINS * pencil];
  const double particles = (double)(lists[SH_UP].count + lists[SH_DOWN].count);
  if (!lists[SH_UP].count || !lists[SH_DOWN].count || sh_pencil_is_outside(grid, pencil))
    return true;
  if (!sort_pencil(gas, pencil, sh_rules_cut(&pass->book, grid, particles))) return false;
  if (!medium->uniform) gas->collision.measure(&gas->sorted);
  sh_rules_write(&pass->book, &gas->sorted, particles);
  const ShCollisionStep step = {gas->setup.seed, (uint64_t)gas->record.passes, medium->threshold,
                                medium->fermi.states > 0};
  const ShCollisionCount done = gas->collision.collide(&step, &gas->sorted);
  gas->trials[pencil] = (double)done.trials;
  sh_sum_add(&pass->sums[SUM_TRIALS], (double)done.trials);
  sh_sum_add(&pass->sums[SUM_COLLISIONS], (double)done.collisions);
  sh_sum_add(&pass->sums[SUM_BLOCKED], (double)done.blocked);
  return true;
}

static void fly_lists(ShParticleGas *gas, Pass *pass, ShPageList lists[SH_SPINS], int home,
                      const ShPageList *upcoming) {
  for (int s = 0; s < SH_SPINS; s++) {
    if (lists[s].count == 0) continue;
    const ShCensus census =
        gas->orbit.fly(&pass->flight, &lists[s], s, home, upcoming ? upcoming[s].first : NULL);
    double items[CENSUS_ITEMS];
    memcpy(items, &census, sizeof items);
    for (int k = 0; k < CENSUS_ITEMS; k++) sh_sum_add(&pass->sums[s * CENSUS_ITEMS + k], items[k]);
  }
}

static void pass_over_pencils(ShParticleGas *gas, Pass *pass) {
  sh_event_begin(SH_EVENT_SWEEP);
  for (int p = gas->domain.first; p < gas->domain.end; p++) {
    ShPageList *lists = sh_domain_lists(&gas->domain, p, &gas->pool);
    gas->trials[p] = 0;
    if (pass->book.time > 0 && !collide_pencil(gas, pass, p)) gas->pool.exhausted = true;
    fly_lists(gas, pass, lists, pass->regrids ? NO_PENCIL : p,
              p + 1 < gas->domain.end ? sh_domain_lists(&gas->domain, p + 1, &gas->pool) : NULL);
  }
  sh_event_end(SH_EVENT_SWEEP);
}

/* Makes the domain for `grid`. The work is judged from `lists`, and from `trials` unless that is
 * NULL. It is counted in the cost of moving one particle. */
static ShStatus share_work(ShParticleGas *gas, const ShBlockGrid *grid, const ShPageList *lists,
                           const double *trials, ShDomain *domain, ShError *error) {
  const double per_trial = 2, per_pencil = 150;
  double *work = calloc((size_t)sh_pencil_count(grid), sizeof *work);
  ShStatus status = sh_agree(gas->comm, work ? SH_OK : sh_fail(error, "out of memory"), error);
  for (int p = 0; status == SH_OK && p < sh_pencil_count(grid); p++) {
    const long long count = lists[SH_SPINS * p + SH_UP].count + lists[SH_SPINS * p + SH_DOWN].count;
    if (count > 0) work[p] = count + (trials ? per_pencil + per_trial * trials[p] : 0);
  }
  if (status == SH_OK) {
    MPI_Allreduce(MPI_IN_PLACE, work, sh_pencil_count(grid), MPI_DOUBLE, MPI_SUM, gas->comm);
    status = sh_domain_create(gas->comm, grid, work, domain, error);
  }
  free(work);
  return status;
}

/* The old domain's lists must be empty. */
static ShStatus adopt(ShParticleGas *gas, ShDomain *domain, ShError *error) {
  sh_domain_release(&gas->domain);
  gas->domain = *domain;
  *domain = (ShDomain){0};
  for (int a = 0; a < SH_AXES; a++) {
    gas->record.blocks[a] = gas->domain.grid.blocks[a];
    gas->record.half_width[a] = gas->domain.grid.half_width[a];
  }
  free(gas->trials);
  gas->trials = calloc((size_t)sh_pencil_count(&gas->domain.grid), sizeof *gas->trials);
  return sh_agree(gas->comm, gas->trials ? SH_OK : sh_fail(error, "out of memory"), error);
}

static ShStatus deliver(ShParticleGas *gas, ShDomain *domain, ShPageList *arrivals,
                        ShError *error) {
  sh_event_begin(SH_EVENT_GHOSTS);
  const ShStatus status =
      sh_domain_exchange(gas->comm, domain, arrivals, &gas->pool, &gas->post, error);
  sh_event_end(SH_EVENT_GHOSTS);
  return status;
}

/* Hands whole pencils to other ranks, so that all have the same work again. */
static ShStatus balance(ShParticleGas *gas, ShError *error) {
  const ShDomain *domain = &gas->domain;
  for (int p = domain->first; p < domain->end; p++) (void)sh_domain_lists(domain, p, &gas->pool);
  ShDomain next = {0};
  ShStatus status = share_work(gas, &domain->grid, domain->lists, gas->trials, &next, error);
  if (status == SH_OK) status = deliver(gas, &next, domain->lists, error);
  if (status == SH_OK) status = adopt(gas, &next, error);
  sh_domain_release(&next);
  return status;
}

static void rehouse_pencils(ShParticleGas *gas, Pass *pass) {
  for (int p = gas->domain.first; p < gas->domain.end; p++)
    for (int s = 0; s < SH_SPINS; s++)
      gas->orbit.rehouse(&pass->flight, sh_domain_lists(&gas->domain, p, &gas->pool) + s, s);
}

/* Lets `visit` take every particle through the pass, and brings those that leave to their places on
 * `grid`. */
static ShStatus run_pass(ShParticleGas *gas, void (*visit)(ShParticleGas *, Pass *), Pass *pass,
                         ShBlockGrid grid, double time, ShError *error) {
  ShDomain next = {0};
  ShStatus status = plan_flight(gas, &grid, time, &pass->flight, error);
  if (status == SH_OK) visit(gas, pass);
  if (status == SH_OK && pass->regrids) {
    status = share_work(gas, &grid, pass->flight.lists, NULL, &next, error);
    if (status == SH_OK) status = adopt(gas, &next, error);
  }
  if (status == SH_OK) status = deliver(gas, &gas->domain, pass->flight.lists, error);
  sh_domain_release(&next);
  free(pass->flight.lists);
  pass->flight = (ShFlight){0};
  return status;
}

static ShStatus add_up(ShParticleGas *gas, Pass *pass, ShTally *tally, ShError *error) {
  sh_sum_add(&pass->sums[SUM_FAILURES], gas->pool.exhausted);
  tally->count = SUMS;
  tally->sums = pass->sums;
  sh_event_begin(SH_EVENT_REDUCE);
  sh_tally_reduce(gas->comm, tally);
  sh_event_end(SH_EVENT_REDUCE);
  if (tally->totals[SUM_FAILURES] > 0) return sh_fail(error, "out of memory for the particles");
  for (int k = 0; k < SUMS; k++)
    if (!isfinite(tally->totals[k])) return sh_fail(error, "the particles' sums are not finite");
  return SH_OK;
}

ShGasScales sh_gas_present_scales(const ShParticleGas *gas) {
  const ShCloudSize cloud = sh_cloud_size(gas->record.census);
  return sh_gas_scales(&gas->setup, &cloud, gas->record.first_speed);
}

ShStatus sh_gas_step(ShParticleGas *gas, double time, unsigned *flags, ShError *error) {
  ShGasRecord *record = &gas->record;
  const ShGasScales scales = sh_gas_present_scales(gas);
  Pass pass = {.book = scales.book, .regrids = !sh_blocks_will_do(&gas->domain.grid, &scales.grid)};
  pass.book.time = scales.book.typical.strength > 0 ? record->owed + time / 2 : 0;
  if (sh_comm_size(gas->comm) > 1 && ++gas->passes_on_domain % STEPS_BETWEEN_BALANCES == 2)
    SH_TRY(balance(gas, error));
  SH_TRY(run_pass(gas, pass_over_pencils, &pass, pass.regrids ? scales.grid : gas->domain.grid,
                  time, error));
  if (pass.regrids) gas->passes_on_domain = 0;
  ShTally tally = {.flags = *flags};
  SH_TRY(add_up(gas, &pass, &tally, error));
  *flags = tally.flags;
  if (time > 0) record->particle_steps += sh_gas_particles(gas);
  memcpy(record->census, tally.totals, sizeof record->census);
  record->passes++;
  record->owed = time / 2;
  record->trials += tally.totals[SUM_TRIALS];
  record->collisions += tally.totals[SUM_COLLISIONS];
  record->blocked += tally.totals[SUM_BLOCKED];
  record->coarsest = fmax(record->coarsest, scales.coarseness);
  return SH_OK;
}

ShStatus sh_gas_rehouse(ShParticleGas *gas, ShError *error) {
  ShBlockGrid grid = gas->domain.grid;
  for (int a = 0; a < SH_AXES; a++) {
    grid.blocks[a] = (int)gas->record.blocks[a];
    grid.half_width[a] = gas->record.half_width[a];
  }
  Pass pass = {.regrids = true};
  SH_TRY(run_pass(gas, rehouse_pencils, &pass, grid, 0, error));
  return add_up(gas, &pass, &(ShTally){0}, error);
}

/* Draws chunk number `chunk` of `chunks`, and sends its particles on their way. */
static void draw_chunk(ShParticleGas *gas, const ShParticleSource *source, long long chunk,
                       long long chunks, Pass *pass) {
  ShPageList lists[SH_SPINS] = {0};
  for (int s = 0; s < SH_SPINS; s++) {
    const long long each = (source->particles[s] + chunks - 1) / chunks;
    for (long long n = chunk * each; n < (chunk + 1) * each && n < source->particles[s]; n++) {
      double particle[SH_COORDINATES];
      source->draw(source->context, s, n, particle);
      sh_list_append(&lists[s], &gas->pool, particle, 1);
    }
  }
  fly_lists(gas, pass, lists, NO_PENCIL, NULL);
}

/* The ranks take turns at the chunks, so no rank ever holds many that are not its own. The first
 * turn shows how the pencils should be shared out. */
static ShStatus populate(ShParticleGas *gas, const ShParticleSource *source, Pass *pass,
                         ShError *error) {
  const long long chunks =
      (source->particles[SH_UP] + source->particles[SH_DOWN]) / START_CHUNK + 1;
  const ShFlight *flight = &pass->flight;
  for (long long turn = 0; turn < chunks; turn += sh_comm_size(gas->comm)) {
    draw_chunk(gas, source, turn + sh_comm_rank(gas->comm), chunks, pass);
    if (turn == 0) {
      ShDomain domain = {0};
      ShStatus status = share_work(gas, flight->grid, flight->lists, NULL, &domain, error);
      if (status == SH_OK) status = adopt(gas, &domain, error);
      sh_domain_release(&domain);
      SH_TRY(status);
    }
    SH_TRY(deliver(gas, &gas->domain, flight->lists, error));
  }
  return SH_OK;
}

ShStatus sh_gas_create(ShParticleGas *gas, const ShParticleSource *source, ShError *error) {
  static ShOrbitKernelsGetter *const orbits[SH_ISA_COUNT] = {SH_EVERY_ISA(sh_orbit_kernels)};
  static ShCollisionKernelsGetter *const collisions[SH_ISA_COUNT] = {
      SH_EVERY_ISA(sh_collision_kernels)};
  ShIsa isa = SH_ISA_PORTABLE;
  SH_TRY(sh_agree(gas->comm, sh_isa_choose(&isa, error), error));
  gas->orbit = orbits[isa]();
  gas->collision = collisions[isa]();

  const ShBlockGrid grid = sh_gas_scales(&gas->setup, &source->size, source->size.speed).grid;
  Pass pass = {0};
  ShStatus status = plan_flight(gas, &grid, 0, &pass.flight, error);
  if (status == SH_OK) status = populate(gas, source, &pass, error);
  free(pass.flight.lists);
  SH_TRY(status);
  ShTally tally = {0};
  SH_TRY(add_up(gas, &pass, &tally, error));
  memcpy(gas->record.census, tally.totals, sizeof gas->record.census);
  gas->record.first_speed = sh_cloud_size(gas->record.census).speed;
  return SH_OK;
}

void sh_gas_release(ShParticleGas *gas) {
  sh_domain_release(&gas->domain);
  sh_pool_release(&gas->pool);
  sh_post_release(&gas->post);
  sh_sorted_release(&gas->sorted);
  free(gas->trials);
}

/* The sum over i != j of v_i . v_j, over 2 (count - 1). Leaving out i = j keeps the thermal noise
 * of the mean velocity from counting as flow. */
static double flow_energy(const ShVelocitySums *sums) {
  double pairs = 0;
  for (int a = 0; a < SH_AXES; a++)
    pairs += sums->velocity[a] * sums->velocity[a] - sums->products[a];
  return sums->count > 1 ? pairs / (2 * (sums->count - 1)) : 0;
}

enum { SUM_POTENTIAL, SUM_SQUARES, SUM_XZ, SUM_FLOW, HISTORY_SUMS };

static bool sum_pencil(ShParticleGas *gas, int pencil, ShSum parts[HISTORY_SUMS]) {
  const ShBlockGrid *grid = &gas->domain.grid;
  const ShPageList *lists = sh_domain_lists(&gas->domain, pencil, &gas->pool);
  if (lists[SH_UP].count + lists[SH_DOWN].count == 0) return true;
  for (int s = 0; s < SH_SPINS; s++) {
    const ShEnergySums energies = gas->orbit.energies(&gas->setup.vessel, &lists[s]);
    sh_sum_add(&parts[SUM_POTENTIAL], energies.potential);
    sh_sum_add(&parts[SUM_SQUARES], energies.energy_squared);
    sh_sum_add(&parts[SUM_XZ], energies.xz);
  }
  if (!sort_pencil(gas, pencil, sh_cells_whole_blocks(grid))) return false;
  gas->collision.measure(&gas->sorted);
  double flow = 0;
  for (int b = 0; b < grid->blocks[SH_X]; b++)
    for (int s = 0; s < SH_SPINS; s++) flow += flow_energy(&gas->sorted.sums[b][s]);
  sh_sum_add(&parts[SUM_FLOW], flow);
  return true;
}

ShStatus sh_gas_sum(ShParticleGas *gas, ShGasSums *sums, ShError *error) {
  ShSum parts[HISTORY_SUMS] = {0};
  ShTally tally = {.count = HISTORY_SUMS, .sums = parts};
  for (int p = gas->domain.first; p < gas->domain.end; p++)
    tally.flags |= !sum_pencil(gas, p, parts);
  sh_tally_reduce(gas->comm, &tally);
  const double *total = tally.totals;
  *sums = (ShGasSums){{total[SUM_POTENTIAL], total[SUM_SQUARES], total[SUM_XZ]}, total[SUM_FLOW]};
  return tally.flags ? sh_fail(error, "out of memory for the particles") : SH_OK;
}
