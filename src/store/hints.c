#include "store/hints.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/vfs.h>

enum { FEWEST_WRITERS = 8, SLAB_BYTES = 16 << 20 };

/* One writer on each node, and several in a small job. */
static int usual_writers(MPI_Comm comm) {
  const int writers = sh_comm_size(comm) / sh_comm_ranks_on_node(comm);
  return writers > FEWEST_WRITERS ? writers : FEWEST_WRITERS;
}

/* NFS and SMB keep several nodes' writes to one file apart only by locks, which a mount may lack or
 * only pretend to have. Their one server is the bottleneck anyway. */
static bool wants_one_writer(const char *folder) {
  static const uint32_t nfs = 0x6969, cifs = 0xff534d42, smb2 = 0xfe534d42; /* statfs(2) */
  struct statfs system;
  if (statfs(folder, &system) != 0) return false;
  const uint32_t type = (uint32_t)system.f_type;
  return type == nfs || type == cifs || type == smb2;
}

static ShStatus read_count(const char *name, const char *text, int *count, ShError *error) {
  char *end = NULL;
  const long long number = strtoll(text, &end, 10);
  *count = (int)number;
  if (!*end && number > 0 && number == *count) return SH_OK;
  return sh_bad_input(error, "%s must be a whole number from 1 to 2^31 - 1, and is \"%s\"", name,
                      text);
}

static ShStatus set_hint(ShHints *hints, char *name, ShError *error) {
  char *value = strchr(name, '=');
  if (!value || value == name || !value[1] || strchr(value + 1, '=') ||
      value - name >= MPI_MAX_INFO_KEY || strlen(value) >= MPI_MAX_INFO_VAL)
    return sh_bad_input(error, "\"%s\" is not NAME=VALUE; put spaces between hints", name);
  *value++ = '\0';
  if (!strcmp(name, "cb_nodes")) SH_TRY(read_count(name, value, &hints->writers, error));
  if (!strcmp(name, "cb_buffer_size")) {
    int bytes = 0;
    SH_TRY(read_count(name, value, &bytes, error));
    hints->slab_items = bytes < 8 ? 1 : bytes / 8;
  }
  hints->from_site = true;
  MPI_Info_set(hints->info, name, value);
  return SH_OK;
}

static ShStatus set_hints(ShHints *hints, char *words, ShError *error) {
  static const char spaces[] = " \t\n";
  char *rest = NULL;
  for (char *word = strtok_r(words, spaces, &rest); word; word = strtok_r(NULL, spaces, &rest))
    if (set_hint(hints, word, error) != SH_OK)
      return sh_bad_input(error, "in " SH_HINTS_VARIABLE ", %s", error->message);
  return SH_OK;
}

/* Every rank must give the same hints, and not every launcher passes the environment on. */
ShStatus sh_hints_create(MPI_Comm comm, const char *folder, ShHints *hints, ShError *error) {
  const bool root = sh_comm_rank(comm) == 0;
  *hints = (ShHints){.writers = usual_writers(comm), .slab_items = SLAB_BYTES / 8};
  MPI_Info_create(&hints->info);
  const char *given = root ? getenv(SH_HINTS_VARIABLE) : NULL;
  char *words = given ? strdup(given) : NULL;
  ShStatus status = sh_share_text(comm, &words, error);
  if (status == SH_OK) status = set_hints(hints, words, error);
  free(words);
  if (hints->writers > sh_comm_size(comm)) hints->writers = sh_comm_size(comm);
  if (root && wants_one_writer(folder)) hints->writers = 1;
  MPI_Bcast(&hints->writers, 1, MPI_INT, 0, comm);
  return status;
}

void sh_hints_release(ShHints *hints) {
  MPI_Info_free(&hints->info);
}
