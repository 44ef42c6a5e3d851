#include "cli/progress.h"

#include <math.h>
#include <mpi.h>
#include <stdio.h>
#include <unistd.h>

/* In a log the wait is half the time so far, within these bounds, in seconds. */
static const double shortest_wait = 2, longest_wait = 600;

void sh_progress_clear(ShProgressLine *line) {
  if (line->line_open) (void)fputs("\r\033[K", stderr);
  line->line_open = false;
}

static void print_warning(void *context, const char *message) {
  ShProgressLine *line = context;
  sh_progress_clear(line);
  sh_warn(line->messages, "%s", message);
}

static void print_note(void *context, const char *message) {
  ShProgressLine *line = context;
  sh_progress_clear(line);
  sh_note(line->messages, "%s", message);
}

static void format_duration(char *text, size_t size, double seconds) {
  if (!isfinite(seconds))
    (void)snprintf(text, size, "unknown");
  else if (seconds >= 100 * 3600)
    (void)snprintf(text, size, "%.3g days", seconds / 86400);
  else
    (void)snprintf(text, size, "%d:%02d:%02d", (int)seconds / 3600, (int)seconds / 60 % 60,
                   (int)seconds % 60);
}

static void print_progress(void *context, const ShProgress *progress) {
  ShProgressLine *line = context;
  const double seconds = MPI_Wtime() - line->began;
  if (!line->terminal && seconds < line->next_line) return;
  line->next_line = seconds + fmin(fmax(seconds / 2, shortest_wait), longest_wait);
  char elapsed[32], remaining[32];
  format_duration(elapsed, sizeof elapsed, seconds);
  format_duration(remaining, sizeof remaining, ceil(progress->seconds_left));
  (void)fprintf(stderr, "%s%3.0f%%  t = %-9.5g step %-8lld elapsed %s  remaining %s%s",
                line->terminal ? "\r" : "", floor(100 * progress->fraction), progress->time,
                progress->steps, elapsed, remaining, line->terminal ? "\033[K" : "\n");
  line->line_open = line->terminal;
}

ShReporter sh_progress_open(ShProgressLine *line, const ShReporter *messages) {
  *line = (ShProgressLine){.messages = messages,
                           .terminal = isatty(STDERR_FILENO),
                           .began = MPI_Wtime(),
                           .next_line = shortest_wait};
  return (ShReporter){
      .warning = print_warning, .note = print_note, .progress = print_progress, .context = line};
}
