#include "text/nearest.h"

#include <ctype.h>
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

static int smaller(int a, int b) {
  return a < b ? a : b;
}

static bool same(char a, char b) {
  return tolower((unsigned char)a) == tolower((unsigned char)b);
}

/* Insertions, deletions, substitutions and swaps of neighbours, in any letter case. */
static int edit_distance(const char *a, const char *b) {
  const int rows = (int)strnlen(a, SH_NEAREST_MAX), columns = (int)strnlen(b, SH_NEAREST_MAX);
  int cost[SH_NEAREST_MAX + 1][SH_NEAREST_MAX + 1] = {{0}};
  for (int i = 0; i <= rows; i++) cost[i][0] = i;
  for (int j = 0; j <= columns; j++) cost[0][j] = j;
  for (int i = 1; i <= rows; i++)
    for (int j = 1; j <= columns; j++) {
      cost[i][j] = smaller(smaller(cost[i - 1][j], cost[i][j - 1]) + 1,
                           cost[i - 1][j - 1] + !same(a[i - 1], b[j - 1]));
      if (i > 1 && j > 1 && same(a[i - 1], b[j - 2]) && same(a[i - 2], b[j - 1]))
        cost[i][j] = smaller(cost[i][j], cost[i - 2][j - 2] + 1);
    }
  return cost[rows][columns];
}

ShNearest sh_nearest_start(const char *typed) {
  return (ShNearest){.typed = typed, .distance = INT_MAX};
}

void sh_nearest_offer(ShNearest *nearest, const char *candidate, const char *answer) {
  int distance = edit_distance(nearest->typed, candidate);
  /* An abbreviation is near, however much it leaves out. */
  if (strncasecmp(nearest->typed, candidate, strlen(nearest->typed)) == 0)
    distance = smaller(distance, 1);
  if (distance >= nearest->distance) return;
  nearest->distance = distance;
  (void)snprintf(nearest->answer, sizeof nearest->answer, "%s", answer);
}
