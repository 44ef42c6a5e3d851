#include "text/unit.h"
#include "base/error.h"
#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* Spellings are separated by |. They match in any letter case, unless the unit is `cased`. */
static const struct {
  ShUnit unit;
  const char *spellings;
  bool cased;
} UNITS[] = {
    {{SH_PURE_NUMBER, 0, 1, ""}, "dimensionless|unitless|atoms|particles|count|#"},
    {{SH_PURE_NUMBER, -2, 1, "%"}, "%|percent|per cent|pct"},
    {{SH_TIME, 0, 1, "s"}, "s|sec|secs|second|seconds"},
    {{SH_TIME, -3, 1, "ms"}, "ms|msec|msecs|millisecond|milliseconds|millisec"},
    {{SH_TIME, -6, 1, "us"}, "us|usec|microsecond|microseconds|microsec"},
    {{SH_TIME, -9, 1, "ns"}, "ns|nsec|nanosecond|nanoseconds"},
    {{SH_TIME, -12, 1, "ps"}, "ps|picosecond|picoseconds"},
    {{SH_TIME, 0, 60, "min"}, "min|mins|minute|minutes"},
    {{SH_TIME, 0, 3600, "h"}, "h|hr|hrs|hour|hours"},
    {{SH_TIME, 0, 86400, "days"}, "day|days"},
    {{SH_FREQUENCY, 0, 1, "Hz"}, "hz|hertz"},
    {{SH_FREQUENCY, 3, 1, "kHz"}, "khz|kilohertz"},
    {{SH_FREQUENCY, 0, 1, "Hz"}, "Sa/s|S/s|SPS|sps|samples/s|Samples/s", true},
    {{SH_FREQUENCY, 3, 1, "kHz"}, "kSa/s|KSa/s|kS/s|KS/s|kSPS|ksps", true},
    {{SH_FREQUENCY, 6, 1, "MHz"}, "MHz|MHZ|MSa/s|MS/s|MSPS|Msps", true},
    {{SH_FREQUENCY, 9, 1, "GHz"}, "GHz|GHZ|GSa/s|GS/s|GSPS|Gsps", true},
    {{SH_FREQUENCY, -3, 1, "mHz"}, "mHz", true},
    {{SH_ANGULAR_FREQUENCY, 3, 1, "krad/s"}, "krad/s"},
    {{SH_TEMPERATURE, 0, 1, "K"}, "K|kelvin|Kelvin", true},
    {{SH_TEMPERATURE, -3, 1, "mK"}, "mk|millikelvin"},
    {{SH_TEMPERATURE, -6, 1, "uK"}, "uk|muk|microk|microkelvin"},
    {{SH_TEMPERATURE, -9, 1, "nK"}, "nk|nanok|nanokelvin"},
    {{SH_TEMPERATURE, -12, 1, "pK"}, "pk|picokelvin"},
    {{SH_LENGTH, 0, 1, "m"}, "m|meter|meters|metre|metres", true},
    {{SH_LENGTH, -2, 1, "cm"}, "cm"},
    {{SH_LENGTH, -3, 1, "mm"}, "mm|millimeters|millimetres"},
    {{SH_LENGTH, -6, 1, "um"}, "um|mum|micron|microns|micrometer|micrometers|micrometres"},
    {{SH_LENGTH, -9, 1, "nm"}, "nm|nanometers|nanometres"},
    {{SH_LENGTH, -11, 5.29177210903, "bohr"}, "bohr|a0|a_0|a_b|bohr radii"},
    {{SH_VOLTAGE, 0, 1, "V"}, "v|volt|volts"},
    {{SH_VOLTAGE, -3, 1, "mV"}, "mv|millivolt|millivolts"},
    {{SH_VOLTAGE, -6, 1, "uV"}, "uv|microvolt|microvolts"},
    {{SH_ARBITRARY, 0, 1, "px"}, "px|pix|pixel|pixels"},
    {{SH_ARBITRARY, 0, 1, "counts"}, "counts|cts"},
    {{SH_ARBITRARY, 0, 1, "a.u."}, "a.u.|a.u|au|arb|arb.|arb. u.|arb. units|arb units|arb.u."},
};

/* s.e.m. loses its dots, or it would end in a metre. */
static const char *const PLAIN[][2] = {{"\\mathrm", ""}, {"\\[PlusMinus]", "+-"},
                                       {"\\text", ""},   {".e.m", "em"},
                                       {".E.M", "EM"},   {"\\rm", ""},
                                       {"\\mu ", "u"},   {"\\mu", "u"},
                                       {"\\times", "x"}, {"\\cdot", "*"},
                                       {"\\pm", "+-"},   {"\\,", " "},
                                       {"\\", ""},       {"$", ""},
                                       {"{", ""},        {"}", ""},
                                       {"µ", "u"},       {"μ", "u"},
                                       {"×", "x"},       {"·", "*"},
                                       {"⋅", "*"},       {"±", "+-"},
                                       {"+/-", "+-"},    {"α", "alpha"},
                                       {"β", "beta"},    {"γ", "gamma"},
                                       {"Γ", "Gamma"},   {"δ", "delta"},
                                       {"Δ", "Delta"},   {"∆", "Delta"},
                                       {"ν", "nu"},      {"π", "pi"},
                                       {"ρ", "rho"},     {"σ", "sigma"},
                                       {"τ", "tau"},     {"ω", "omega"},
                                       {"⊥", "perp"},    {"₀", "0"},
                                       {"\n", " "},      {"\xE2\x84\xAA", "K"}};

