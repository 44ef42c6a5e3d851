/* "Did you mean": the candidate that is the fewest edits away from a mistyped word. */
#ifndef SH_TEXT_NEAREST_H
#define SH_TEXT_NEAREST_H

enum { SH_NEAREST_MAX = 64 };

typedef struct {
  const char *typed;
  int distance;
  char answer[SH_NEAREST_MAX];
} ShNearest;

ShNearest sh_nearest_start(const char *typed);

/* Keeps `answer` if `candidate` is the nearest so far. */
void sh_nearest_offer(ShNearest *nearest, const char *candidate, const char *answer);

#endif
