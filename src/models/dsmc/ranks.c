#include "models/dsmc/ranks.h"

#include <limits.h>
#include <stdlib.h>

/* Each rank gets at least one pencil. */
static void share_out(const double *work, int pencils, int ranks, PetscInt *shares) {
  double total = 0, given = 0;
  for (int p = 0; p < pencils; p++) total += work ? work[p] : 1;
  for (int rank = 0, p = 0; rank < ranks; rank++) {
    const int first = p, most = pencils - (ranks - 1 - rank);
    for (; p < most; p++) {
      const double next = work ? work[p] : 1;
      if (p > first && rank < ranks - 1 && given + next / 2 > total * (rank + 1) / ranks) break;
      given += next;
    }
    shares[rank] = p - first;
  }
}

static ShStatus deal_pencils(MPI_Comm comm, const PetscInt *shares, ShDomain *domain,
                             ShError *error) {
  PetscInt first = 0, count = 0;
  SH_PETSC(DMDACreate1d(comm, DM_BOUNDARY_NONE, sh_pencil_count(&domain->grid), 1, 0, shares,
                        &domain->pencils),
           error);
  SH_PETSC(DMSetUp(domain->pencils), error);
  SH_PETSC(DMDAGetCorners(domain->pencils, &first, NULL, NULL, &count, NULL, NULL), error);
  domain->first = (int)first;
  domain->end = (int)(first + count);
  return SH_OK;
}

ShStatus sh_domain_create(MPI_Comm comm, const ShBlockGrid *grid, const double *work,
                          ShDomain *domain, ShError *error) {
  const int pencils = sh_pencil_count(grid), ranks = sh_comm_size(comm);
  *domain = (ShDomain){.grid = *grid};
  if (pencils < ranks)
    return sh_fail(error, "the gas fills only %d rows of blocks: run on at most that many ranks",
                   pencils);
  domain->lists = calloc((size_t)pencils * SH_SPINS * 2, sizeof *domain->lists);
  domain->waiting = domain->lists ? domain->lists + pencils * SH_SPINS : NULL;
  PetscInt *shares = malloc((size_t)ranks * sizeof *shares);
  ShStatus status = domain->lists && shares ? SH_OK : sh_fail(error, "out of memory for the grid");
  status = sh_agree(comm, status, error);
  if (status == SH_OK) {
    share_out(work, pencils, ranks, shares);
    status = sh_agree(comm, deal_pencils(comm, shares, domain, error), error);
  }
  free(shares);
  return status;
}

void sh_domain_release(ShDomain *domain) {
  (void)DMDestroy(&domain->pencils);
  free(domain->lists);
  *domain = (ShDomain){0};
}

ShPageList *sh_domain_lists(const ShDomain *domain, int pencil, ShPagePool *pool) {
  for (int list = SH_SPINS * pencil; list < SH_SPINS * (pencil + 1); list++)
    if (domain->waiting[list].count > 0)
      sh_list_absorb(&domain->lists[list], &domain->waiting[list], pool);
  return &domain->lists[SH_SPINS * pencil];
}

/* A particle on its way to another rank. */
typedef struct {
  double of[SH_COORDINATES];
  int64_t list;
} Parcel;

/* For MPI_Alltoallv: how many parcels go to, or come from, each rank, and where they start. */
typedef struct {
  int *counts, *starts;
  long long total;
} Route;

static bool make_room(void **buffer, long long *room, long long parcels) {
  if (parcels > INT_MAX) return false;
  /* A buffer that grew for a change of the grid is not kept for the calm steps after it. */
  if (*buffer && parcels <= *room && *room <= 4 * parcels + 4096) return true;
  free(*buffer);
  *room = parcels + parcels / 4 + 1;
  *buffer = malloc((size_t)*room * sizeof(Parcel));
  return *buffer != NULL;
}

static void find_starts(Route *route, int ranks) {
  for (int rank = 0; rank < ranks; rank++) {
    route->starts[rank] = (int)route->total;
    route->total += route->counts[rank];
  }
}

