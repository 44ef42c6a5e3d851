/* Seeded mutation of valid files. `make test-sanitize` runs it under ASan and UBSan.
 * SPINHYDRO_FUZZ=N runs N times as many rounds, from the seed N. */
#include "fuzz_targets.h"
#include <criterion/criterion.h>
#include <gsl/gsl_rng.h>
#include <stdio.h>

enum { BYTES_MAX = 2048 };

typedef struct {
  char data[BYTES_MAX];
  size_t size;
} Sample;

/* clang-format off */
static const char *const TOKENS[] = {
    ",", ";", "\t", " ", "|", "\n", "\r\n", "\r", "\"", "\"\"", "'", "#", "%", "//", "=", ":", "[",
    "]", "(", "\\", "\\x4", ".", "-", "+", "e", "d", "0", "1,234", "1.234,5", "1 000", "1e308",
    "1e-320", "9e999", "nan", "inf", "#N/A", "auto", "none", "~/", "sep=;\n", "# decimal=comma\n",
    "(ms)", "%s%n", "\xEF\xBB\xBF", "\xFF\xFE", "\xFE\xFF", "\xEF\xBC\x91", "\xE2\x80\x9C", "\xC2\xA0",
    "\xB5", "\xED\xA0\x80", "\xF4\x90\x80\x80", "\x1A", "99999999999999999999",
    ")", "{", "}", "(4)", "\xC2\xB1", "+/-", "*^", "`", " ms", "uK", "/", "_err", "x10^", "\xE2\x81\xBB",
    "per spin", "2024-02-29", "12:00:01", " PM", "\x01", "\nDelta_X\t1\n", "# header=yes\n", "0,1\n"};
/* clang-format on */

static size_t below(gsl_rng *random, size_t limit) {
  return gsl_rng_uniform_int(random, limit);
}

static void insert(Sample *sample, size_t at, const char *piece, size_t length) {
  if (sample->size + length > BYTES_MAX) return;
  memmove(sample->data + at + length, sample->data + at, sample->size - at);
  memcpy(sample->data + at, piece, length);
  sample->size += length;
}

static void widen_to_utf16(Sample *sample, size_t order) {
  const Sample narrow = *sample;
  if (2 * narrow.size > BYTES_MAX) return;
  *sample = (Sample){.size = 2 * narrow.size};
  for (size_t i = 0; i < narrow.size; i++) sample->data[2 * i + order] = narrow.data[i];
}

static void mutate(gsl_rng *random, Sample *sample) {
  const size_t at = below(random, sample->size + 1), rest = sample->size - at;
  const size_t length = below(random, (rest < 24 ? rest : 24) + 1), kind = below(random, 16);
  const char *token = TOKENS[below(random, SH_COUNT(TOKENS))];
  const Sample before = *sample;
  if (kind < 8) {
    insert(sample, at, token, strlen(token));
  } else if (kind < 10) {
    memmove(sample->data + at, sample->data + at + length, rest - length);
    sample->size -= length;
  } else if (kind < 12) {
    insert(sample, below(random, sample->size + 1), before.data + at, length);
  } else if (kind == 12) {
    for (size_t n = below(random, 300); n > 0; n--) insert(sample, at, token, strlen(token));
  } else if (kind == 13 && rest > 0) {
    sample->data[at] = (char)below(random, 256);
  } else if (kind == 14) {
    sample->size = at;
  } else {
    widen_to_utf16(sample, below(random, 2));
  }
}

static void print_sample(const Sample *sample) {
  for (size_t i = 0; i < sample->size; i++) {
    const unsigned char byte = (unsigned char)sample->data[i];
    (void)fprintf(stderr, byte >= ' ' && byte <= '~' && byte != '\\' ? "%c" : "\\x%02x", byte);
  }
  (void)fputc('\n', stderr);
}

/* Without a `target` the seeds are binary files, in which ~ stands for a zero. */
static void fuzz(FuzzTarget target, const char *const *seeds, size_t seed_count, long rounds) {
  const char *setting = getenv("SPINHYDRO_FUZZ");
  const long effort = setting ? strtol(setting, NULL, 10) : 1;
  gsl_rng *random = gsl_rng_alloc(gsl_rng_mt19937);
  gsl_rng_set(random, (unsigned long)effort);
  int accepted = 0;
  rounds *= effort;
  for (long round = 0; round < rounds; round++) {
    const char *seed = seeds[below(random, seed_count)];
    Sample sample = {0};
    insert(&sample, 0, seed, strlen(seed));
    for (size_t i = 0; i < sample.size && !target; i++)
      if (sample.data[i] == '~') sample.data[i] = 0;
    for (size_t n = 1 + below(random, 4); n > 0; n--) mutate(random, &sample);
    /* A block of the exact size, so that ASan sees a read past its end. */
    char *exact = malloc(sample.size + !sample.size);
    memcpy(exact, sample.data, sample.size);
    const char *broken = target ? fuzz_bytes(target, exact, sample.size, &accepted)
                                : fuzz_file(exact, sample.size, &accepted);
    free(exact);
    if (!broken) continue;
    print_sample(&sample);
    cr_assert_fail("round %ld: %s", round, broken);
  }
  gsl_rng_free(random);
  cr_expect(accepted > rounds / 20 && accepted < rounds, "%d of %ld accepted", accepted, rounds);
}

