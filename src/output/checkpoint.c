#include "output/checkpoint.h"

#include "base/collective.h"
#include "store/archive.h"
#include <spinhydro/version.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { CHECKPOINT_FORMAT = 1 };
enum { VERSION, INPUT, TABLES, TIME, STEPS, REPAIRED, TRACE_ROWS, SNAPSHOTS, HISTORY_ROWS };

ShRecords sh_records_empty(const ShModel *model) {
  return (ShRecords){
      .trace.width = 2, .snapshots.width = 1, .history.width = 1 + model->column_count};
}

void sh_records_release(ShRecords *records) {
  sh_series_release(&records->trace);
  sh_series_release(&records->snapshots);
  sh_series_release(&records->history);
}

/* The one description of the file, for both writing and reading. */
static ShArchive describe_header(const ShCheckpointHeader *header) {
  return (ShArchive){
      .format = "spinhydro checkpoint",
      .format_version = CHECKPOINT_FORMAT,
      .attributes = {
          [VERSION] = {"version", SH_ATTRIBUTE_TEXT, .text = header->version},
          [INPUT] = {"input", SH_ATTRIBUTE_TEXT, .text = header->input},
          [TABLES] = {"tables", SH_ATTRIBUTE_TEXT, .text = header->tables},
          [TIME] = {"time", SH_ATTRIBUTE_REAL, .real = header->time},
          [STEPS] = {"steps", SH_ATTRIBUTE_INTEGER, .integer = header->steps},
          [REPAIRED] = {"repaired_cells", SH_ATTRIBUTE_INTEGER, .integer = header->repaired_cells},
          [TRACE_ROWS] = {"trace_rows", SH_ATTRIBUTE_INTEGER, .integer = header->trace_rows},
          [SNAPSHOTS] = {"snapshots", SH_ATTRIBUTE_INTEGER, .integer = header->snapshot_count},
          [HISTORY_ROWS] = {"history_rows", SH_ATTRIBUTE_INTEGER,
                            .integer = header->history_rows}}};
}

static ShArchive describe(const ShCheckpointHeader *header, const ShModel *model,
                          const ShRecords *records) {
  ShArchive archive = describe_header(header);
  sh_archive_add_arrays(&archive, "state", model->state_count, model->state);
  sh_archive_add_table(&archive, "run", "trace", header->trace_rows, records->trace.width,
                       records->trace.values, SH_HELD_BY_ALL);
  sh_archive_add_table(&archive, "run", "snapshot_times", header->snapshot_count, 0,
                       records->snapshots.values, SH_HELD_BY_ALL);
  sh_archive_add_table(&archive, "run", "history", header->history_rows, records->history.width,
                       records->history.values,
                       sh_comm_rank(model->comm) == 0 ? SH_HELD_HERE : SH_HELD_ELSEWHERE);
  return archive;
}

/* With a second link, the newest checkpoint keeps its name until the next one takes it. Without
 * links, only the previous one exists for a moment, and a restart looks for that too. */
static ShStatus rotate(const char *directory, ShError *error) {
  const ShPath newest = sh_path(directory, SH_FILE_CHECKPOINT);
  if (sh_path_exists(newest.text)) {
    SH_TRY(sh_directory_remove(directory, SH_FILE_PREVIOUS, error));
    if (link(newest.text, sh_path(directory, SH_FILE_PREVIOUS).text) != 0)
      SH_TRY(sh_directory_rename(directory, SH_FILE_CHECKPOINT, SH_FILE_PREVIOUS, error));
  }
  return sh_directory_publish(directory, SH_FILE_CHECKPOINT, error);
}

ShStatus sh_checkpoint_write(const ShModel *model, const ShRecords *records, const char *tables,
                             const char *directory, ShError *error) {
  ShCheckpointHeader header = {.version = strdup(sh_version()),
                               .input = sh_params_to_ini(&model->problem->keys),
                               .tables = strdup(tables),
                               .time = model->time,
                               .steps = model->steps,
                               .repaired_cells = model->repaired_cells,
                               .trace_rows = records->trace.rows,
                               .snapshot_count = records->snapshots.rows,
                               .history_rows = records->history.rows};
  MPI_Bcast(&header.history_rows, 1, MPI_LONG_LONG, 0, model->comm);
  const bool complete = header.version && header.input && header.tables;
  ShStatus status =
      sh_agree(model->comm, complete ? SH_OK : sh_fail(error, "out of memory for output"), error);
  if (status == SH_OK) {
    const ShArchive archive = describe(&header, model, records);
    status = sh_archive_write(&archive, model->comm, directory, SH_FILE_CHECKPOINT, error);
  }
  if (status == SH_OK && sh_comm_rank(model->comm) == 0) status = rotate(directory, error);
  sh_checkpoint_header_release(&header);
  return sh_agree(model->comm, status, error);
}

/* Rank 0 opens the file alone first, so that a file that HDF5 rejects is never opened by all. */
ShStatus sh_checkpoint_read_header(MPI_Comm comm, const char *path, ShCheckpointHeader *header,
                                   ShError *error) {
  ShArchive archive = describe_header(&(ShCheckpointHeader){0});
  const ShStatus status =
      sh_comm_rank(comm) == 0 ? sh_archive_read_attributes(&archive, path, error) : SH_OK;
  ShAttribute *read = archive.attributes;
  for (int i = TIME; i <= HISTORY_ROWS; i++) MPI_Bcast(&read[i].integer, 1, MPI_LONG_LONG, 0, comm);
  *header = (ShCheckpointHeader){.version = (char *)read[VERSION].text,
                                 .input = (char *)read[INPUT].text,
                                 .tables = (char *)read[TABLES].text,
                                 .time = read[TIME].real,
                                 .steps = read[STEPS].integer,
                                 .repaired_cells = read[REPAIRED].integer,
                                 .trace_rows = read[TRACE_ROWS].integer,
                                 .snapshot_count = read[SNAPSHOTS].integer,
                                 .history_rows = read[HISTORY_ROWS].integer};
  SH_TRY(sh_agree(comm, status, error));
  SH_TRY(sh_share_text(comm, &header->version, error));
  SH_TRY(sh_share_text(comm, &header->input, error));
  return sh_share_text(comm, &header->tables, error);
}

void sh_checkpoint_header_release(ShCheckpointHeader *header) {
  free(header->version);
  free(header->input);
  free(header->tables);
  *header = (ShCheckpointHeader){0};
}

static ShStatus make_room(ShRecords *records, const ShCheckpointHeader *header, bool root,
                          ShError *error) {
  SH_TRY(sh_series_resize(&records->trace, (int)header->trace_rows, error));
  SH_TRY(sh_series_resize(&records->snapshots, (int)header->snapshot_count, error));
  return sh_series_resize(&records->history, root ? (int)header->history_rows : 0, error);
}

ShStatus sh_checkpoint_read(ShModel *model, ShRecords *records, const char *path,
                            const ShCheckpointHeader *header, bool *damaged, ShError *error) {
  *damaged = false;
  const bool root = sh_comm_rank(model->comm) == 0;
  SH_TRY(sh_agree(model->comm, make_room(records, header, root, error), error));
  const ShArchive archive = describe(header, model, records);
  SH_TRY(sh_archive_read(&archive, model->comm, true, path, damaged, error));
  model->time = header->time;
  model->steps = header->steps;
  model->repaired_cells = header->repaired_cells;
  return SH_OK;
}
