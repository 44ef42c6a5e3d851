#include "messages.h"
#include "text/table.h"
#include "text/text.h"
#include <criterion/criterion.h>
#include <gsl/gsl_rng.h>
#include <math.h>
#include <stdlib.h>

static Messages warnings;
static ShError error;

static ShStatus select_t_and_y(const char *bytes, ShColumns *columns) {
  const ShReporter reporter = listen_into(&warnings);
  char *text;
  ShTable *table;
  *columns = (ShColumns){0};
  SH_TRY(sh_text_decode("f.csv", bytes, strlen(bytes), &text, &error));
  ShStatus status = sh_table_parse("f.csv", text, &reporter, &table, &error);
  free(text);
  int chosen[2];
  if (status == SH_OK)
    status = sh_table_locate_all(table, 2, (const char *[]){"t", "y"}, &reporter, chosen, &error);
  if (status == SH_OK)
    status = sh_table_measure(table, 2, (ShWanted[]){{chosen[0], "t"}, {chosen[1], "y"}}, &reporter,
                              columns, &error);
  sh_table_destroy(table);
  return status;
}

static void expect_values(const char *bytes, size_t rows, const double *t, const double *y) {
  ShColumns columns;
  cr_assert_eq(select_t_and_y(bytes, &columns), SH_OK, "%s\n%s", bytes, error.message);
  cr_assert_eq(columns.rows, rows, "%s", bytes);
  for (size_t i = 0; i < rows; i++)
    cr_assert(columns.values[0][i] == t[i] && columns.values[1][i] == y[i], "%s", bytes);
  sh_columns_release(&columns);
}

static void expect_usual_values(const char *bytes) {
  expect_values(bytes, 3, (const double[]){0, 1.5, 3}, (const double[]){1200.5, -0.001, 7});
}

Test(table, every_way_of_saving_gives_the_same_numbers) {
  static const char *const files[] = {
      "t,y\n0,1200.5\n1.5,-0.001\n3,7\n",
      "\xEF\xBB\xBFT,Y\r\n0,1200.5\r\n1.5,-0.001\r\n3,7",
      "t,y\r0,1200.5\r1.5,-0.001\r3,7\r",
      "t;y\n0;1200,5\n1,5;-0,001\n3;7\n",
      "t\ty\n0\t1200,5\n1,5\t-1,0E-3\n3\t7\n",
      "  t     y\n  0 \t 1.2005D+03\n1.5    -1d-3 \n  3.  7\n",
      "t y\n0 1200,5\n1,5 -0,001\n3 7\n",
      "\"t\",\"y\"\n\"0\",\"1200,5\"\n\"1,5\",\"-0,001\"\n\"3\",\"7\"\n",
      "t,y\n0,\"1,200.5\"\n1.5,-0.001\n3,7\n",
      "t;y\n0;1.200,5\n1,5;-0,001\n3;7\n",
      "sep=;\nt;y\n0;1 200,5\n1,5;\u22120,001\n3;7\n",
      "Spin decay, run 7\nN,200000\n\n# cold\nt,y\n\n0,1200.5\n,\n1.5,-0.001\n% note\n3,7 # last\n",
      "# saved by numpy\n# t y\n0 1200.5\n1.5 -0.001\n3 7\n",
      "t (ms),y [\xB5m]\n0,1200.5\n1.5,-0.001\n3,7\n",
      "'t','y'\n0,1200.5\n1.5,-0.001\n3,7\n",
      "t,y\nms,um\n0,1200.5\n1.5,-0.001\n3,7\n",
      ",y,note,t,\n0,1200.5,\"a, \"\"b\"\"\",0,\n1,-0.001,,1.5,\n2,7,c,3,\n",
      "t,y,t\n0,1200.5,0\n1.5,-0.001,1.5\n3,7,3\n",
      "T,t,y\n9,0,1200.5\n9,1.5,-0.001\n9,3,7\n",
      "| t | y |\n|---|---|\n| 0 | 1200.5 |\n| 1.5 | -0.001 |\n| 3 | 7 |\n",
  };
  for (int i = 0; i < SH_COUNT(files); i++) {
    expect_usual_values(files[i]);
    cr_expect_str_empty(warnings.text, "%s\n%s", files[i], warnings.text);
  }
}

