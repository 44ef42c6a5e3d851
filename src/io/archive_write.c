/* Rank 0 lays the file out alone, and then all ranks write their values into it. So nothing that
 * can fail for lack of space happens inside a collective call, where one rank's failure would leave
 * the others waiting. */
#include "io/archive.h"
#include "io/checksum.h"
#include "io/hdf.h"
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef struct {
  const ShArchive *archive;
  const ShModel *model;
  bool root;
  ShPath path, name; /* where it is written, and where it will go */
  double *buffer;
  uint64_t checksums[SH_DATASETS_MAX];
} Writer;

static int blocks_to_write(const Writer *writer, const ShArray *array) {
  return array->replicated && !writer->root ? 0 : array->block_count;
}

static double *pack(const Writer *writer, const ShDataset *dataset, int block) {
  if (!dataset->array.get) return dataset->values;
  dataset->array.get(writer->model, &dataset->array, block, writer->buffer);
  return writer->buffer;
}

static void sum_checksums(Writer *writer) {
  const ShArchive *archive = writer->archive;
  for (int i = 0; i < archive->dataset_count; i++) {
    const ShDataset *dataset = &archive->datasets[i];
    const ShArray *array = &dataset->array;
    for (int b = 0; b < blocks_to_write(writer, array); b++)
      writer->checksums[i] += sh_checksum_block(array, &array->blocks[b], pack(writer, dataset, b));
  }
  MPI_Allreduce(MPI_IN_PLACE, writer->checksums, archive->dataset_count, MPI_UINT64_T, MPI_SUM,
                writer->model->comm);
}

/* Callers clear errno first, because HDF5 and MPI-IO do not always set it. */
static ShStatus written(const Writer *writer, bool succeeded, ShError *error) {
  if (succeeded) return SH_OK;
  if (errno == 0) errno = EIO;
  return sh_fail_errno(error, "write", writer->name.text);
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

static ShStatus lay_out(const Writer *writer, ShError *error) {
  const ShArchive *archive = writer->archive;
  (void)unlink(writer->path.text);
  errno = 0;
  const hid_t file = sh_hdf_create(writer->path.text);
  bool good = file >= 0 && write_attributes(file, archive);
  for (int i = 0; good && i < archive->dataset_count; i++) {
    const ShDataset *entry = &archive->datasets[i];
    const hid_t dataset = sh_hdf_create_dataset(file, sh_dataset_path(entry).text, &entry->array);
    good = sh_hdf_write_attribute(dataset, "checksum", H5T_NATIVE_UINT64, &writer->checksums[i]);
    good = H5Dclose(dataset) >= 0 && good;
  }
  return written(writer, H5Fclose(file) >= 0 && good, error);
}

static bool write_dataset(const Writer *writer, hid_t file, const ShDataset *entry) {
  const ShArray *array = &entry->array;
  const hid_t dataset = H5Dopen2(file, sh_dataset_path(entry).text, H5P_DEFAULT);
  bool good = true;
  for (int b = 0; good && b < blocks_to_write(writer, array); b++)
    good = sh_hdf_transfer(dataset, array, &array->blocks[b], pack(writer, entry, b), true);
  return H5Dclose(dataset) >= 0 && good;
}

/* Each rank syncs for itself, because its writes wait in the memory of its own node. */
static bool sync_file(const char *path) {
  const int descriptor = open(path, O_WRONLY);
  if (descriptor < 0) return false;
  const bool synced = fsync(descriptor) == 0;
  return close(descriptor) == 0 && synced;
}

static ShStatus fill(const Writer *writer, ShError *error) {
  const hid_t file = sh_hdf_open(writer->model->comm, writer->path.text, true);
  ShStatus status = written(writer, file >= 0, error);
  for (int i = 0; i < writer->archive->dataset_count; i++) {
    errno = 0;
    const bool good = write_dataset(writer, file, &writer->archive->datasets[i]);
    if (status == SH_OK) status = written(writer, good, error);
  }
  errno = 0;
  const bool closed = H5Fclose(file) >= 0;
  return status != SH_OK ? status : written(writer, closed && sync_file(writer->path.text), error);
}

static ShStatus write_file(Writer *writer, ShError *error) {
  MPI_Comm comm = writer->model->comm;
  SH_TRY(
      sh_agree(comm, writer->buffer ? SH_OK : sh_fail(error, "out of memory for output"), error));
  sum_checksums(writer);
  SH_TRY(sh_agree(comm, writer->root ? lay_out(writer, error) : SH_OK, error));
  return sh_agree(comm, fill(writer, error), error);
}

ShStatus sh_archive_write(const ShArchive *archive, const ShModel *model, const char *directory,
                          const char *name, ShError *error) {
  Writer writer = {.archive = archive,
                   .model = model,
                   .root = sh_comm_rank(model->comm) == 0,
                   .path = sh_path(directory, SH_FILE_PARTIAL),
                   .name = sh_path(directory, "%s", name),
                   .buffer = sh_archive_buffer(archive)};
  const ShHdfVoice voice = sh_hdf_silence();
  ShStatus status = write_file(&writer, error);
  sh_hdf_restore(voice);
  free(writer.buffer);
  /* MPI-IO can lose a write without a word. */
  if (status == SH_OK && sh_archive_read(archive, model->comm, NULL, writer.path.text, error))
    status = sh_fail(error, "cannot write %s: it does not read back (%s); is the disk full?",
                     writer.name.text, error->message);
  return status;
}