static const char *const TABLES[] = {
    "t,y\n0,1.5\n1,0.9\n2,0.55\n3,0.3\n",
    "Run 7\n\nt;y;note\n(ms);(um);\n0,5;1,25;\"a;b\"\n1,5;0,75;\"two\nlines\"\n2,5;0,5;\n",
    "# t (ms)  y\n0 1d0 # first\n1 6.1D-1\n\n2 3.7e-1\n3 .2\n",
    "\"t\"\t\"y\"\t\"y\"\r\n0\t1,234.5\t1,234.5\r\n1\t1,100\t1,100\r\n2\t\t\r\n3\t900\t900",
    "| t | y |\n|---|---|\n| 0 | 4 |\n| 1 | 2 |\n| 2 | 1 |\n",
    "Start,0\nX,y,Start,Increment,\nSequence,Volt,0,5e-2\n0,4e1,\n1,3e1,\n2,2e1,\n",
    "X0\t0\nDelta_X\t0,5\nY_Unit_Label\tV\nX_Value\ty\tComment\n\t4,5\n\t2,5\n\t1,5\n",
    "b1 = 1 2\n\nData: t y dy\n0 ms 4.0(2) 1%\n1 s 2 +- 1 2%\n\nt z\n1 2\n",
    "t,time,y (10^3)\n01/02/2024,11:59:59,4\n13/02/2024,1:00:00 PM,2\n14/02/2024,12:00:00,1\n",
    "a = {{0, 1.5`}, {1/2, 2*^-1},\n {3, 0.1}}\n",
};

Test(fuzz, text) {
  fuzz(fuzz_text, TABLES, SH_COUNT(TABLES), 20000);
}

Test(fuzz, numbers) {
  static const char *const seeds[] = {"1", "-2.5e-3", "1d-3", "0,125", "+inf", "1797693e302"};
  fuzz(fuzz_number, seeds, SH_COUNT(seeds), 20000);
}

Test(fuzz, tables) {
  fuzz(fuzz_table, TABLES, SH_COUNT(TABLES), 3000);
}

Test(fuzz, numpy_arrays) {
  static const char *const seeds[] = {
      "\x93NUMPY\x01~\x3C~{'descr': '<i2', 'fortran_order': False, 'shape': (3, 2), }\n"
      "\x01~\x08~\x02~\x04~\x03~\x02~ and as much again, for a longer header to run into",
      "\x93NUMPY\x01~\x5C~{'descr': [('t', '>u2'), ('s', '<U1'), ('y', '<f4')], 'fortran_order': "
      "True, "
      "'shape': (2,)}\n~\x01z~~~~~\x80\x40~\x02z~~~~~~\x40 and as much again, for a longer header"};
  fuzz(NULL, seeds, SH_COUNT(seeds), 2000);
}

Test(fuzz, measurements) {
  static const char *const seeds[] = {
      ("species,atoms,t_over_tf,decay_ms,error\nLi6,2e5,2,250,10\nK40,1e5,3,200,8\nLi6,2e5,2,240,"
       "9\n"),
      "Rate per s;lab.window_ms;Temperature_nK;shot\n4,5;0 100;750;a\n5,5;0 80;900;b\n",
      "N (1e5, per spin),T,e_T,omega_z/2pi (Hz),tau (s),err (%)\n1,0.75 uK,20 nK,22,0.2,2\n",
      "damping,error,f (kHz),df\n1/s,1/ms,,\n100,0.01,0.9,0.002\n"};
  fuzz(fuzz_measurements, seeds, SH_COUNT(seeds), 3000);
}

Test(fuzz, ini) {
  static const char *const seeds[] = {
      "[grid]\ncells = 50 100 # fine\nextent = 5,5; 12,5\n[fit]\nwindow = 0:10\n",
      "[lab]\natoms: 2d5\nspecies = 'K40'\nt_over_tf = 0,5\n; cold\nwindow_ms = [0, 80]\n",
      "[lab]\ntemperature_nk = 0.75 uK\nradial_hz = 3e3 rad/s\nwindow_ms = 5ms 0.4 s\n",
      ("model.kind = Ten_Moment\nmodel.linear = yes\ngas.eos = \"/a b\\x41\\\\.csv\"\ngas.beta = "
       "inf\n")};
  fuzz(fuzz_ini, seeds, SH_COUNT(seeds), 5000);
}
