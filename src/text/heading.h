/* What a column's name says: "N (10^5, per spin)" is N, in units of 10^5, for each spin state. */
#ifndef SH_TEXT_HEADING_H
#define SH_TEXT_HEADING_H

#include "text/unit.h"

enum { SH_HEADING_MAX = 96 };

/* Qualifiers, as bits. */
enum {
  SH_PER_SPIN = 1,
  SH_BOTH_SPINS = 2,
  SH_TRAP_WIDE = 4,
  SH_AT_CENTRE = 8,
  SH_OVER_TWO_PI = 16, /* the values are omega / 2 pi */
  SH_RELATIVE = 32,    /* an error, as a fraction of its value */
};

/* Whether a name is that of an error. dx and sigma_x may be other things, x_err cannot. */
typedef enum { SH_NO_ERROR, SH_PERHAPS_ERROR, SH_SURELY_ERROR } ShErrorSign;

typedef struct {
  char bare[SH_HEADING_MAX]; /* plainly spelled, without what the other members hold */
  ShUnit unit;
  ShUnit clash;        /* a second unit that contradicts the first, or none */
  int power;           /* the values are in units of 10^power */
  bool unclear_factor; /* as in "t x 1000", which may have been applied or not */
  unsigned qualifiers;
  double sigmas;               /* how many standard deviations an error spans */
  char remark[SH_HEADING_MAX]; /* what stood in brackets and was not understood, or "" */
  ShErrorSign sign;
  char subject[SH_HEADING_MAX]; /* the bare name that it is the error of; "" for a plain "error" */
  bool may_be_width;            /* sigma_x and x_std are as often a spread as an error */
} ShHeading;

ShHeading sh_heading_read(const char *name);

/* Adds what a row of units says below the name. */
void sh_heading_add(ShHeading *heading, const char *note);

/* How much `text` looks like a cell of a row of units. */
typedef enum {
  SH_NOT_A_NOTE,
  SH_PERHAPS_NOTE, /* it could be a name too: s, V, counts */
  SH_SURELY_NOTE,  /* ms, (anything), per spin */
} ShNoteSign;
ShNoteSign sh_heading_note_sign(const char *text);

/* Whether two bare names are the same but for spacing and letter case. Single letters keep their
 * case: T is a temperature and t a time. */
bool sh_names_agree(const char *one, const char *other);

/* Whether `name` agrees with one of `names`, which are separated by |. */
bool sh_name_is_among(const char *name, const char *names);

#endif
