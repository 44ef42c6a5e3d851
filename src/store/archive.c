#include "store/archive.h"

#include "store/checksum.h"
#include <string.h>

void sh_archive_add_arrays(ShArchive *archive, const char *group, int count,
                           const ShArray *arrays) {
  for (int i = 0; i < count; i++)
    archive->datasets[archive->dataset_count++] = (ShDataset){.group = group, .array = arrays[i]};
}

void sh_archive_add_table(ShArchive *archive, const char *group, const char *name, long long rows,
                          int width, double *values, ShHolder holder) {
  ShArray array = sh_array_replicated(name, rows, width, values);
  array.replicated = holder == SH_HELD_BY_ALL;
  if (holder == SH_HELD_ELSEWHERE) array.block_count = 0;
  sh_archive_add_arrays(archive, group, 1, &array);
}

ShPath sh_dataset_path(const ShDataset *dataset) {
  return sh_path(dataset->group, "%s", dataset->array.name);
}

int sh_archive_attribute_count(const ShArchive *archive) {
  int count = 0;
  while (count < SH_ATTRIBUTES_MAX && archive->attributes[count].name) count++;
  return count;
}

uint64_t sh_archive_attribute_checksum(const ShArchive *archive) {
  uint64_t checksum = 0;
  for (int i = 0; i < sh_archive_attribute_count(archive); i++) {
    const ShAttribute *attribute = &archive->attributes[i];
    checksum = attribute->type == SH_ATTRIBUTE_TEXT
                   ? sh_checksum_bytes(checksum, attribute->text, strlen(attribute->text) + 1)
                   : sh_checksum_word(checksum, (uint64_t)attribute->integer);
  }
  return checksum;
}