Test(table, rows_left_out_are_counted_aloud) {
  expect_usual_values("t,y\n0,1200.5\n1,\n1.5,-0.001\n2,NaN\nt,y\n2.5,#DIV/0!\n3,7\n");
  cr_expect(strstr(warnings.text, "f.csv: left out 4 of 7 rows, on lines 3, 5, 6, 7"));
  expect_usual_values("t a y\n0 1 1200.5\n1 2\n1.5 1 -0.001\n3 1 7\n");
  cr_expect(strstr(warnings.text, "on line 3; the first has 2 cells for 3 columns"));
  expect_usual_values("t,y,z\n0,1200.5,1\n1.5,-0.001,1\n3,7,1\n4,6");
  cr_expect(strstr(warnings.text, "left out 1 of 4 rows, on line 5"));
  expect_usual_values("3,2\nt,y,z\n0,1200.5,1\n1.5,-0.001,1\n3,7,1\n");
  cr_expect(strstr(warnings.text, "f.csv:1: left out the numbers from here to line 3"));
}

Test(table, what_is_ambiguous_is_refused_with_its_line) {
  static const char *const cases[][2] = {
      {"t;y\n1;1,234\n2;5\n", "f.csv:2: \"1,234\" in column y could be 1.234 or 1234"},
      {"t;y\n0;1.200\n1;600\n", "f.csv:2: \"1.200\" in column y could be 1.2 or 1200"},
      {"t;y\n1;200,000\n2;150,000\n", "f.csv:2: \"200,000\" in column y could be 200 or"},
      {"t,y\n0,8 +- 1%\n1,4 +- 1%\n", "f.csv:2: \"8 +- 1%\" in column y is not a number"},
      {"t,y\n0,5,1,25\n1,5,0,75\n", "f.csv:1: the header has 2 names but the rows have 4 cells"},
      {"t,y\n0,1\n1,0,5\n2,3\n", "f.csv:3: the row has 3 cells"},
      {"t,y,y\n0,1,1\n1,2,3\n",
       "f.csv:1: columns 2 and 3 are both named \"y\" and differ on line 3"},
      {"t,y\n0,1\n1,1.2.3\n2,3\n", "f.csv:3: \"1.2.3\" in column y is not a number"},
      {"t,y\n0,1\n1,1e999\n2,3\n", "f.csv:3: \"1e999\""},
      {"t,y\n0,1\n1,2\ny,t\n3,2\n", "f.csv:4: a second header moves"},
      {"t,y\n0,1\n1,\"2\n2,3\n", "f.csv:3: a quotation mark"},
      {"t,z\n0,1\n", "f.csv:1: no column \"y\" among the 2: t, z"},
      {"# decimal=point\nt;y\n0;1,5\n", "f.csv:3: \"1,5\" in column y contradicts"},
      {"t,y\n", "f.csv:1: no row holds a number"},
      {"\n\n", "f.csv: the file is empty"},
      {"PK\3\4", "save it as CSV"},
  };
  for (int i = 0; i < SH_COUNT(cases); i++) {
    ShColumns columns;
    cr_expect_eq(select_t_and_y(cases[i][0], &columns), SH_BAD_INPUT, "%s", cases[i][0]);
    cr_expect(strstr(error.message, cases[i][1]), "%s\n%s", cases[i][0], error.message);
  }
}

Test(table, a_declared_decimal_mark_settles_three_digits) {
  expect_values("# decimal=comma\nt;y\n1;1,234\n", 1, (double[]){1}, (double[]){1.234});
  expect_values("# decimal=point\nt;y\n1;1,234\n", 1, (double[]){1}, (double[]){1234});
}

Test(table, a_table_of_ratios_takes_scales_and_refuses_units) {
  static const struct {
    const char *text;
    ShStatus status;
  } cases[] = {{"T/T_F (%),D_s (10^3)\n50,0.006\n", SH_OK},
               {"T (T_F),D (hbar/m)\n0.5,6\n", SH_OK},
               {"T (nK),D\n0.5,6\n", SH_BAD_INPUT},
               {"T/T_F,D (um^2/s)\n0.5,6\n", SH_BAD_INPUT}};
  for (int i = 0; i < SH_COUNT(cases); i++) {
    const ShReporter reporter = listen_into(&warnings);
    ShTable *table;
    ShColumns columns;
    cr_assert_eq(sh_table_parse("f.csv", cases[i].text, &reporter, &table, &error), SH_OK);
    cr_assert_eq(sh_table_select(table, 2, (const char *[]){"1", "2"}, &reporter, &columns, &error),
                 cases[i].status, "%s", cases[i].text);
    cr_expect(cases[i].status != SH_OK ||
              (columns.values[0][0] == 0.5 && columns.values[1][0] == 6));
    cr_expect_str_empty(warnings.text);
    sh_columns_release(&columns);
    sh_table_destroy(table);
  }
}

