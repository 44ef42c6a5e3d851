/* The parts of a run that need no model: its schedule, clock, memory limit and checksums. */
#include "base/memory.h"
#include "numerics/schedule.h"
#include "run/watch.h"
#include "store/checksum.h"
#include "store/directory.h"
#include <criterion/criterion.h>
#include <math.h>
#include <stdlib.h>
#include <unistd.h>

Test(schedule, a_restart_anywhere_finds_the_same_next_time) {
  srand48(1);
  for (int trial = 0; trial < 50; trial++) {
    const double interval = sh_round_digits(pow(10, 8 * drand48() - 4), 1 + trial % 17);
    ShSchedule schedule = sh_schedule_after(interval, 0);
    double time = 0;
    for (int count = 1; count <= 300; count++) {
      const double next = schedule.next, between = time + 0.999 * drand48() * (next - time);
      cr_assert_float_eq(next / interval, count, 1e-12);
      cr_assert_eq(sh_schedule_after(interval, between).next, next);
      cr_assert_not(sh_schedule_due(&schedule, between));
      cr_assert(sh_schedule_due(&schedule, next));
      time = next;
    }
  }
}

Test(schedule, times_are_the_decimals_that_a_user_would_type) {
  cr_expect_eq(sh_schedule_after(0.1, 0.2).next, 0.3);
  cr_expect_eq(sh_time_earlier(3 * 0.1, 0.3), 3 * 0.1);
  cr_expect(isinf(sh_schedule_after(0, 5).next));
  cr_expect_eq(sh_round_up(0.021), 0.05);
  cr_expect_eq(sh_round_up(2000), 2000);
}

/* A job on a made-up clock. Every tenth step writes a snapshot, and so does the last. */
static double seconds_used(double walltime, double step, double write) {
  const ShRunOptions options = {.walltime = walltime};
  ShWatch watch = {.options = &options, .root = true};
  sh_watch_begin(&watch, 0, 0, 0);
  double now = 0;
  for (int steps = 0; !(sh_watch_wishes(&watch, now) & SH_WISH_STOP_WALLTIME); steps++) {
    now += step;
    if (steps % 10) continue;
    sh_watch_wrote(&watch, false, now, now + write);
    now += write;
  }
  return now + step + 2 * write;
}

Test(watch, a_job_ends_before_its_wall_time_and_uses_most_of_it) {
  srand48(2);
  for (int trial = 0; trial < 200; trial++) {
    const double walltime = 60 * pow(1000, drand48());
    const double step = walltime / 30 * pow(0.01, drand48()), write = walltime / 30 * drand48();
    const double used = seconds_used(walltime, step, write);
    cr_assert(used < walltime && used > 0.85 * walltime, "%g of %g s", used, walltime);
  }
}

static void put(const char *root, const char *group, const char *name, const char *text) {
  ShError error;
  const ShPath directory = sh_path(root, "%s", group);
  cr_assert_eq(sh_directory_create(directory.text, &error), SH_OK);
  cr_assert_eq(sh_directory_write(directory.text, name, text, &error), SH_OK);
}

Test(memory, the_tightest_control_group_above_the_job_counts) {
  char root[] = "/tmp/spinhydro-cgroup-XXXXXX";
  cr_assert_not_null(mkdtemp(root));
  const char *const files[][3] = {{"job/step", "memory.max", "max\n"},
                                  {"job", "memory.max", "4000\n"},
                                  {"memory", "memory.limit_in_bytes", "3000\n"},
                                  {"", "second", "0::/job/step\n"},
                                  {"", "first", "5:cpu:/job\n4:memory:/absent\n"}};
  for (int i = 0; i < SH_COUNT(files); i++) put(root, files[i][0], files[i][1], files[i][2]);
  cr_expect_eq(sh_memory_cgroup_limit(sh_path(root, "second").text, root), 4000);
  cr_expect_eq(sh_memory_cgroup_limit(sh_path(root, "first").text, root), 3000);
  cr_expect(isinf(sh_memory_cgroup_limit(sh_path(root, "absent").text, root)));
  for (int i = 0; i < SH_COUNT(files); i++) {
    (void)unlink(sh_path(root, "%s/%s", files[i][0], files[i][1]).text);
    (void)rmdir(sh_path(root, "%s", files[i][0]).text);
  }
}

Test(checksum, it_ignores_the_cut_but_not_the_order) {
  const ShArray array = {.dimensions = 2, .shape = {2, 3}};
  const ShBlock whole = {{0, 0}, {2, 3}}, left = {{0, 0}, {2, 1}}, right = {{0, 1}, {2, 2}};
  const uint64_t sum = sh_checksum_block(&array, &whole, (double[]){1, 2, 3, 4, 5, 6});
  cr_expect_eq(sum, sh_checksum_block(&array, &left, (double[]){1, 4}) +
                        sh_checksum_block(&array, &right, (double[]){2, 3, 5, 6}));
  cr_expect_neq(sum, sh_checksum_block(&array, &whole, (double[]){2, 1, 3, 4, 5, 6}));
}
