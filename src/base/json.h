/* Numbers and users' text in the JSON that we write. */
#ifndef SH_BASE_JSON_H
#define SH_BASE_JSON_H

#include "base/error.h"
#include <jansson.h>
#include <math.h>

/* JSON has no NaN or infinity: what cannot be had is null. */
static inline json_t *sh_json_number(double value) {
  return isfinite(value) ? json_real(value) : json_null();
}

static inline void sh_json_put(json_t *object, const char *name, double value) {
  (void)json_object_set_new(object, name, sh_json_number(value));
}

/* Two numbers, such as the ends of a window. Null unless both can be had. */
static inline json_t *sh_json_pair(double first, double second) {
  return isfinite(first + second) ? json_pack("[ff]", first, second) : json_null();
}

/* NaN for null, or for what is absent. */
static inline double sh_json_value(const json_t *value) {
  return json_is_number(value) ? json_number_value(value) : NAN;
}

static inline double sh_json_get(const json_t *object, const char *name) {
  return sh_json_value(json_object_get(object, name));
}

/* A path, or a name that was cut short, need not be UTF-8, which is all that JSON can hold. */
static inline json_t *sh_json_text(const char *text) {
  json_t *string = json_string(text);
  if (string) return string;
  ShError ascii;
  sh_error_format(&ascii, "%s", text);
  for (char *letter = ascii.message; *letter; letter++)
    if ((unsigned char)*letter > 127) *letter = '?';
  return json_string(ascii.message);
}

#endif