Test(table, three_decimals_throughout_are_read_as_such_aloud) {
  static const char *const files[] = {"t;y\n2,000;212,345\n", "t\ty\n2,000\t212,345\n",
                                      "t;y\n2;212.345\n"};
  for (int i = 0; i < SH_COUNT(files); i++) {
    expect_values(files[i], 1, (double[]){2}, (double[]){212.345});
    cr_expect(strstr(warnings.text, "f.csv:2: ") && strstr(warnings.text, "is read as"));
  }
}

typedef struct {
  const char *separator, *line_end, *quote;
  bool decimal_comma;
} Dialect;

static void print_cell(FILE *file, Dialect dialect, int column, const char *text) {
  (void)fprintf(file, "%s%s", column ? dialect.separator : "", dialect.quote);
  for (; *text; text++) (void)fputc(*text == '.' && dialect.decimal_comma ? ',' : *text, file);
  (void)fputs(dialect.quote, file);
}

#define PICK(random, ...)                                                                          \
  ((const char *[]){__VA_ARGS__})[gsl_rng_uniform_int(                                             \
      random, sizeof((const char *[]){__VA_ARGS__}) / sizeof(char *))]

static void print_preamble(FILE *file, gsl_rng *random, Dialect dialect) {
  for (size_t n = gsl_rng_uniform_int(random, 4); n > 0; n--)
    (void)fprintf(file, "%s%s",
                  PICK(random, "", "Spin decay", "# N = 200000, T = 750 nK", "2024-03-01 12:30",
                       "Run 17; cold, dense", "atoms: 2e5", "% t y"),
                  dialect.line_end);
}

static double print_number(FILE *file, gsl_rng *random, Dialect dialect, int column) {
  char text[32];
  const double value = 2000 * (gsl_rng_uniform(random) - 0.2);
  (void)snprintf(text, sizeof text, PICK(random, "%.0f", "%.1f", "%.2f", "%.6e", "%+.4f"), value);
  print_cell(file, dialect, column, text);
  return strtod(text, NULL);
}

Test(table, random_dialects_read_back_exactly) {
  enum { ROWS_MAX = 12 };
  gsl_rng *random = gsl_rng_alloc(gsl_rng_mt19937);
  for (int round = 0; round < 2000; round++) {
    Dialect dialect = {PICK(random, ",", ", ", ";", "\t", " ", "   "), PICK(random, "\n", "\r\n"),
                       PICK(random, "", "", "\""), gsl_rng_uniform_int(random, 2)};
    if (*dialect.separator == ',' && !*dialect.quote) dialect.decimal_comma = false;
    const size_t rows = 1 + gsl_rng_uniform_int(random, ROWS_MAX);
    const int width = 2 + (int)gsl_rng_uniform_int(random, 3);
    char text[2048];
    double values[4][ROWS_MAX];
    FILE *file = fmemopen(text, sizeof text, "w");
    print_preamble(file, random, dialect);
    for (int column = 0; column < width; column++)
      print_cell(file, dialect, column, (const char *[]){"t", "Y", "n_2", "c5"}[column]);
    for (size_t row = 0; row < rows; row++) {
      (void)fputs(dialect.line_end, file);
      for (int column = 0; column < width; column++)
        values[column][row] = print_number(file, random, dialect, column);
    }
    (void)fclose(file);
    expect_values(text, rows, values[0], values[1]);
  }
  gsl_rng_free(random);
}

Test(text, unicode_in_either_byte_order_with_or_without_its_mark) {
  static const struct {
    const char *bytes;
    size_t size;
  } files[] = {{"\xFF\xFE\xB5\0s\0\r\0\n\0", 10},
               {"\xFE\xFF\0\xB5\0s\0\r\0\n", 10},
               {"\xB5\0s\0\n\0", 6},
               {"\0\xB5\0s\0\n", 6},
               {"\xB5s\r\n", 4},
               {"\xEF\xBB\xBF\xC2\xB5s\r", 7}};
  for (int i = 0; i < SH_COUNT(files); i++) {
    char *text;
    cr_assert_eq(sh_text_decode("f", files[i].bytes, files[i].size, &text, &error), SH_OK);
    cr_expect_str_eq(text, "\xC2\xB5s\n");
    free(text);
  }
}

Test(text, only_whole_decimal_numbers_are_numbers) {
  static const char *const refused[] = {"", "nan", "0x10", "1e", "1e999", "1 2", "1,5", "--1", "."};
  double value;
  for (int i = 0; i < SH_COUNT(refused); i++)
    cr_expect_not(sh_text_to_number(refused[i], false, &value), "%s", refused[i]);
  cr_expect(sh_text_to_number("1d-3", false, &value) && value == 1e-3);
  cr_expect(sh_text_to_number("-2,5E+1", true, &value) && value == -25);
  cr_expect(sh_text_to_number("-Inf", false, &value) && value == -INFINITY);
}
