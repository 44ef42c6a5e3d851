#include "text/ini.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

char *sh_trim(char *text) {
  while (isspace((unsigned char)*text)) text++;
  size_t length = strlen(text);
  while (length > 0 && isspace((unsigned char)text[length - 1])) text[--length] = '\0';
  return text;
}

static bool is_comment_or_blank(const char *text) {
  text += strspn(text, " \t");
  return *text == '\0' || *text == '#' || *text == ';';
}

ShIniLine sh_ini_next_line(char **rest) {
  char *line = *rest;
  *rest = strchr(line, '\n');
  if (*rest) *(*rest)++ = '\0';
  line = sh_trim(line);
  if (is_comment_or_blank(line)) return (ShIniLine){SH_INI_BLANK};
  const bool heading = *line == '[';
  char *mark = strpbrk(line, heading ? "]" : "=:");
  if (!mark || (heading && !is_comment_or_blank(mark + 1))) return (ShIniLine){SH_INI_UNKNOWN};
  *mark = '\0';
  return (ShIniLine){heading ? SH_INI_SECTION : SH_INI_ENTRY, sh_trim(line + heading),
                     sh_trim(mark + 1)};
}

/* Undoes \", \\ and \xHH. Returns the length of the escape at `from`, or 1 for a plain byte. */
static int unescape(const char *from, char *byte) {
  *byte = from[0];
  if (from[0] != '\\') return 1;
  if (from[1] == '"' || from[1] == '\\') {
    *byte = from[1];
    return 2;
  }
  if (from[1] != 'x' || !isxdigit((unsigned char)from[2]) || !isxdigit((unsigned char)from[3]))
    return 1;
  const long code = strtol((const char[]){from[2], from[3], '\0'}, NULL, 16);
  if (code != 0) *byte = (char)code;
  return code != 0 ? 4 : 1;
}

static ShStatus unquote(char *value, const char *opening, const char *closing, ShError *error) {
  const char *from = value + strlen(opening);
  for (char *to = value; *from; to++) {
    if (strncmp(from, closing, strlen(closing)) == 0) {
      if (!is_comment_or_blank(from + strlen(closing)))
        return sh_bad_input(error, "there is text after the closing quote");
      *to = '\0';
      return SH_OK;
    }
    if (*closing == '"')
      from += unescape(from, to);
    else
      *to = *from++;
  }
  return sh_bad_input(error, "the quote is never closed");
}

static bool starts_comment(ShIniValue kind, const char *value, const char *mark) {
  if (mark == value || isspace((unsigned char)mark[-1])) return true;
  if (kind == SH_INI_PATH) return false;
  return *mark == '#' || kind != SH_INI_LIST ||
         !isdigit((unsigned char)mark[1 + strspn(mark + 1, " \t")]);
}

ShStatus sh_ini_clean_value(char *value, ShIniValue kind, ShError *error) {
  static const char *const quotes[][2] = {
      {"\"", "\""}, {"'", "'"}, {"\u201c", "\u201d"}, {"\u2018", "\u2019"}};
  for (int pair = 0; pair < SH_COUNT(quotes); pair++)
    if (strncmp(value, quotes[pair][0], strlen(quotes[pair][0])) == 0)
      return unquote(value, quotes[pair][0], quotes[pair][1], error);
  char *mark = strpbrk(value, "#;");
  while (mark && !starts_comment(kind, value, mark)) mark = strpbrk(mark + 1, "#;");
  if (mark) *mark = '\0';
  (void)sh_trim(value);
  return SH_OK;
}
