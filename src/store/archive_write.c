/* HDF5 does not survive a failed write of its own metadata: it crashes at exit, or leaves the other
 * ranks waiting. So rank 0 lays the file out in memory, and puts that on the disk itself. All ranks
 * then write their values into it through parallel HDF5, where a failure is only a status. */
#include "store/archive.h"
#include "store/checksum.h"
#include "store/deadline.h"
#include "store/hdf.h"
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Room for the metadata. What did not fit would lie among the values, and cost memory for them. */
enum { HEADER_BYTES = 12288, DATASET_BYTES = 512 };
enum { SECONDS_TO_CLOSE = 30, SECONDS_TO_FAIL = 3 };

typedef struct {
  const ShArchive *archive;
  MPI_Comm comm;
  bool root;
  ShPath path, name; /* where it is written, and where it will go */
  double *buffer;
  uint64_t checksums[SH_DATASETS_MAX];
} Writer;

static int blocks_to_write(const Writer *writer, const ShArray *array) {
  return array->replicated && !writer->root ? 0 : array->block_count;
}

static double *pack(const Writer *writer, const ShDataset *dataset, int block) {
  if (!dataset->array.get) return dataset->array.values;
  dataset->array.get(&dataset->array, block, writer->buffer);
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
                writer->comm);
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

/* Returns the size of the whole file, or 0 on failure. */
static hsize_t draw_up(const Writer *writer, ShHdfImage *image) {
  const ShArchive *archive = writer->archive;
  const hid_t file =
      sh_hdf_create(image, HEADER_BYTES + DATASET_BYTES * (size_t)archive->dataset_count);
  bool good = file >= 0 && write_attributes(file, archive);
  for (int i = 0; good && i < archive->dataset_count; i++) {
    const ShDataset *entry = &archive->datasets[i];
    const hid_t dataset = sh_hdf_create_dataset(file, sh_dataset_path(entry).text, &entry->array);
    good = sh_hdf_write_attribute(dataset, "checksum", H5T_NATIVE_UINT64, &writer->checksums[i]);
    good = H5Dclose(dataset) >= 0 && good;
  }
  hsize_t size = 0;
  good = H5Fget_filesize(file, &size) >= 0 && good;
  return H5Fclose(file) >= 0 && good ? size : 0;
}

static ShStatus save_image(const Writer *writer, const ShHdfImage *image, hsize_t size,
                           ShError *error) {
  (void)unlink(writer->path.text);
  FILE *file = fopen(writer->path.text, "wx");
  if (!file) return sh_fail_errno(error, "write", writer->name.text);
  const ShStatus status = written(writer,
                                  fwrite(image->bytes, image->size, 1, file) == 1 &&
                                      ftruncate(fileno(file), (off_t)size) == 0,
                                  error);
  ShError later;
  const ShStatus closed = sh_file_close(file, writer->name.text, false, status ? &later : error);
  return status != SH_OK ? status : closed;
}

static ShStatus lay_out(const Writer *writer, ShError *error) {
  ShHdfImage image = {0};
  const hsize_t size = draw_up(writer, &image);
  const ShStatus status = size ? save_image(writer, &image, size, error)
                               : sh_fail(error, "HDF5 cannot lay out %s", writer->name.text);
  free(image.bytes);
  return status;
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

/* Closing rewrites the file's first bytes in place, which even a full disk allows. If that fails,
 * HDF5 never returns on several ranks, and is beyond repair on one. The ranks come here together
 * and with their values on the disk, so there is nothing else to wait for. */
static void close_or_exit(const Writer *writer, ShHdfFile file, const ShError *failure) {
  ShError reason;
  sh_error_format(&reason, "cannot write %s: HDF5 could not close it", writer->name.text);
  ShDeadline deadline = {.seconds = (failure ? SECONDS_TO_FAIL : SECONDS_TO_CLOSE) +
                                    (writer->root ? 0 : 2),
                         .message = writer->root ? (failure ? failure : &reason)->message : NULL};
  sh_deadline_set(&deadline);
  int closed = sh_hdf_close(file) || file.id < 0;
  MPI_Allreduce(MPI_IN_PLACE, &closed, 1, MPI_INT, MPI_LAND, writer->comm);
  if (!closed && !writer->root) (void)sleep(1); /* the launcher must not cut off the message */
  if (!closed) sh_deadline_expire(&deadline);
  sh_deadline_lift(&deadline);
}

static ShStatus fill(const Writer *writer, ShError *error) {
  errno = 0;
  const ShHdfFile file = sh_hdf_open(writer->comm, writer->path.text, true);
  ShStatus status = written(writer, file.id >= 0, error);
  for (int i = 0; status == SH_OK && i < writer->archive->dataset_count; i++) {
    errno = 0;
    status = written(writer, write_dataset(writer, file.id, &writer->archive->datasets[i]), error);
  }
  if (status == SH_OK) status = written(writer, sync_file(writer->path.text), error);
  status = sh_agree(writer->comm, status, error);
  close_or_exit(writer, file, status == SH_OK ? NULL : error);
  return status == SH_OK && writer->root ? written(writer, sync_file(writer->path.text), error)
                                         : status;
}

static ShStatus write_file(Writer *writer, ShError *error) {
  MPI_Comm comm = writer->comm;
  SH_TRY(
      sh_agree(comm, writer->buffer ? SH_OK : sh_fail(error, "out of memory for output"), error));
  sum_checksums(writer);
  SH_TRY(sh_agree(comm, writer->root ? lay_out(writer, error) : SH_OK, error));
  return sh_agree(comm, fill(writer, error), error);
}

ShStatus sh_archive_write(const ShArchive *archive, MPI_Comm comm, const char *directory,
                          const char *name, ShError *error) {
  Writer writer = {.archive = archive,
                   .comm = comm,
                   .root = sh_comm_rank(comm) == 0,
                   .path = sh_path(directory, SH_FILE_PARTIAL),
                   .name = sh_path(directory, "%s", name),
                   .buffer = sh_archive_buffer(archive)};
  const ShHdfVoice voice = sh_hdf_silence();
  ShStatus status = write_file(&writer, error);
  sh_hdf_restore(voice);
  free(writer.buffer);
  /* MPI-IO can lose a write without a word. */
  if (status == SH_OK && sh_archive_read(archive, comm, false, writer.path.text, error))
    status = sh_fail(error, "cannot write %s: it does not read back (%s); is the disk full?",
                     writer.name.text, error->message);
  return status;
}