static const char *const SUPERSCRIPTS[][2] = {{"⁰", "0"}, {"¹", "1"}, {"²", "2"}, {"³", "3"},
                                              {"⁴", "4"}, {"⁵", "5"}, {"⁶", "6"}, {"⁷", "7"},
                                              {"⁸", "8"}, {"⁹", "9"}, {"⁻", "-"}, {"⁺", "+"}};

/* Moves `*text` past the first of `pairs` that it starts with, and returns its replacement. */
static const char *replace(const char **text, const char *const (*pairs)[2], int count) {
  for (int i = 0; i < count; i++) {
    if (**text != *pairs[i][0] || strncmp(*text, pairs[i][0], strlen(pairs[i][0])) != 0) continue;
    *text += strlen(pairs[i][0]);
    return pairs[i][1];
  }
  return NULL;
}

void sh_spell_plainly(const char *text, char *plain, size_t size) {
  size_t used = 0;
  for (bool raised = false; *text && used + 1 < size;) {
    if (isalnum((unsigned char)*text)) {
      plain[used++] = *text++;
      raised = false;
      continue;
    }
    const char *power = replace(&text, SUPERSCRIPTS, SH_COUNT(SUPERSCRIPTS));
    const char *word = power ? power : replace(&text, PLAIN, SH_COUNT(PLAIN));
    if (power && !raised) plain[used++] = '^';
    raised = power != NULL;
    if (!word) plain[used++] = *text++;
    for (; word && *word && used + 1 < size; word++) plain[used++] = *word;
  }
  plain[used] = '\0';
}

static ShUnit look_up(const char *text, size_t length) {
  for (int i = 0; i < SH_COUNT(UNITS); i++)
    for (const char *word = UNITS[i].spellings; *word; word += *word == '|') {
      const size_t size = strcspn(word, "|");
      if (size == length && (UNITS[i].cased ? strncmp : strncasecmp)(word, text, size) == 0)
        return UNITS[i].unit;
      word += size;
    }
  return (ShUnit){SH_NO_UNIT};
}

/* The ways to write "per time": what stands before the unit of time, and after it. */
static const struct {
  const char *before, *after;
  ShDimension dimension;
} INVERSES[] = {{"1/", "", SH_RATE},
                {"1 / ", "", SH_RATE},
                {"/", "", SH_RATE},
                {"per ", "", SH_RATE},
                {"per_", "", SH_RATE},
                {"inv_", "", SH_RATE},
                {"", "^-1", SH_RATE},
                {"", "**-1", SH_RATE},
                {"", "-1", SH_RATE},
                {"", "_inv", SH_RATE},
                {"rad/", "", SH_ANGULAR_FREQUENCY},
                {"rad_per_", "", SH_ANGULAR_FREQUENCY},
                {"rad per ", "", SH_ANGULAR_FREQUENCY},
                {"rad_", "", SH_ANGULAR_FREQUENCY},
                {"rad ", "^-1", SH_ANGULAR_FREQUENCY}};

ShUnit sh_unit_read(const char *text) {
  const size_t length = strlen(text);
  ShUnit unit = look_up(text, length);
  for (int i = 0; i < SH_COUNT(INVERSES) && unit.dimension == SH_NO_UNIT; i++) {
    const size_t before = strlen(INVERSES[i].before), after = strlen(INVERSES[i].after);
    if (length <= before + after || strncasecmp(text, INVERSES[i].before, before) != 0 ||
        strcmp(text + length - after, INVERSES[i].after) != 0)
      continue;
    const ShUnit time = look_up(text + before, length - before - after);
    if (time.dimension != SH_TIME) continue;
    unit = (ShUnit){INVERSES[i].dimension, -time.power, 1 / time.multiple};
    (void)snprintf(unit.name, sizeof unit.name, "%s/%.4s", unit.dimension == SH_RATE ? "1" : "rad",
                   time.name);
  }
  return unit;
}

bool sh_units_equal(ShUnit one, ShUnit other) {
  return one.dimension == other.dimension && strcmp(one.name, other.name) == 0;
}

static bool is_per_time(ShUnit unit) {
  return unit.dimension >= SH_RATE && unit.dimension <= SH_ANGULAR_FREQUENCY;
}

bool sh_unit_converts(ShUnit from, ShUnit to) {
  if (from.dimension == SH_ARBITRARY) return sh_units_equal(from, to);
  return from.dimension == to.dimension || (is_per_time(from) && is_per_time(to));
}

double sh_unit_convert(double value, ShUnit from, ShUnit to) {
  if (from.dimension == SH_ANGULAR_FREQUENCY && to.dimension == SH_FREQUENCY) value /= 2 * M_PI;
  if (from.dimension == SH_FREQUENCY && to.dimension == SH_ANGULAR_FREQUENCY) value *= 2 * M_PI;
  if (from.multiple != to.multiple) value = value * from.multiple / to.multiple;
  return sh_times_ten_to(value, from.power - to.power);
}

const char *sh_dimension_name(ShDimension dimension) {
  static const char *const NAMES[] = {
      "a number",    "a pure number", "a time",   "a rate",    "a frequency",
      "a frequency", "a temperature", "a length", "a voltage", "an arbitrary unit"};
  return NAMES[dimension];
}

double sh_times_ten_to(double value, int power) {
  if (power == 0) return value;
  return power > 0 ? value * pow(10, power) : value / pow(10, -power);
}

double sh_round_conversion(double value) {
  char digits[32];
  (void)snprintf(digits, sizeof digits, "%.15g", value);
  return strtod(digits, NULL);
}
