/* HDF5 does not survive a failed write of its own metadata: it crashes at exit, or leaves the other
 * ranks waiting. So it never writes to the disk. Rank 0 has it lay the file out in memory, and asks
 * where each dataset's values belong. All ranks then put them there, and a failure is a status. */
#include "store/archive.h"
#include "store/checksum.h"
#include "store/exchange.h"
#include "store/hdf.h"
#include "store/shared_file.h"
#include <stdlib.h>
#include <string.h>

/* Room for the metadata. What did not fit would lie among the values, and cost memory for them. */
enum { HEADER_BYTES = 12288, DATASET_BYTES = 512 };

typedef struct {
  const ShArchive *archive;
  MPI_Comm comm;
  bool root;
  ShPath name; /* what the file will be called */
  ShSharedFile file;
  ShExchange exchange;
  ShHdfImage image; /* on rank 0 */
  uint64_t checksums[SH_DATASETS_MAX];
  uint64_t offsets[SH_DATASETS_MAX]; /* of each dataset's values in the file, in bytes */
} Writer;

static int blocks_to_write(const Writer *writer, const ShArray *array) {
  return array->replicated && !writer->root ? 0 : array->block_count;
}

static double *pack(const Writer *writer, const ShArray *array, int block) {
  double *packed = sh_exchange_block(&writer->exchange, array, block);
  if (array->get) array->get(array, block, packed);
  return packed;
}

static void sum_checksums(Writer *writer) {
  const ShArchive *archive = writer->archive;
  for (int i = 0; i < archive->dataset_count; i++) {
    const ShArray *array = &archive->datasets[i].array;
    for (int b = 0; b < blocks_to_write(writer, array); b++)
      writer->checksums[i] += sh_checksum_block(array, &array->blocks[b], pack(writer, array, b));
  }
  MPI_Allreduce(MPI_IN_PLACE, writer->checksums, archive->dataset_count, MPI_UINT64_T, MPI_SUM,
                writer->comm);
}

/* The reason for a failure is in errno. */
static ShStatus written(const Writer *writer, bool succeeded, ShError *error) {
  return succeeded ? SH_OK : sh_fail_errno(error, "write", writer->name.text);
}

static ShStatus written_by_all(const Writer *writer, bool succeeded, ShError *error) {
  return sh_agree(writer->comm, written(writer, succeeded, error), error);
}

static bool write_attribute(hid_t file, const ShAttribute *attribute) {
  if (attribute->type == SH_ATTRIBUTE_TEXT)
    return sh_hdf_write_text(file, attribute->name, attribute->text);
  const hid_t type = attribute->type == SH_ATTRIBUTE_REAL ? H5T_NATIVE_DOUBLE : H5T_NATIVE_LLONG;
  return sh_hdf_write_attribute(file, attribute->name, type, &attribute->integer);
}

static bool write_attributes(hid_t file, const ShArchive *archive) {
  for (int i = 0; i < sh_archive_attribute_count(archive); i++)
    if (!write_attribute(file, &archive->attributes[i])) return false;
  const uint64_t checksum = sh_archive_attribute_checksum(archive);
  return sh_hdf_write_text(file, "format", archive->format) &&
         sh_hdf_write_attribute(file, "format_version", H5T_NATIVE_INT, &archive->format_version) &&
         sh_hdf_write_attribute(file, "checksum", H5T_NATIVE_UINT64, &checksum);
}

/* Returns the size of the whole file, or 0 on failure. */
static hsize_t draw_up(Writer *writer) {
  const ShArchive *archive = writer->archive;
  const hid_t file =
      sh_hdf_create(&writer->image, HEADER_BYTES + DATASET_BYTES * (size_t)archive->dataset_count);
  bool good = file >= 0 && write_attributes(file, archive);
  for (int i = 0; good && i < archive->dataset_count; i++) {
    const ShDataset *entry = &archive->datasets[i];
    const hid_t dataset = sh_hdf_create_dataset(file, sh_dataset_path(entry).text, &entry->array);
    good = sh_hdf_write_attribute(dataset, "checksum", H5T_NATIVE_UINT64, &writer->checksums[i]);
    writer->offsets[i] = H5Dget_offset(dataset);
    good = H5Dclose(dataset) >= 0 && good;
  }
  hsize_t size = 0;
  good = H5Fget_filesize(file, &size) >= 0 && good;
  return H5Fclose(file) >= 0 && good ? size : 0;
}

/* A write for each run of items that lie together in the file. */
static bool write_block(const Writer *writer, const ShArray *array, int index, uint64_t offset) {
  const ShBlock *block = &array->blocks[index];
  const double *packed = pack(writer, array, index);
  const size_t items = sh_block_items(array, block), length = sh_block_run_length(array, block);
  for (size_t first = 0; first < items; first += length)
    if (!sh_file_write_at(writer->file.descriptor, packed + first, length * sizeof *packed,
                          offset + sh_block_place(array, block, first) * sizeof *packed))
      return false;
  return true;
}

