/* Excel's workbooks (ECMA-376): XML files in a zip archive, parsed by Expat. A formula gives the
 * value that was saved with it. */
#include "text/import/import.h"
#include "text/table_parts.h"
#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>
#include <time.h>

enum { FORMATS_MAX = 1024, SHEET_ROWS_MAX = 1 << 20 };

typedef void (*Opener)(void *book, const char *tag, const char **attributes);
typedef void (*Closer)(void *book, const char *tag);

typedef struct {
  void *(*create)(const char *encoding);
  void (*set_context)(void *parser, void *context);
  void (*on_elements)(void *parser, Opener open, Closer close);
  void (*on_text)(void *parser, void (*take)(void *context, const char *text, int size));
  int (*parse)(void *parser, const char *bytes, int size, int last);
  void (*destroy)(void *parser);
} Expat;

static const char *const FILES[] = {"libexpat.so.1", NULL};
static const char *const SYMBOLS[] = {"XML_ParserCreate",
                                      "XML_SetUserData",
                                      "XML_SetElementHandler",
                                      "XML_SetCharacterDataHandler",
                                      "XML_Parse",
                                      "XML_ParserFree",
                                      NULL};
static const ShLibrary LIBRARY = {
    "reading .xlsx files", "Expat", "libexpat1", "expat", FILES, SYMBOLS};

/* How a number is shown, which is also what it means. */
typedef enum { PLAIN, PERCENT, TIME } Format;

typedef struct {
  ShImport *import;
  Expat expat;
  /* Lists of pairs of strings, each with its NUL: */
  ShBuffer sheets;  /* a sheet's name, and its link's id */
  ShBuffer links;   /* a link's id, and its file */
  ShBuffer strings; /* the text that cells share, each with its NUL */
  ShBuffer starts;  /* of those strings, as size_t */
  ShBuffer styles;  /* a Format for each style, as a byte */
  char formats[FORMATS_MAX];
  bool in_styles, in_text, in_phonetics;
  ShBuffer value; /* the text of the cell or string being read */
  ShBuffer *sheet;
  long row, column, written; /* the place, from 1, and how many tabs this row has */
  char type;
  Format format;
} Book;

static bool is_tag(const char *tag, const char *name) {
  const char *colon = strchr(tag, ':');
  return strcmp(colon ? colon + 1 : tag, name) == 0;
}

static const char *attribute(const char **attributes, const char *name) {
  for (; *attributes; attributes += 2)
    if (is_tag(attributes[0], name)) return attributes[1];
  return "";
}

static void add_pair(ShBuffer *list, const char *first, const char *second) {
  sh_buffer_add(list, first, strlen(first) + 1);
  sh_buffer_add(list, second, strlen(second) + 1);
}

/* Text in quotes or brackets, or after a backslash, is only shown. */
static Format read_format(const char *code) {
  for (; *code; code++) {
    if (*code == '%') return PERCENT;
    if (strchr("ydhs", tolower((unsigned char)*code))) return TIME;
    const char *end = *code == '"'   ? strchr(code + 1, '"')
                      : *code == '[' ? strchr(code, ']')
                                     : code;
    if (!end) break;
    code = end + (strchr("\\_*", *code) && code[1]);
  }
  return PLAIN;
}

static void open_style(Book *book, const char *tag, const char **attributes) {
  const long id = strtol(attribute(attributes, "numFmtId"), NULL, 10);
  const bool known = id >= 0 && id < FORMATS_MAX;
  if (is_tag(tag, "numFmt") && known)
    book->formats[id] = (char)read_format(attribute(attributes, "formatCode"));
  if (is_tag(tag, "xf") && book->in_styles)
    sh_buffer_add(&book->styles, &book->formats[known ? id : 0], 1);
}

static void open_row(Book *book, const char **attributes) {
  const long row = strtol(attribute(attributes, "r"), NULL, 10);
  /* Empty lines keep each row on the line of its own number. */
  for (book->row++; book->row < row && book->row < SHEET_ROWS_MAX; book->row++)
    sh_buffer_add(book->sheet, "\n", 1);
  book->column = book->written = 0;
}

