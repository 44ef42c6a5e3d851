#include "store/archive.h"
#include "store/checksum.h"
#include "store/exchange.h"
#include "store/hdf.h"
#include "store/shared_file.h"
#include <stdlib.h>
#include <string.h>

typedef struct {
  MPI_Comm comm;
  bool root, keep;
  bool opens; /* this rank has opened the file */
  hid_t file;
  ShExchange exchange;
} Reader;

static bool has_shape(hid_t dataset, const ShArray *array) {
  long long shape[SH_ARRAY_DIMENSIONS];
  return sh_hdf_read_shape(dataset, shape) == array->dimensions &&
         !memcmp(shape, array->shape, (size_t)array->dimensions * sizeof *shape);
}

static ShStatus check_shape(hid_t dataset, const ShArray *array, ShError *error) {
  if (dataset < 0) return sh_fail(error, "is missing or unreadable");
  return has_shape(dataset, array) ? SH_OK : sh_fail(error, "has the wrong shape");
}

static ShStatus read_by_all(const Reader *reader, bool succeeded, ShError *error) {
  return sh_agree(reader->comm, succeeded ? SH_OK : sh_fail(error, "is unreadable"), error);
}

/* The next three add this rank's share of the checksum to `sum`. */
static void keep_blocks(const Reader *reader, const ShArray *array, uint64_t *sum) {
  for (int b = 0; b < array->block_count; b++) {
    const double *packed = sh_exchange_block(&reader->exchange, array, b);
    if (reader->root || !array->replicated)
      *sum += sh_checksum_block(array, &array->blocks[b], packed);
    if (array->put) array->put(array, b, packed);
  }
}

/* Only to check them, the values need not go back to their ranks. */
static ShStatus read_slabs(Reader *reader, hid_t dataset, const ShArray *array, uint64_t *sum,
                           ShError *error) {
  ShExchange *exchange = &reader->exchange;
  sh_exchange_begin(exchange, array);
  for (long long round = 0; round < exchange->rounds; round++) {
    const ShBlock slab = sh_exchange_slab(exchange, round);
    SH_TRY(read_by_all(reader, sh_hdf_read_block(dataset, array, &slab, exchange->slab), error));
    if (reader->keep)
      sh_exchange_move(exchange, round, SH_TO_BLOCKS);
    else
      *sum += sh_checksum_block(array, &slab, exchange->slab);
  }
  return SH_OK;
}

static ShStatus read_on_root(const Reader *reader, hid_t dataset, const ShArray *array,
                             uint64_t *sum, ShError *error) {
  const ShExchange *exchange = &reader->exchange;
  bool good = true;
  for (int b = 0; good && reader->root && b < array->block_count; b++) {
    double *packed = reader->keep ? sh_exchange_block(exchange, array, b) : exchange->packed;
    good = sh_hdf_read_block(dataset, array, &array->blocks[b], packed);
    if (!reader->keep) *sum += sh_checksum_block(array, &array->blocks[b], packed);
  }
  SH_TRY(read_by_all(reader, good, error));
  if (reader->keep && array->replicated && array->block_count > 0)
    MPI_Bcast(sh_exchange_block(exchange, array, 0), (int)sh_block_items(array, &array->blocks[0]),
              MPI_DOUBLE, 0, reader->comm);
  return SH_OK;
}

static ShStatus read_and_check(Reader *reader, hid_t dataset, const ShArray *array, bool spread,
                               ShError *error) {
  MPI_Comm comm = reader->comm;
  uint64_t sum = 0, stored = 0;
  SH_TRY(sh_agree(comm, reader->opens ? check_shape(dataset, array, error) : SH_OK, error));
  SH_TRY(spread ? read_slabs(reader, dataset, array, &sum, error)
                : read_on_root(reader, dataset, array, &sum, error));
  if (reader->keep) keep_blocks(reader, array, &sum);
  MPI_Allreduce(MPI_IN_PLACE, &sum, 1, MPI_UINT64_T, MPI_SUM, comm);
  const bool sound =
      !reader->root ||
      (sh_hdf_read_attribute(dataset, "checksum", H5T_NATIVE_UINT64, &stored) && sum == stored);
  return sh_agree(comm, sound ? SH_OK : sh_fail(error, "fails its checksum"), error);
}

