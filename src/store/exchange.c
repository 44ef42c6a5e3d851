#include "store/exchange.h"

#include <stdlib.h>
#include <string.h>

static long long least(long long a, long long b) {
  return a < b ? a : b;
}

static long long divide_up(long long total, long long part) {
  return (total + part - 1) / part;
}

/* An equal share for each writer, if that fits its buffer. The array has at least one item. */
static ShSlabs cut_into_slabs(const ShArray *array, const ShHints *hints) {
  long long items = 1;
  for (int d = 0; d < array->dimensions; d++) items *= array->shape[d];
  const long long wanted = least(divide_up(items, hints->writers), hints->slab_items);
  ShSlabs slabs = {.layer_items = items / array->shape[0]};
  while (slabs.layer_items > wanted) slabs.layer_items /= array->shape[++slabs.across];
  const long long layers = array->shape[slabs.across];
  slabs.thickness =
      least(divide_up(wanted, slabs.layer_items), hints->slab_items / slabs.layer_items);
  slabs.per_line = divide_up(layers, slabs.thickness);
  slabs.count = slabs.per_line * (items / slabs.layer_items / layers);
  return slabs;
}

/* Writers are spaced evenly among the ranks, and so among the nodes. -1 for any other rank. */
static int writer_number(const ShExchange *exchange, int rank) {
  const long long ranks = sh_comm_size(exchange->comm), writers = exchange->hints->writers;
  const long long number = divide_up(rank * writers, ranks);
  return number * ranks / writers == rank ? (int)number : -1;
}

static ShBlock slab_of_rank(const ShExchange *exchange, int rank, long long round) {
  const ShArray *array = exchange->array;
  const ShSlabs *slabs = &exchange->slabs;
  const int writer = writer_number(exchange, rank), across = slabs->across;
  const long long number = round * exchange->hints->writers + writer;
  ShBlock slab = {0};
  if (writer < 0 || number >= slabs->count) return slab;
  memcpy(slab.count, array->shape, sizeof slab.count);
  slab.start[across] = number % slabs->per_line * slabs->thickness;
  slab.count[across] = least(slabs->thickness, array->shape[across] - slab.start[across]);
  long long line = number / slabs->per_line;
  for (int d = across - 1; d >= 0; d--) {
    slab.start[d] = line % array->shape[d];
    slab.count[d] = 1;
    line /= array->shape[d];
  }
  return slab;
}

ShBlock sh_exchange_slab(const ShExchange *exchange, long long round) {
  return slab_of_rank(exchange, sh_comm_rank(exchange->comm), round);
}

static size_t items_before(const ShArray *array, int block) {
  size_t items = 0;
  for (int b = 0; b < block; b++) items += sh_block_items(array, &array->blocks[b]);
  return items;
}

static bool lies_in_place(const ShArray *array) {
  return array->values && !array->get;
}

double *sh_exchange_block(const ShExchange *exchange, const ShArray *array, int block) {
  return lies_in_place(array) ? array->values : exchange->packed + items_before(array, block);
}

static void find_spread(ShExchange *exchange, const ShArchive *archive) {
  for (int i = 0; i < archive->dataset_count; i++) {
    const ShArray *array = &archive->datasets[i].array;
    exchange->spread[i] = sh_comm_rank(exchange->comm) > 0 && !array->replicated &&
                          items_before(array, array->block_count) > 0;
  }
  MPI_Allreduce(MPI_IN_PLACE, exchange->spread, archive->dataset_count, MPI_C_BOOL, MPI_LOR,
                exchange->comm);
}

static bool make_room(ShExchange *exchange, const ShArchive *archive) {
  const bool writes = writer_number(exchange, sh_comm_rank(exchange->comm)) >= 0;
  size_t packed_items = 1, slab_items = 1;
  for (int i = 0; i < archive->dataset_count; i++) {
    const ShArray *array = &archive->datasets[i].array;
    const size_t own = items_before(array, array->block_count);
    if (own > packed_items) packed_items = own;
    if (!writes || !exchange->spread[i]) continue;
    const ShSlabs slabs = cut_into_slabs(array, exchange->hints);
    const size_t items = (size_t)(slabs.thickness * slabs.layer_items);
    if (items > slab_items) slab_items = items;
  }
  const size_t ranks = (size_t)sh_comm_size(exchange->comm);
  exchange->packed = malloc(packed_items * sizeof *exchange->packed);
  exchange->slab = malloc(slab_items * sizeof *exchange->slab);
  exchange->blocks = malloc(ranks * sizeof *exchange->blocks);
  exchange->counts = malloc(2 * ranks * sizeof *exchange->counts);
  exchange->zeros = calloc(ranks, sizeof *exchange->zeros);
  exchange->types = malloc(2 * ranks * sizeof(MPI_Datatype));
  return exchange->packed && exchange->slab && exchange->blocks && exchange->counts &&
         exchange->zeros && exchange->types;
}

