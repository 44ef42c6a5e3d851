/* Collective transfers, in two phases. A rank's block lies in the file as thousands of short rows,
 * and a parallel file system is slow at those. So the array is cut afresh, into slabs that each lie
 * in the file in one piece. In each round, all ranks exchange their rows with a few of them, the
 * writers, and each writer has one slab to write or read.
 *
 * MPI-IO could do both phases, but a write that fails on one rank may then leave the others
 * waiting, and Open MPI 4.1 lets neighbouring writers overwrite each other's values. */
#ifndef SH_STORE_EXCHANGE_H
#define SH_STORE_EXCHANGE_H

#include "store/archive.h"
#include "store/hints.h"

/* A slab has one index in each dimension before `across`, and is whole in each after it. */
typedef struct {
  int across;
  long long thickness, layer_items;
  long long per_line, count; /* slabs along `across`, and in all */
} ShSlabs;

typedef struct {
  MPI_Comm comm;
  const ShHints *hints;
  bool spread[SH_DATASETS_MAX]; /* if not, rank 0 has the whole dataset, and needs no exchange */
  double *packed;               /* room for this rank's blocks of a dataset, one after another */
  double *slab;                 /* room for a slab, if this rank is a writer */

  /* Of the array in hand. */
  const ShArray *array;
  ShSlabs slabs;
  long long rounds;
  ShBlock (*blocks)[SH_BLOCKS_MAX]; /* every rank's */

  /* The arguments of MPI_Alltoallw: an entry for each rank, for blocks and then for slabs. */
  int *counts, *zeros;
  MPI_Datatype *types;
} ShExchange;

/* Collective. Makes room for any dataset of the archive. Release it whatever the status. */
ShStatus sh_exchange_create(MPI_Comm comm, const ShHints *hints, const ShArchive *archive,
                            ShExchange *exchange, ShError *error);
void sh_exchange_release(ShExchange *exchange);

/* Where one of this rank's blocks is, or goes, while it is packed. */
double *sh_exchange_block(const ShExchange *exchange, const ShArray *array, int block);

/* Collective. Takes an array that is spread in hand, and sets the number of rounds. */
void sh_exchange_begin(ShExchange *exchange, const ShArray *array);

/* This rank's slab in a round. It may have no items. */
ShBlock sh_exchange_slab(const ShExchange *exchange, long long round);

/* Collective. Fills a round's slabs from the packed blocks, or the other way. */
typedef enum { SH_TO_SLABS, SH_TO_BLOCKS } ShTransfer;
void sh_exchange_move(const ShExchange *exchange, long long round, ShTransfer direction);

#endif