static ShStatus read_datasets(Reader *reader, const ShArchive *archive, ShError *error) {
  const bool opened = !reader->opens || reader->file >= 0;
  SH_TRY(sh_agree(reader->comm, opened ? SH_OK : sh_fail(error, "HDF5 cannot open it"), error));
  for (int i = 0; i < archive->dataset_count; i++) {
    const ShDataset *entry = &archive->datasets[i];
    const ShPath path = sh_dataset_path(entry);
    const hid_t dataset = H5Dopen2(reader->file, path.text, H5P_DEFAULT);
    const ShStatus status =
        read_and_check(reader, dataset, &entry->array, reader->exchange.spread[i], error);
    (void)H5Dclose(dataset);
    if (status != SH_OK) return sh_fail(error, "/%s %s", path.text, error->message);
  }
  return SH_OK;
}

static ShStatus read_file(Reader *reader, const ShArchive *archive, const ShSharedFile *shared,
                          ShError *error) {
  const ShHdfVoice voice = sh_hdf_silence();
  if (sh_shared_file_is_parallel(shared))
    reader->file = sh_hdf_open_together(shared->mpi_path.text, shared->comm, shared->hints.info);
  else if (reader->root)
    reader->file = sh_hdf_open(shared->path.text);
  const ShStatus status = read_datasets(reader, archive, error);
  (void)H5Fclose(reader->file);
  sh_hdf_restore(voice);
  return status;
}

ShStatus sh_archive_read(const ShArchive *archive, MPI_Comm comm, bool keep, const char *path,
                         bool *damaged, ShError *error) {
  Reader reader = {.comm = comm, .root = sh_comm_rank(comm) == 0, .keep = keep, .file = -1};
  ShSharedFile shared;
  ShStatus status = sh_shared_file_prepare(comm, path, &shared, error);
  const bool parallel = sh_shared_file_is_parallel(&shared);
  reader.opens = parallel || reader.root;
  if (status == SH_OK)
    status = sh_exchange_create(comm, &shared.hints, archive, &reader.exchange, error);
  if (status == SH_OK && parallel) status = sh_shared_file_reach(&shared, false, error);
  const bool began = status == SH_OK;
  if (began) status = read_file(&reader, archive, &shared, error);
  *damaged = began && status != SH_OK;
  sh_exchange_release(&reader.exchange);
  (void)sh_shared_file_release(&shared);
  return status;
}

static bool read_attribute(hid_t file, ShAttribute *attribute) {
  if (attribute->type != SH_ATTRIBUTE_TEXT)
    return sh_hdf_read_attribute(file, attribute->name,
                                 attribute->type == SH_ATTRIBUTE_REAL ? H5T_NATIVE_DOUBLE
                                                                      : H5T_NATIVE_LLONG,
                                 &attribute->integer);
  attribute->text = sh_hdf_read_text(file, attribute->name);
  return attribute->text != NULL;
}

static ShStatus check_format(const ShArchive *archive, hid_t file, ShError *error) {
  if (file < 0) return sh_fail(error, "it is cut short, or is not an HDF5 file");
  char *format = sh_hdf_read_text(file, "format");
  const bool ours = format && !strcmp(format, archive->format);
  free(format);
  int version = 0;
  if (!ours || !sh_hdf_read_attribute(file, "format_version", H5T_NATIVE_INT, &version) ||
      version < 1)
    return sh_fail(error, "it has no sound header of a %s", archive->format);
  if (version <= archive->format_version) return SH_OK;
  return sh_bad_input(error, "it has format version %d, and this spinhydro reads up to %d", version,
                      archive->format_version);
}

static ShStatus read_attributes(ShArchive *archive, hid_t file, ShError *error) {
  SH_TRY(check_format(archive, file, error));
  for (int i = 0; i < sh_archive_attribute_count(archive); i++)
    if (!read_attribute(file, &archive->attributes[i]))
      return sh_fail(error, "its attribute %s is unreadable", archive->attributes[i].name);
  uint64_t stored = 0;
  if (sh_hdf_read_attribute(file, "checksum", H5T_NATIVE_UINT64, &stored) &&
      stored == sh_archive_attribute_checksum(archive))
    return SH_OK;
  return sh_fail(error, "its attributes fail their checksum");
}

ShStatus sh_archive_read_attributes(ShArchive *archive, const char *path, ShError *error) {
  const ShHdfVoice voice = sh_hdf_silence();
  const hid_t file = sh_hdf_open(path);
  const ShStatus status = read_attributes(archive, file, error);
  (void)H5Fclose(file);
  sh_hdf_restore(voice);
  return status;
}
