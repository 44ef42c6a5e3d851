/* A column of dates or times of day, as seconds. */
#include "text/table_select.h"
#include <math.h>

enum { HOUR = 3600, DAY = 86400 };

/* The row's moment, joined with the date or the time of day in the column beside it. */
static bool read_moment(const ShTable *table, const Choice *choice, const ShTableRow *row,
                        ShInstant *moment) {
  ShInstant other;
  if (!sh_moment_read(sh_rows_cell(&table->rows, row, choice->index), moment)) return false;
  if (choice->clock.partner < 0) return true;
  if (!sh_moment_read(sh_rows_cell(&table->rows, row, choice->clock.partner), &other)) return false;
  *moment = (ShInstant){true,
                        true,
                        {moment->day[0] + other.day[0], moment->day[1] + other.day[1]},
                        moment->seconds + other.seconds};
  return true;
}

static int find_partner(const ShTable *table, int column, const ShTableRow *row, ShInstant moment) {
  for (int other = column - 1; other <= column + 1; other += 2) {
    ShInstant rest;
    if (other >= 0 && sh_moment_read(sh_rows_cell(&table->rows, row, other), &rest) &&
        rest.dated != moment.dated && rest.timed != moment.timed)
      return other;
  }
  return -1;
}

/* 01/02/2024 needs no settling if some row allows only one order, or if both give the same
 * intervals. */
static ShStatus settle_order(const ShTable *table, Choice *choice, const ShTableRow *start,
                             ShInstant first, ShError *error) {
  const ShTableRows *rows = &table->rows;
  bool possible[2] = {table->declared.dates != 'm', table->declared.dates != 'd'};
  const ShTableRow *doubtful = NULL;
  for (const ShTableRow *row = start; row < rows->row + rows->count; row++) {
    ShInstant moment;
    if (row->comment || !read_moment(table, choice, row, &moment)) continue;
    const char *text = sh_rows_cell(rows, row, choice->index);
    for (int order = 0; order < 2; order++) possible[order] &= !isnan(moment.day[order]);
    if (!doubtful && moment.day[0] - first.day[0] != moment.day[1] - first.day[1]) doubtful = row;
    if (moment.two_fields)
      return sh_bad_input(error,
                          "%s:%d: \"%.40s\" in column %s could be hours and minutes, or "
                          "minutes and seconds; write all three, as in 00:01:40",
                          table->path, row->line, text, choice->name);
    if (moment.dated != first.dated || (!possible[0] && !possible[1]))
      return sh_bad_input(error,
                          "%s:%d: \"%.40s\" in column %s is not in the form of the dates "
                          "and times above it",
                          table->path, row->line, text, choice->name);
  }
  choice->clock.order = possible[0] ? 0 : 1;
  if (!doubtful || !possible[0] || !possible[1]) return SH_OK;
  return sh_bad_input(
      error,
      "%s:%d: the date in column %s could start with the day or with the "
      "month; put the line \"# dates=dmy\" or \"# dates=mdy\" at the top of the file",
      table->path, doubtful->line, choice->name);
}

ShStatus sh_clock_plan(const ShTable *table, Choice *choice, ShError *error) {
  const ShContent *content = &table->contents[choice->index];
  if (content->moments <= content->numbers) return SH_OK;
  Clock *clock = &choice->clock;
  *clock = (Clock){.present = true, .partner = -1};
  const ShTableRow *row = table->rows.row + table->layout.first;
  ShInstant first;
  while (row->comment || !read_moment(table, choice, row, &first)) row++;
  clock->partner = find_partner(table, choice->index, row, first);
  (void)read_moment(table, choice, row, &first);
  SH_TRY(settle_order(table, choice, row, first, error));
  /* A few days, as pandas writes an interval, are no date. */
  clock->from_earliest = first.day[clock->order] >= 1000;
  clock->first_day = clock->from_earliest ? first.day[clock->order] : 0;
  return SH_OK;
}

void sh_clock_read(const ShTable *table, Choice *choice, const ShTableRow *row, ShCell *cell) {
  Clock *clock = &choice->clock;
  ShInstant moment;
  if (!read_moment(table, choice, row, &moment)) {
    cell->kind = SH_CELL_MISSING;
    return;
  }
  const bool late = clock->previous >= 20 * HOUR && clock->previous < DAY;
  clock->midnights += !moment.dated && late && moment.seconds < 4 * HOUR;
  clock->previous = moment.seconds;
  const double days = moment.day[clock->order] - clock->first_day + clock->midnights;
  *cell = (ShCell){SH_CELL_NUMBER, DAY * days + moment.seconds, NAN, .unit = sh_unit_read("s")};
}

/* A stopwatch has a zero of its own, and starts within its first hour. */
void sh_clock_finish(Clock *clock, double second, size_t count, double *values) {
  double earliest = INFINITY;
  for (size_t i = 0; i < count; i++) earliest = fmin(earliest, values[i]);
  clock->from_earliest = clock->from_earliest || earliest >= HOUR * second;
  for (size_t i = 0; i < count && clock->from_earliest; i++) values[i] -= earliest;
}