static void open_cell(Book *book, const char **attributes) {
  long column = 0;
  for (const char *at = attribute(attributes, "r"); *at >= 'A' && *at <= 'Z' && column < 1000; at++)
    column = 26 * column + (*at - 'A' + 1);
  book->column = column > book->column ? column : book->column + 1;
  const char *type = attribute(attributes, "t");
  book->type = !*type || strcmp(type, "n") == 0 ? 'n' : strcmp(type, "s") == 0 ? 's' : 't';
  const size_t style = strtoul(attribute(attributes, "s"), NULL, 10);
  book->format = style < book->styles.size ? (Format)book->styles.data[style] : PLAIN;
  book->value.size = 0;
}

static void open_tag(void *context, const char *tag, const char **attributes) {
  Book *book = context;
  if (book->sheet && is_tag(tag, "c"))
    open_cell(book, attributes);
  else if (is_tag(tag, "v") || is_tag(tag, "t"))
    book->in_text = !book->in_phonetics;
  else if (book->sheet && is_tag(tag, "row"))
    open_row(book, attributes);
  else if (is_tag(tag, "rPh"))
    book->in_phonetics = true;
  else if (is_tag(tag, "si"))
    book->value.size = 0;
  else if (book->sheet)
    return;
  else if (is_tag(tag, "sheet"))
    add_pair(&book->sheets, attribute(attributes, "name"), attribute(attributes, "id"));
  else if (is_tag(tag, "Relationship"))
    add_pair(&book->links, attribute(attributes, "Id"), attribute(attributes, "Target"));
  else if (is_tag(tag, "cellXfs"))
    book->in_styles = true;
  else
    open_style(book, tag, attributes);
}

static void take_text(void *context, const char *text, int size) {
  Book *book = context;
  if (book->in_text) sh_buffer_add(&book->value, text, (size_t)size);
}

/* Times are days, and dates count them from 1900 or 1904. Only their differences matter here. */
static void add_time(ShBuffer *sheet, double days) {
  enum { DAYS_TO_1970 = 25569 };
  const long long milliseconds = llround(days * 86400e3), seconds = milliseconds / 1000;
  const time_t since_1970 = (time_t)(seconds - DAYS_TO_1970 * 86400LL);
  struct tm date;
  char text[64];
  size_t length = days >= 40 && gmtime_r(&since_1970, &date)
                      ? strftime(text, sizeof text, "%Y-%m-%d ", &date)
                      : 0;
  length +=
      (size_t)snprintf(text + length, sizeof text - length, "%02d:%02d:%02d.%03d",
                       (int)(length ? seconds / 3600 % 24 : seconds / 3600),
                       (int)(seconds / 60 % 60), (int)(seconds % 60), (int)(milliseconds % 1000));
  sh_buffer_add(sheet, text, length);
}

static void close_cell(Book *book) {
  if (book->value.size == 0 || book->sheet->size > book->import->max_bytes) return;
  const char *text = book->value.data;
  const double number = strtod(text, NULL);
  for (; book->written + 1 < book->column; book->written++) sh_buffer_add(book->sheet, "\t", 1);
  if (book->type == 's') {
    const size_t index = strtoul(text, NULL, 10);
    size_t start;
    if (index >= book->starts.size / sizeof start || book->strings.failed) return;
    memcpy(&start, book->starts.data + index * sizeof start, sizeof start);
    text = book->strings.data + start;
  }
  if (book->type == 'n' && book->format == TIME && number >= 0 && number < 3e6) {
    add_time(book->sheet, number);
  } else if (book->type == 'n' && book->format == PERCENT) {
    sh_buffer_add_number(book->sheet, sh_round_conversion(100 * number));
    sh_buffer_add(book->sheet, "%", 1);
  } else {
    sh_buffer_add_words(book->sheet, text, strlen(text));
  }
}

