/* The files that the keys name: an equation of state, a susceptibility, laws for D and eta. They
 * are read once, and then serve every problem that is made from those keys. */
#ifndef SH_CONFIG_TABLES_H
#define SH_CONFIG_TABLES_H

#include "base/collective.h"
#include "config/key.h"
#include "config/params.h"
#include "physics/eos.h"

enum { SH_TABLE_EOS, SH_TABLE_SUSCEPTIBILITY, SH_TABLE_DIFFUSION, SH_TABLE_VISCOSITY, SH_TABLES };

/* Starts as all zeros. */
typedef struct {
  ShEos *eos; /* also for a classical or a free Fermi gas */
  /* Each file's values against T/T_F, in the file's units. None where the key names no file. */
  ShSamples points[SH_TABLES];
  /* A line "KEY: checksum" for each file, by which a restart knows that it has the same physics. */
  char checksums[SH_TABLES * 2 * SH_WORD_MAX];
} ShTables;

/* The key that names table number `which`. */
const ShKey *sh_tables_key(const ShParams *params, int which);

/* Collective: rank 0 reads for all. Does nothing if the tables are loaded already. Release them
 * whatever the status. */
ShStatus sh_tables_load(MPI_Comm comm, const ShParams *params, const ShReporter *reporter,
                        ShTables *tables, ShError *error);
void sh_tables_release(ShTables *tables);

#endif
