/* The one reader of tables: measurements, histories, equations of state, laws for D. */
#ifndef SH_IO_TABLE_H
#define SH_IO_TABLE_H

#include "base/error.h"
#include <stdbool.h>
#include <stddef.h>

typedef struct ShTable ShTable;

ShStatus sh_table_read(const char *path, const ShReporter *reporter, ShTable **table,
                       ShError *error);
void sh_table_destroy(ShTable *table);

int sh_table_column_count(const ShTable *table);

/* Whether a column has this name, in any letter case. */
bool sh_table_has(const ShTable *table, const char *name);

/* The rows in which every chosen column has a number. */
typedef struct {
  size_t rows;
  int columns;
  double **values; /* values[column][row], in the file's order */
  long *lines;     /* each row's line in the file, for messages */
} ShColumns;

/* Chooses columns by name, or by position from "1". Rows left out are counted aloud. */
ShStatus sh_table_select(const ShTable *table, int count, const char *const *names,
                         const ShReporter *reporter, ShColumns *columns, ShError *error);
void sh_columns_release(ShColumns *columns);

#endif