static void close_tag(void *context, const char *tag) {
  Book *book = context;
  book->in_text = false;
  if (book->sheet && is_tag(tag, "c")) close_cell(book);
  if (book->sheet && is_tag(tag, "row")) sh_buffer_add(book->sheet, "\n", 1);
  if (is_tag(tag, "rPh")) book->in_phonetics = false;
  if (is_tag(tag, "cellXfs")) book->in_styles = false;
  if (!is_tag(tag, "si")) return;
  sh_buffer_add(&book->starts, &book->strings.size, sizeof book->strings.size);
  sh_buffer_add(&book->strings, book->value.data, book->value.size);
  sh_buffer_add(&book->strings, "", 1);
}

static ShStatus parse_member(Book *book, const char *name, bool needed) {
  const Expat *expat = &book->expat;
  ShBuffer xml = {0};
  ShStatus status = sh_zip_read(book->import, name, &xml);
  void *parser = status == SH_OK && (xml.data || needed) ? expat->create(NULL) : NULL;
  if (parser) {
    expat->set_context(parser, book);
    expat->on_elements(parser, open_tag, close_tag);
    expat->on_text(parser, take_text);
    if (expat->parse(parser, xml.data, (int)xml.size, true) != 1)
      status = sh_import_refuse_damaged(book->import, "workbook");
    expat->destroy(parser);
  }
  if (status == SH_OK &&
      ((xml.data && !parser) || book->sheets.failed || book->links.failed || book->strings.failed ||
       book->starts.failed || book->styles.failed || book->value.failed))
    status = sh_fail(book->import->error, "%s: out of memory", book->import->path);
  free(xml.data);
  return status;
}

static ShStatus read_sheet(Book *book, const char *name, const char *id) {
  const char *link = book->links.data, *end = link ? link + book->links.size : NULL;
  while (link != end && strcmp(link, id) != 0) link = sh_cell_next(sh_cell_next(link));
  if (link == end) return sh_import_refuse_damaged(book->import, "workbook");
  const char *target = sh_cell_next(link), *part = book->import->part;
  char file[SH_IMPORT_NAME_MAX];
  (void)snprintf(file, sizeof file, "%s%s", *target == '/' ? "" : "xl/", target + (*target == '/'));
  ShItem *item;
  SH_TRY(sh_import_add(book->import, name, &item));
  if (*part && strcasecmp(part, name) != 0) return SH_OK;
  book->sheet = &item->text;
  book->row = 0;
  SH_TRY(parse_member(book, file, true));
  return sh_import_close(book->import, item);
}

static ShStatus read_book(Book *book) {
  /* The formats that every workbook has. */
  for (int id = 14; id <= 47; id++) book->formats[id] = id <= 22 || id >= 45 ? TIME : PLAIN;
  book->formats[9] = book->formats[10] = PERCENT;
  SH_TRY(sh_library_load(book->import, &LIBRARY, &book->expat));
  SH_TRY(parse_member(book, "xl/workbook.xml", true));
  SH_TRY(parse_member(book, "xl/_rels/workbook.xml.rels", true));
  SH_TRY(parse_member(book, "xl/sharedStrings.xml", false));
  SH_TRY(parse_member(book, "xl/styles.xml", false));
  for (size_t at = 0; at < book->sheets.size;) {
    const char *name = book->sheets.data + at, *id = sh_cell_next(name);
    SH_TRY(read_sheet(book, name, id));
    at = (size_t)(sh_cell_next(id) - book->sheets.data);
  }
  return SH_OK;
}

ShStatus sh_import_xlsx(ShImport *import) {
  Book book = {import};
  import->is_workbook = true;
  const ShStatus status = read_book(&book);
  ShBuffer *const buffers[] = {&book.sheets, &book.links,  &book.strings,
                               &book.starts, &book.styles, &book.value};
  for (int i = 0; i < SH_COUNT(buffers); i++) free(buffers[i]->data);
  return status;
}
