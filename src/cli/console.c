#include "cli/console.h"

#include "base/warnings.h"
#include <errno.h>
#include <math.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

static const double terminal_interval = 0.2;
static const double log_interval_min = 5, log_interval_max = 600;

static struct {
  FILE *output;
  json_t *printed;    /* the warnings and notes so far */
  double start, last; /* of the progress reports */
  bool started;
  int shown_width; /* of the progress line on the terminal */
} console;

static ShStatus refuse_output(ShError *error) {
  return sh_fail(error, "cannot write standard output: %s", strerror(errno ? errno : EIO));
}

ShStatus sh_console_open_output(bool exclusive, ShError *error) {
  const int descriptor = dup(STDOUT_FILENO);
  if (descriptor >= 0) console.output = fdopen(descriptor, "w");
  if (!console.output) return refuse_output(error);
  if (exclusive) (void)dup2(STDERR_FILENO, STDOUT_FILENO);
  return SH_OK;
}

FILE *sh_console_output(void) {
  return console.output ? console.output : stdout;
}

ShStatus sh_console_flush(ShError *error) {
  FILE *output = sh_console_output();
  errno = 0;
  return fflush(output) == 0 && !ferror(output) ? SH_OK : refuse_output(error);
}

void sh_console_clear_progress(void) {
  if (console.shown_width) (void)fprintf(stderr, "\r%*s\r", console.shown_width, "");
  console.shown_width = 0;
}

/* The bytes of the printable UTF-8 character that starts `text`, or 0 if none does. */
static size_t printable_length(const char *text) {
  const unsigned char first = (unsigned char)*text;
  if (first < 0x80) return (first >= ' ' && first != 0x7f) || first == '\n' || first == '\t';
  if (first < 0xc2 || first > 0xf4) return 0;
  const size_t length = 2U + (first >= 0xe0) + (first >= 0xf0);
  for (size_t i = 1; i < length; i++)
    if (((unsigned char)text[i] & 0xc0) != 0x80) return 0;
  return length;
}

/* Messages quote the user's files, whose control characters must not reach the terminal. A quote
 * cut short may end within a character, which would make the log invalid UTF-8. */
static void print_message(const char *kind, const char *message) {
  char safe[SH_MESSAGE_MAX];
  (void)snprintf(safe, sizeof safe, "%s", message);
  for (char *c = safe; *c; c += printable_length(c))
    if (printable_length(c) == 0) *c = '?';
  sh_console_clear_progress();
  (void)fprintf(stderr, "%s: %s\n", kind, safe);
}

void sh_console_error(const char *message) {
  print_message("spinhydro: error", message);
}

static bool is_new(const char *message) {
  if (!console.printed) console.printed = json_array();
  return sh_message_is_new(console.printed, message);
}

static void on_warning(void *context, const char *message) {
  (void)context;
  if (is_new(message)) print_message("warning", message);
}

static void on_note(void *context, const char *message) {
  (void)context;
  if (is_new(message)) print_message("note", message);
}

void sh_console_duration(double seconds, char *text, size_t size) {
  const double minutes = round(seconds / 60);
  if (!isfinite(seconds))
    (void)snprintf(text, size, "unknown");
  else if (seconds < 120)
    (void)snprintf(text, size, "%.0f s", ceil(fmax(seconds, 0)));
  else if (minutes < 120)
    (void)snprintf(text, size, "%.0f min", minutes);
  else if (minutes < 72 * 60)
    (void)snprintf(text, size, "%.0f h %02.0f min", floor(minutes / 60), fmod(minutes, 60));
  else
    (void)snprintf(text, size, "%.3g days", seconds / 86400);
}

/* In a log the lines thin out as the run goes on: 30 in the first hour, then 6 an hour. */
static bool progress_is_due(bool terminal) {
  struct timespec clock;
  (void)clock_gettime(CLOCK_MONOTONIC, &clock);
  const double now = (double)clock.tv_sec + 1e-9 * (double)clock.tv_nsec;
  if (!console.started) console.start = console.last = now;
  console.started = true;
  const double log_interval =
      fmin(fmax((console.last - console.start) / 4, log_interval_min), log_interval_max);
  if (now - console.last < (terminal ? terminal_interval : log_interval)) return false;
  console.last = now;
  return true;
}

static void on_progress(void *context, const ShProgress *progress) {
  (void)context;
  const bool terminal = isatty(STDERR_FILENO);
  if (!progress_is_due(terminal)) return;
  char left[32], reached[32] = "";
  if (!isnan(progress->time))
    (void)snprintf(reached, sizeof reached, "t = %-9.5g ", progress->time);
  sh_console_duration(progress->seconds_left, left, sizeof left);
  sh_console_clear_progress();
  const int width = fprintf(stderr, "%3.0f%%  %sstep %-8lld time remaining: %s%s",
                            floor(100 * progress->fraction), reached, progress->steps, left,
                            terminal ? "" : "\n");
  if (terminal && width > 0) console.shown_width = width;
}

const ShReporter sh_console_reporter = {on_warning, on_note, on_progress, NULL};
