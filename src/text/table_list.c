/* Tables that a language printed as one list: Mathematica's {{0, 1}, {1, 2}}, Python's
 * [[0, 1], [1, 2]] and MATLAB's A = [0 1; 1 2]. */
#include "text/table_parts.h"
#include <ctype.h>

static const char SPACE[] = " \t\n";

/* The list's first bracket, after any comments and a "name =". */
static const char *find_opening(const char *text) {
  for (text += strspn(text, SPACE);
       *text && (strchr("%#", *text) || strncmp(text, "(*", 2) == 0);) {
    text += strcspn(text, "\n");
    text += strspn(text, SPACE);
  }
  const char *after = text;
  while (isalnum((unsigned char)*after) || *after == '_') after++;
  after += strspn(after, " ");
  if (*after == '=') text = after + 1 + strspn(after + 1, SPACE);
  if (strncmp(text, "array(", 6) == 0) text += 6;
  return *text == '{' || *text == '[' ? text : NULL;
}

bool sh_list_is_nested(const char *text) {
  const char *open = find_opening(text);
  if (!open) return false;
  const char next = open[1 + strspn(open + 1, SPACE)];
  return next == *open || isdigit((unsigned char)next) || next == '-' || next == '.';
}

void sh_list_unnest(char *text) {
  const char *in = find_opening(text);
  const char open = *in, close = open == '{' ? '}' : ']';
  const int row_depth = in[1 + strspn(in + 1, SPACE)] == open ? 2 : 1;
  /* Rows in brackets of their own may be wrapped over lines. MATLAB's end with their lines. */
  const bool wrapped = row_depth == 2 || open == '{';
  char *out = text;
  for (int depth = 0; *in; in++) {
    const bool ends_row = (*in == close && depth == row_depth) || (*in == ';' && depth > 0) ||
                          (*in == '\n' && !wrapped);
    depth += (*in == open) - (*in == close);
    if (ends_row && out > text && out[-1] != '\n') *out++ = '\n';
    if (ends_row || *in == open || *in == close || depth < row_depth) continue;
    *out++ = *in == '\n' ? ' ' : *in;
  }
  *out = '\0';
}