static bool write_own_datasets(const Writer *writer) {
  for (int i = 0; i < writer->archive->dataset_count; i++) {
    const ShArray *array = &writer->archive->datasets[i].array;
    for (int b = 0; !writer->exchange.spread[i] && b < array->block_count; b++)
      if (!write_block(writer, array, b, writer->offsets[i])) return false;
  }
  return true;
}

/* On rank 0: the metadata, and the datasets that need no other rank. */
static ShStatus lay_out(Writer *writer, ShError *error) {
  const ShHdfVoice voice = sh_hdf_silence();
  const hsize_t size = draw_up(writer);
  sh_hdf_restore(voice);
  if (size == 0) return sh_fail(error, "HDF5 cannot lay out %s", writer->name.text);
  ShSharedFile *file = &writer->file;
  return written(
      writer,
      sh_shared_file_create(file, size) &&
          sh_file_write_at(file->descriptor, writer->image.bytes, writer->image.size, 0) &&
          write_own_datasets(writer),
      error);
}

static ShStatus write_slabs(Writer *writer, const ShArray *array, uint64_t offset, ShError *error) {
  ShExchange *exchange = &writer->exchange;
  for (int b = 0; b < array->block_count; b++) (void)pack(writer, array, b);
  sh_exchange_begin(exchange, array);
  for (long long round = 0; round < exchange->rounds; round++) {
    sh_exchange_move(exchange, round, SH_TO_SLABS);
    const ShBlock slab = sh_exchange_slab(exchange, round);
    const size_t items = sh_block_items(array, &slab);
    const uint64_t place = items ? sh_block_place(array, &slab, 0) : 0;
    const bool done =
        sh_shared_file_write(&writer->file, offset + place * sizeof(double), exchange->slab, items);
    SH_TRY(written_by_all(writer, done, error));
  }
  return SH_OK;
}

static ShStatus write_spread_datasets(Writer *writer, ShError *error) {
  const ShArchive *archive = writer->archive;
  MPI_Bcast(writer->offsets, archive->dataset_count, MPI_UINT64_T, 0, writer->comm);
  SH_TRY(written_by_all(writer, sh_shared_file_begin_writing(&writer->file), error));
  ShStatus status = SH_OK;
  for (int i = 0; status == SH_OK && i < archive->dataset_count; i++)
    if (writer->exchange.spread[i])
      status = write_slabs(writer, &archive->datasets[i].array, writer->offsets[i], error);
  const bool ended = sh_shared_file_end_writing(&writer->file);
  return status != SH_OK ? status : written_by_all(writer, ended, error);
}

/* While other ranks write, the file begins with a mark that no other file has. Rank 0 then puts
 * HDF5's first bytes back. */
static ShStatus write_in_parallel(Writer *writer, ShError *error) {
  ShSharedFile *file = &writer->file;
  SH_TRY(written_by_all(writer, !writer->root || sh_shared_file_mark(file), error));
  if (sh_shared_file_reach(file, true, error) != SH_OK)
    return sh_fail(error, "cannot write %s: %s", writer->name.text, error->message);
  SH_TRY(write_spread_datasets(writer, error));
  return written_by_all(
      writer,
      !writer->root || sh_file_write_at(file->descriptor, writer->image.bytes, SH_MARK_BYTES, 0),
      error);
}

static ShStatus write_file(Writer *writer, ShError *error) {
  MPI_Comm comm = writer->comm;
  SH_TRY(sh_exchange_create(comm, &writer->file.hints, writer->archive, &writer->exchange, error));
  sum_checksums(writer);
  SH_TRY(sh_agree(comm, writer->root ? lay_out(writer, error) : SH_OK, error));
  SH_TRY(sh_shared_file_is_parallel(&writer->file) ? write_in_parallel(writer, error)
                                                   : write_spread_datasets(writer, error));
  return written_by_all(writer, !writer->root || sh_file_sync(writer->file.descriptor), error);
}

/* MPI-IO can lose a write without a word. */
static ShStatus read_back(const Writer *writer, const char *path, ShError *error) {
  bool damaged = false;
  if (sh_archive_read(writer->archive, writer->comm, false, path, &damaged, error) == SH_OK)
    return SH_OK;
  return sh_fail(error, "cannot write %s: it does not read back (%s)%s", writer->name.text,
                 error->message, damaged ? "; is the disk or your quota full?" : "");
}

ShStatus sh_archive_write(const ShArchive *archive, MPI_Comm comm, const char *directory,
                          const char *name, ShError *error) {
  const ShPath partial = sh_path(directory, SH_FILE_PARTIAL);
  Writer writer = {.archive = archive,
                   .comm = comm,
                   .root = sh_comm_rank(comm) == 0,
                   .name = sh_path(directory, "%s", name)};
  ShStatus status = sh_shared_file_prepare(comm, partial.text, &writer.file, error);
  if (status == SH_OK) status = write_file(&writer, error);
  free(writer.image.bytes);
  sh_exchange_release(&writer.exchange);
  const bool closed = sh_shared_file_release(&writer.file);
  if (status == SH_OK) status = written_by_all(&writer, closed, error);
  return status == SH_OK ? read_back(&writer, partial.text, error) : status;
}
