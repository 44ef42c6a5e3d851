#include "run/watch.h"

#include "store/directory.h"
#include <math.h>

static const double seconds_between_looks = 0.5, slow_disk_bytes_per_second = 1e8;

/* A wish is agreed one step after it is made, and the chance after this one is a step later. Each
 * may write a snapshot before the checkpoint. The last term is for the launcher, which starts
 * before the program and ends after it. */
static bool out_of_time(const ShWatch *watch, double now) {
  const double walltime = watch->options->walltime;
  if (walltime <= 0) return false;
  const double margin =
      2 * watch->longest_step + 3 * watch->output_seconds + fmin(0.5 + 0.05 * walltime, 30);
  return now - watch->started + margin >= walltime;
}

static bool stop_file_appeared(ShWatch *watch, double now) {
  if (now - watch->last_look < seconds_between_looks) return false;
  watch->last_look = now;
  return sh_path_exists(sh_path(watch->options->directory, SH_FILE_STOP).text);
}

void sh_watch_begin(ShWatch *watch, double checkpoint_interval, double bytes, double now) {
  watch->checkpoint_interval = checkpoint_interval;
  watch->last_call = watch->last_checkpoint = now;
  watch->last_look = -INFINITY;
  if (!watch->output_measured)
    watch->output_seconds = fmin(bytes / slow_disk_bytes_per_second, watch->options->walltime / 8);
}

unsigned sh_watch_wishes(ShWatch *watch, double now) {
  const ShRunOptions *options = watch->options;
  unsigned wishes = options->stop_request && *options->stop_request ? SH_WISH_STOP_SIGNAL : 0;
  if (!watch->root) return wishes;
  watch->longest_step = fmax(watch->longest_step, now - watch->last_call);
  watch->last_call = now;
  if (out_of_time(watch, now)) wishes |= SH_WISH_STOP_WALLTIME;
  if (!options->directory) return wishes;
  if (stop_file_appeared(watch, now)) wishes |= SH_WISH_STOP_FILE;
  if (watch->checkpoint_interval > 0 && now - watch->last_checkpoint >= watch->checkpoint_interval)
    wishes |= SH_WISH_CHECKPOINT;
  return wishes;
}

void sh_watch_wrote(ShWatch *watch, bool checkpoint, double began, double ended) {
  watch->output_seconds = fmax(watch->output_measured ? watch->output_seconds : 0, ended - began);
  watch->output_measured = true;
  watch->last_call += ended - began;
  if (checkpoint) watch->last_checkpoint = ended;
}