ShStatus sh_exchange_create(MPI_Comm comm, const ShHints *hints, const ShArchive *archive,
                            ShExchange *exchange, ShError *error) {
  *exchange = (ShExchange){.comm = comm, .hints = hints};
  find_spread(exchange, archive);
  return sh_agree(comm,
                  make_room(exchange, archive) ? SH_OK : sh_fail(error, "out of memory for a file"),
                  error);
}

void sh_exchange_release(ShExchange *exchange) {
  free(exchange->packed);
  free(exchange->slab);
  free(exchange->blocks);
  free(exchange->counts);
  free(exchange->zeros);
  free(exchange->types);
  *exchange = (ShExchange){0};
}

void sh_exchange_begin(ShExchange *exchange, const ShArray *array) {
  exchange->array = array;
  exchange->slabs = cut_into_slabs(array, exchange->hints);
  exchange->rounds = divide_up(exchange->slabs.count, exchange->hints->writers);
  ShBlock own[SH_BLOCKS_MAX] = {0};
  memcpy(own, array->blocks, (size_t)array->block_count * sizeof *own);
  MPI_Allgather(own, sizeof own, MPI_BYTE, exchange->blocks, sizeof own, MPI_BYTE, exchange->comm);
}

/* The items that `box` shares with `other`, as they lie in `box` when it is packed. Returns how
 * many of `type` to move: 1, or 0 if they share none. */
static int describe_overlap(int dimensions, const ShBlock *box, const ShBlock *other,
                            MPI_Datatype *type) {
  int sizes[SH_ARRAY_DIMENSIONS], starts[SH_ARRAY_DIMENSIONS], counts[SH_ARRAY_DIMENSIONS];
  *type = MPI_DOUBLE;
  for (int d = 0; d < dimensions; d++) {
    const long long from = box->start[d] > other->start[d] ? box->start[d] : other->start[d];
    const long long to = least(box->start[d] + box->count[d], other->start[d] + other->count[d]);
    if (to <= from) return 0;
    sizes[d] = (int)box->count[d];
    starts[d] = (int)(from - box->start[d]);
    counts[d] = (int)(to - from);
  }
  MPI_Type_create_subarray(dimensions, sizes, counts, starts, MPI_ORDER_C, MPI_DOUBLE, type);
  MPI_Type_commit(type);
  return 1;
}

/* Moves what every rank's block number `block` shares with the slabs of this round. */
static void move_block(const ShExchange *exchange, long long round, int block,
                       ShTransfer direction) {
  const ShArray *array = exchange->array;
  const int ranks = sh_comm_size(exchange->comm), *zeros = exchange->zeros;
  const ShBlock *own_block = &exchange->blocks[sh_comm_rank(exchange->comm)][block];
  const ShBlock own_slab = sh_exchange_slab(exchange, round);
  int *block_counts = exchange->counts, *slab_counts = block_counts + ranks;
  MPI_Datatype *block_types = exchange->types, *slab_types = block_types + ranks;
  for (int other = 0; other < ranks; other++) {
    const ShBlock their_slab = slab_of_rank(exchange, other, round);
    block_counts[other] =
        describe_overlap(array->dimensions, own_block, &their_slab, &block_types[other]);
    slab_counts[other] = describe_overlap(array->dimensions, &own_slab,
                                          &exchange->blocks[other][block], &slab_types[other]);
  }
  double *packed =
      block < array->block_count ? sh_exchange_block(exchange, array, block) : exchange->packed;
  if (direction == SH_TO_SLABS)
    MPI_Alltoallw(packed, block_counts, zeros, block_types, exchange->slab, slab_counts, zeros,
                  slab_types, exchange->comm);
  else
    MPI_Alltoallw(exchange->slab, slab_counts, zeros, slab_types, packed, block_counts, zeros,
                  block_types, exchange->comm);
  for (int i = 0; i < 2 * ranks; i++)
    if (exchange->counts[i]) MPI_Type_free(&exchange->types[i]);
}

static bool some_rank_has(const ShExchange *exchange, int block) {
  for (int rank = 0; rank < sh_comm_size(exchange->comm); rank++)
    if (exchange->blocks[rank][block].count[0] > 0) return true;
  return false;
}

void sh_exchange_move(const ShExchange *exchange, long long round, ShTransfer direction) {
  for (int block = 0; block < SH_BLOCKS_MAX; block++)
    if (some_rank_has(exchange, block)) move_block(exchange, round, block, direction);
}
