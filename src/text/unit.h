/* Units as people spell them in headers, cells and input files. */
#ifndef SH_TEXT_UNIT_H
#define SH_TEXT_UNIT_H

#include <stdbool.h>
#include <stddef.h>

typedef enum {
  SH_NO_UNIT, /* none is stated */
  SH_PURE_NUMBER,
  SH_TIME,
  SH_RATE,              /* 1/s */
  SH_FREQUENCY,         /* Hz */
  SH_ANGULAR_FREQUENCY, /* rad/s */
  SH_TEMPERATURE,
  SH_LENGTH,
  SH_VOLTAGE,
  SH_ARBITRARY, /* pixels, counts: the same as no other unit */
} ShDimension;

typedef struct {
  ShDimension dimension;
  int power; /* the unit is multiple * 10^power of the SI one */
  double multiple;
  char name[12]; /* as we print it */
} ShUnit;

/* `text` in ASCII, so that one spelling stands for many: Greek letters by their names, but micro as
 * u, superscripts after a ^, and no LaTeX. It is cut to fit `size` bytes. */
void sh_spell_plainly(const char *text, char *plain, size_t size);

/* The unit that the whole of a plainly spelled `text` names, or one of dimension SH_NO_UNIT. */
ShUnit sh_unit_read(const char *text);

static inline bool sh_unit_is_percent(ShUnit unit) {
  return unit.dimension == SH_PURE_NUMBER && unit.power == -2;
}

bool sh_units_equal(ShUnit one, ShUnit other);

/* Whether both measure the same kind of thing. A rate may be given in Hz or in rad/s, and each is
 * then 1/s; only between those two is there a factor of 2 pi. */
bool sh_unit_converts(ShUnit from, ShUnit to);
double sh_unit_convert(double value, ShUnit from, ShUnit to);

/* "a time", for messages. */
const char *sh_dimension_name(ShDimension dimension);

/* value * 10^power, with a single rounding up to 10^22. */
double sh_times_ten_to(double value, int power);

/* The nearest number of 15 digits. It makes 1.1 kHz the same 1100 Hz that a user would type. */
double sh_round_conversion(double value);

#endif