static void count_parcels(const ShDomain *domain, const ShPageList *landed, int kept_rank,
                          int ranks, int *counts) {
  const PetscInt *shares = NULL;
  (void)DMDAGetOwnershipRanges(domain->pencils, &shares, NULL, NULL);
  for (int rank = 0, list = 0; rank < ranks; rank++) {
    long long count = 0;
    for (const int end = list + SH_SPINS * (int)shares[rank]; list < end; list++)
      count += landed[list].count;
    counts[rank] = rank == kept_rank ? 0 : count < INT_MAX ? (int)count : INT_MAX;
  }
}

static Parcel *pack(ShPageList *landed, int first, int end, ShPagePool *pool, Parcel *parcel) {
  for (int list = SH_SPINS * first; list < SH_SPINS * end; list++) {
    for (const ShPage *page = landed[list].first; page; page = page->next)
      for (int i = 0; i < sh_page_count(&landed[list], page); i++, parcel++) {
        for (int c = 0; c < SH_COORDINATES; c++) parcel->of[c] = page->of[c * SH_PAGE + i];
        parcel->list = list;
      }
    sh_list_truncate(&landed[list], pool, 0);
  }
  return parcel;
}

static void unpack(const Parcel *parcels, long long first, long long end, ShPageList *lists,
                   ShPagePool *pool) {
  for (long long k = first; k < end; k++)
    sh_list_append(&lists[parcels[k].list], pool, parcels[k].of, 1);
}

static void send_parcels(MPI_Comm comm, const ShPost *post, const Route *out, const Route *in) {
  MPI_Datatype parcel = MPI_DATATYPE_NULL;
  MPI_Type_contiguous(sizeof(Parcel), MPI_BYTE, &parcel);
  MPI_Type_commit(&parcel);
  MPI_Alltoallv(post->outgoing, out->counts, out->starts, parcel, post->incoming, in->counts,
                in->starts, parcel, comm);
  MPI_Type_free(&parcel);
}

ShStatus sh_domain_exchange(MPI_Comm comm, ShDomain *domain, ShPageList *landed, ShPagePool *pool,
                            ShPost *post, ShError *error) {
  const int ranks = sh_comm_size(comm), rank = sh_comm_rank(comm);
  if (!post->counts) {
    post->counts = calloc(4 * (size_t)ranks, sizeof *post->counts);
    SH_TRY(sh_agree(comm, post->counts ? SH_OK : sh_fail(error, "out of memory"), error));
  }
  Route out = {post->counts, post->counts + ranks, 0};
  Route in = {post->counts + 2 * ranks, post->counts + 3 * ranks, 0};
  count_parcels(domain, landed, rank, ranks, out.counts);
  MPI_Alltoall(out.counts, 1, MPI_INT, in.counts, 1, MPI_INT, comm);
  find_starts(&out, ranks);
  find_starts(&in, ranks);
  const bool fits = make_room(&post->outgoing, &post->outgoing_room, out.total) &&
                    make_room(&post->incoming, &post->incoming_room, in.total);
  SH_TRY(sh_agree(
      comm, fits ? SH_OK : sh_fail(error, "out of memory for the particles that change ranks"),
      error));

  Parcel *rest = pack(landed, 0, domain->first, pool, post->outgoing);
  pack(landed, domain->end, sh_pencil_count(&domain->grid), pool, rest);
  send_parcels(comm, post, &out, &in);
  unpack(post->incoming, 0, in.starts[rank], domain->waiting, pool);
  for (int list = SH_SPINS * domain->first; list < SH_SPINS * domain->end; list++)
    sh_list_join(&domain->waiting[list], &landed[list], pool);
  unpack(post->incoming, in.starts[rank], in.total, domain->waiting, pool);
  return SH_OK;
}

void sh_post_release(ShPost *post) {
  free(post->counts);
  free(post->outgoing);
  free(post->incoming);
  *post = (ShPost){0};
}
