#include "store/archive.h"
#include "store/checksum.h"
#include "store/hdf.h"
#include <stdlib.h>
#include <string.h>

typedef struct {
  MPI_Comm comm;
  bool keep;
  ShHdfFile file;
  double *buffer;
} Reader;

static bool has_shape(hid_t dataset, const ShArray *array) {
  long long shape[SH_ARRAY_DIMENSIONS];
  return sh_hdf_read_shape(dataset, shape) == array->dimensions &&
         !memcmp(shape, array->shape, (size_t)array->dimensions * sizeof *shape);
}

static ShStatus read_blocks(const Reader *reader, hid_t dataset, const ShDataset *entry,
                            uint64_t *sum, ShError *error) {
  const ShArray *array = &entry->array;
  if (dataset < 0) return sh_fail(error, "is missing or unreadable");
  if (!has_shape(dataset, array)) return sh_fail(error, "has the wrong shape");
  double *packed = reader->keep && !array->put ? array->values : reader->buffer;
  for (int b = 0; b < array->block_count; b++) {
    const ShBlock *block = &array->blocks[b];
    if (!sh_hdf_transfer(dataset, array, block, packed, false))
      return sh_fail(error, "is unreadable");
    *sum += sh_checksum_block(array, block, packed);
    if (reader->keep && array->put) array->put(array, b, packed);
  }
  return SH_OK;
}

static ShStatus read_dataset(const Reader *reader, const ShDataset *entry, ShError *error) {
  const ShPath path = sh_dataset_path(entry);
  const hid_t dataset = H5Dopen2(reader->file.id, path.text, H5P_DEFAULT);
  uint64_t sum = 0, stored = 0;
  ShStatus status = read_blocks(reader, dataset, entry, &sum, error);
  const bool has_checksum = sh_hdf_read_attribute(dataset, "checksum", H5T_NATIVE_UINT64, &stored);
  (void)H5Dclose(dataset);
  status = sh_agree(reader->comm, status, error);
  if (status == SH_OK) {
    if (!entry->array.replicated)
      MPI_Allreduce(MPI_IN_PLACE, &sum, 1, MPI_UINT64_T, MPI_SUM, reader->comm);
    if (!has_checksum || sum != stored) status = sh_fail(error, "fails its checksum");
    status = sh_agree(reader->comm, status, error);
  }
  return status == SH_OK ? SH_OK : sh_fail(error, "/%s %s", path.text, error->message);
}

ShStatus sh_archive_read(const ShArchive *archive, MPI_Comm comm, bool keep, const char *path,
                         ShError *error) {
  const ShHdfVoice voice = sh_hdf_silence();
  const Reader reader = {comm, keep, sh_hdf_open(comm, path, false), sh_archive_buffer(archive)};
  ShStatus status = reader.file.id < 0 ? sh_fail(error, "HDF5 cannot open it") : SH_OK;
  if (!reader.buffer) status = sh_fail(error, "there is no memory to read it");
  status = sh_agree(comm, status, error);
  for (int i = 0; status == SH_OK && i < archive->dataset_count; i++)
    status = read_dataset(&reader, &archive->datasets[i], error);
  (void)sh_hdf_close(reader.file);
  free(reader.buffer);
  sh_hdf_restore(voice);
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
  const ShHdfFile file = sh_hdf_open(MPI_COMM_SELF, path, false);
  const ShStatus status = read_attributes(archive, file.id, error);
  (void)sh_hdf_close(file);
  sh_hdf_restore(voice);
  return status;
}
