/* A checkpoint is read over the particles of the start, wherever those happen to lie. So reading
 * takes no memory of its own, and works for any number of ranks. */
#include "models/dsmc/state.h"

#include <string.h>

static ShPageList *list_of(ShParticleGas *gas, int pencil, int spin) {
  return sh_domain_lists(&gas->domain, pencil, &gas->pool) + spin;
}

/* Copies one coordinate of one spin out of the pages to `out`, or into them from `in`. */
static void copy_column(const ShArray *array, double *out, const double *in) {
  ShParticleGas *gas = array->owner;
  const int spin = array->id / SH_COORDINATES, c = array->id % SH_COORDINATES;
  long long row = 0;
  for (int p = gas->domain.first; p < gas->domain.end; p++)
    for (ShPage *page = list_of(gas, p, spin)->first; page; page = page->next) {
      const int count = sh_page_count(list_of(gas, p, spin), page);
      const size_t bytes = (size_t)count * sizeof(double);
      if (out) memcpy(out + row, page->of + c * SH_PAGE, bytes);
      if (in) memcpy(page->of + c * SH_PAGE, in + row, bytes);
      row += count;
    }
  for (; out && row < array->blocks[0].count[0]; row++) out[row] = 0;
}

static void get_column(const ShArray *array, int block, void *packed) {
  (void)block;
  copy_column(array, packed, NULL);
}

static void put_column(const ShArray *array, int block, const void *packed) {
  (void)block;
  copy_column(array, NULL, packed);
}

void sh_state_describe(ShModel *model, ShParticleGas *gas, const long long particles[SH_SPINS]) {
  static const char *const names[SH_SPINS * SH_COORDINATES] = {
      "x_up",   "y_up",   "z_up",   "vx_up",   "vy_up",   "vz_up",
      "x_down", "y_down", "z_down", "vx_down", "vy_down", "vz_down"};
  long long count[SH_SPINS] = {0}, end[SH_SPINS] = {0};
  const ShDomain *domain = &gas->domain;
  for (int list = SH_SPINS * domain->first; list < SH_SPINS * domain->end; list++)
    count[list % SH_SPINS] += domain->lists[list].count + domain->waiting[list].count;
  MPI_Scan(count, end, SH_SPINS, MPI_LONG_LONG, MPI_SUM, gas->comm);
  const bool last = sh_comm_rank(gas->comm) == sh_comm_size(gas->comm) - 1;
  for (int id = 0; id < SH_COUNT(names); id++) {
    const int s = id / SH_COORDINATES;
    const long long first = end[s] - count[s], rows = last ? particles[s] - first : count[s];
    model->state[id] = (ShArray){.name = names[id],
                                 .dimensions = 1,
                                 .shape = {particles[s]},
                                 .block_count = rows > 0,
                                 .blocks = {{.start = {first}, .count = {rows}}},
                                 .owner = gas,
                                 .id = id,
                                 .get = get_column,
                                 .put = put_column};
  }
  model->state[SH_COUNT(names)] =
      sh_array_replicated("record", sizeof gas->record / sizeof(double), 0, &gas->record);
  model->state_count = SH_COUNT(names) + 1;
}

ShStatus sh_state_restore(ShModel *model, ShParticleGas *gas, ShError *error) {
  for (int s = 0; s < SH_SPINS; s++) {
    long long left = (long long)gas->record.census[s].count -
                     model->state[s * SH_COORDINATES].blocks[0].start[0];
    for (int p = gas->domain.first; p < gas->domain.end; p++) {
      sh_list_truncate(list_of(gas, p, s), &gas->pool, left);
      left -= list_of(gas, p, s)->count;
    }
  }
  return sh_gas_rehouse(gas, error);
}
