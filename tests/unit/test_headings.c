/* Headers, cells and preambles as labs keep them, and what `infer` makes of its columns. */
#include "infer/measurements.h"
#include "messages.h"
#include "text/cell.h"
#include <criterion/criterion.h>
#include <math.h>
#include <stdio.h>

static Messages messages;
static ShError error;

static bool is_close(double found, double expected) {
  return isnan(expected) ? isnan(found) : fabs(found - expected) <= 1e-12 * fabs(expected);
}

Test(cells, numbers_as_programs_and_people_spell_them) {
  static const struct {
    const char *text;
    double value, error;
    const char *unit;
  } cells[] = {{"1.5*^-3", 1.5e-3, NAN, ""},
               {"1.5`16.*^3", 1500, NAN, ""},
               {"0.25`", 0.25, NAN, ""},
               {"-3/4", -0.75, NAN, ""},
               {"1.5*10^3", 1500, NAN, ""},
               {"1.5 × 10⁻³", 1.5e-3, NAN, ""},
               {"1.5+0i", 1.5, NAN, ""},
               {"(1.5e+00+0.0e+00j)", 1.5, NAN, ""},
               {"np.float64(1.5)", 1.5, NAN, ""},
               {"=\"1.5\"", 1.5, NAN, ""},
               {"1,500000E+0", 1.5, NAN, ""},
               {"250.0m", 0.25, NAN, ""},
               {"2,5k", 2500, NAN, ""},
               {"80%", 80, NAN, "%"},
               {"225 ms", 225, NAN, "ms"},
               {"0.75µK", 0.75, NAN, "uK"},
               {"4.7 s⁻¹", 4.7, NAN, "1/s"},
               {"40.4(4)", 40.4, 0.4, ""},
               {"40.40(12)", 40.4, 0.12, ""},
               {"40.4(1.2)", 40.4, 1.2, ""},
               {"213(4) ms", 213, 4, "ms"},
               {"4.04(4)e-3", 4.04e-3, 4e-5, ""},
               {"4.04e3(4)", 4040, 40, ""},
               {"40,4(4)", 40.4, 0.4, ""},
               {"40.4 ± 0.4", 40.4, 0.4, ""},
               {"40.4+/-0.4", 40.4, 0.4, ""},
               {"(4.04+/-0.04)e+01", 40.4, 0.4, ""},
               {"(40.4 ± 0.4) ms", 40.4, 0.4, "ms"},
               {"40.4 ms +- 400 us", 40.4, 0.4, "ms"}};
  for (int i = 0; i < SH_COUNT(cells); i++) {
    const ShCell cell = sh_cell_read(cells[i].text);
    cr_expect(cell.kind == SH_CELL_NUMBER && strcmp(cell.unit.name, cells[i].unit) == 0 &&
                  is_close(sh_times_ten_to(cell.value, cell.power), cells[i].value) &&
                  is_close(sh_times_ten_to(cell.error, cell.power), cells[i].error),
              "%s", cells[i].text);
  }
  static const char *const garbled[] = {"1.5+2i",     "1/0",        "(5)",
                                        "5 furlongs", "40 +- 1%",   "1 s +- 1 K",
                                        "1*^999",     "2024-13-01", "Li6"};
  for (int i = 0; i < SH_COUNT(garbled); i++)
    cr_expect_eq(sh_cell_read(garbled[i]).kind, SH_CELL_GARBLED, "%s", garbled[i]);
}

static ShStatus measure_x_in_ms(const char *text, const char *x, const char *y,
                                ShColumns *columns) {
  const ShReporter reporter = listen_into(&messages);
  ShTable *table;
  int chosen[2];
  SH_TRY(sh_table_parse("f", text, &reporter, &table, &error));
  ShStatus status = sh_table_locate_all(table, 2, (const char *[]){x, y}, NULL, chosen, &error);
  if (status == SH_OK)
    status = sh_table_measure(table, 2, (ShWanted[]){{chosen[0], "x", "ms"}, {chosen[1], "y"}},
                              &reporter, columns, &error);
  sh_table_destroy(table);
  return status;
}

/* Every file holds y = 8, 4, 2 at 0, 500 and 1000 ms. */
Test(layouts, the_data_are_found_with_their_times) {
  static const char *const files[][3] = {
      {"t (s),y\n0,8\n0.5,4\n1,2\n", "t", "y"},
      {"t / s\ty/10^3\n0\t.008\n0.5\t.004\n1\t.002\n", "1", "2"},
      {"t,y\n,x1e3\n0,.008\n500,.004\n1000,.002\n", "t", "y"},
      {"t,y\ns,camera 2\n0,8\n0.5,4\n1,2\n", "t", "y"},
      {"holdSec,y\n0,8\n0.5,4\n1,2\n", "hold", "y"},
      {"hold-s,y\n0,8\n0.5,4\n1,2\n", "hold", "y"},
      {"hold:s,y\n0,8\n0.5,4\n1,2\n", "hold", "y"},
      {"Hold..s.,y\n0,8\n0.5,4\n1,2\n", "hold", "y"},
      {"Sample rate,0.002 kS/s\n\nCH1,CH2\n8,1\n4,1\n2,1\n", "time", "CH1"},
      {"Sample rate (MSa/s),2e-6\n\nCH1,CH2\n8,1\n4,1\n2,1\n", "time", "CH1"},
      {"t,y\ns,um\n-,from the image\n0,8\n0.5,4\n1,2\n", "t", "y"},
      {"# t y\n# s um\n0 8\n0.5 4\n1 2\n", "t", "y"},
      {"t y\n0 8 ± 1\n500 ms 4 ± 1\n1 s 2 ± 1\n", "t", "y"},
      {"t [10^-3 s]  N (per spin)\n0 8\n500 4\n1000 2\n", "t", "N"},
      {"x-axis,1,2\nsecond,Volt,Volt\n0,8,9\n+500E-03,4,9\n1,2,9\n", "x-axis", "1"},
      {"hold_s,600 nK,750 nK\n0,9,8\n0.5,9,4\n1,9,2\n", "hold", "750 nK"},
      {",600,750\n0,9,8\n500,9,4\n1000,9,2\n", "1", "750"},
      {"# header=yes\n1,2\n0,8\n500,4\n1000,2\n", "1", "2"},
      {"X,CH2,Start,Increment,\nSequence,Volt,0,5e-1\n0,8,\n1,4,\n2,2,\n", "X", "CH2"},
      {"CH1V,t0 =0s, tInc = 500ms\n8,,\n4,,\n2,,\n", "time", "CH1V"},
      {"Model,A 12\nSample rate,2 Sa/s\n\nCH1,CH2\n8,1\n4,1\n2,1\n", "time", "CH1"},
      {"Length,3,,0,8\nSource,CH1,,500,4\n,,,1000,2\n", "4", "5"},
      {"array([[0., 8.],\n [500., 4.],\n [1000., 2.]])\n", "1", "2"},
      {"# dt = 0.5 s\n8\n4\n2\n", "time", "1"},
      {"Decimal_Separator\t,\nSamples\t3\t3\nX0\t0,0\t0,0\nDelta_X\t0,500\t0,500\n***End_of_Header*"
       "**\n"
       "X_Value\ta\tb\tComment\n\t8,000\t1,000\n\t4,000\t1,000\n\t2,000\t1,000\n",
       "X_Value", "a"},
      {"We took 3 shots on 2 days, at 500 and 22.5 Hz.\n\n  b1 = 1 2 3.5 4.5\n  b2 = 1 2 3.5 4.5\n"
       "  b3 = 1 2 3.5 4.5\nPoints: 3\n\nData:  y  x\n 8 0\n 4 500\n 2 1000\n",
       "x", "y"},
      {"channel,gain\n1,10\n2,10\n\nt,y\n0,8\n500,4\n1000,2\n", "t", "y"},
      {"t,y\n0,8\n500,4\n1000,2\n\nrate,error\n1.4,0.1\n", "t", "y"},
      {"{{0, 8.`}, {5.*^2, 4},\n {1000,\n 2}}\n", "1", "2"},
      {"A = [0 8; 500 4\n1000 2];\n", "1", "2"},
      {"A =\n\n   1.0e+03 *\n\n 0 0.0080\n 0.5000 0.0040\n 1.0000 0.0020\n", "1", "2"},
      {"t,y\n2024-02-29T23:59:59.5Z,8\n2024-03-01T01:00:00+01:00,4\n2024-03-01 00:00:00.5,2\n", "t",
       "y"},
      {"t y\n2024-03-01 12:00:00 8\n2024-03-01 12:00:00.5 4\n2024-03-01 12:00:01 2\n", "t", "y"},
      {"t;y\n31.12.2023 23:59:59,5;8\n01.01.2024 00:00;4\n01.01.2024 00:00:00,5;2\n", "t", "y"},
      {"t,y\n3/1/2024 12:59:59 PM,8\n3/1/2024 12:59:59.5 PM,4\n3/1/2024 1:00:00 PM,2\n", "t", "y"},
      {"t,y\n01-Mar-2024 12:00:00,8\nFri Mar  1 12:00:00.5 2024,4\n20240301_120001,2\n", "t", "y"},
      {"date,time,y\n2024/03/01,23:59:59.5,8\n2024/03/02,00:00:00,4\n2024/03/02,00:00:00.5,2\n",
       "time", "y"},
      {"t,y\n23:59:59.5,8\n00:00:00,4\n00:00:00.5,2\n", "t", "y"},
      {"t,y\n0 days 00:00:00,8\n0 days 00:00:00.500000,4\n0 days 00:00:01,2\n", "t", "y"}};
  for (int i = 0; i < SH_COUNT(files); i++) {
    ShColumns columns = {0};
    cr_expect_eq(measure_x_in_ms(files[i][0], files[i][1], files[i][2], &columns), SH_OK, "%s\n%s",
                 files[i][0], error.message);
    cr_expect_eq(columns.rows, 3, "%s", files[i][0]);
    for (size_t row = 0; row < columns.rows; row++)
      cr_expect(is_close(columns.values[0][row], 500. * (double)row) &&
                    is_close(columns.values[1][row], 8 / pow(2, (double)row)),
                "%s\nrow %zu: %g, %g", files[i][0], row, columns.values[0][row],
                columns.values[1][row]);
    sh_columns_release(&columns);
  }
}

Test(layouts, a_hundred_settings_do_not_outvote_three_rows) {
  char text[4096] = "";
  for (int i = 0; i < 100; i++)
    (void)snprintf(text + strlen(text), sizeof text - strlen(text), "Setting %c,%d\n", 'a' + i % 26,
                   i);
  (void)snprintf(text + strlen(text), sizeof text - strlen(text), "t,y\n0,8\n500,4\n1000,2\n");
  ShColumns columns;
  cr_assert_eq(measure_x_in_ms(text, "t", "y", &columns), SH_OK, "%s", error.message);
  cr_expect_eq(columns.rows, 3);
  cr_expect_str_empty(messages.text);
  sh_columns_release(&columns);
}

Test(layouts, what_has_two_readings_is_refused_with_the_way_out) {
  static const char *const cases[][2] = {
      {"t,y\n01/02/2024,8\n02/02/2024,4\n", "f:3: the date in column t could start with the day"},
      {"t,y\n01:40,8\n02:30,4\n", "f:2: \"01:40\" in column t could be hours and minutes"},
      {"t,y\n1 s,8\n1500,4\n", "f:3: \"1500\" in column t has no unit"},
      {"t,y\n1 s,8\n2 K,4\n", "f:3: \"2 K\" in column t has a unit of another kind"},
      {"t_ms,y\ns,um\n1,8\n2,4\n", "is said to be in both ms and s"},
      {"t (Hz),y\n1,8\n2,4\n", "is a frequency, in Hz, but x must be a time"},
      {"t x 1000,y\n1,8\n2,4\n", "may multiply the values or divide them"},
      {"t (s/1000),y\n1,8\n2,4\n", "may multiply the values or divide them"},
      {"t (1e-99999999999999999999),y\n1,8\n2,4\n", "has the note \"1e-9"},
      {"t (cycles),y\n1,8\n2,4\n", "has the note \"cycles\""},
      {"t (ms),y\n1,8\n2,4\nt (s),y\n3,2\n", "f:4: a second header calls column 1 \"t (s)\""},
      {"Delta_X\t1\nX_Value\ty\n\t8\n\t4\n\t2\nDelta_X\t2\n\t1\n",
       "f:6: words interrupt the samples"}};
  for (int i = 0; i < SH_COUNT(cases); i++) {
    ShColumns columns;
    cr_expect_eq(measure_x_in_ms(cases[i][0], "1", "2", &columns), SH_BAD_INPUT, "%s", cases[i][0]);
    cr_expect(strstr(error.message, cases[i][1]), "%s\n%s", cases[i][0], error.message);
  }
  ShColumns columns;
  cr_assert_eq(
      measure_x_in_ms("# dates=mdy\nt,y\n01/02/2024,8\n02/02/2024,4\n", "t", "y", &columns), SH_OK);
  cr_expect_eq(columns.values[0][1], 31 * 86400e3);
  sh_columns_release(&columns);
}

Test(layouts, a_first_row_of_0_and_1_is_a_point_only_on_the_curve) {
  static const struct {
    const char *text;
    size_t rows;
  } cases[] = {{"0,1\n1,0.6\n2,0.36\n", 3},
               {"0,1\n20,1.2\n40,1.1\n", 2},
               {"0,1\n1.0,0.6\n2.0,0.36\n", 2},
               {"0,1\n0,0.9\n1,0.5\n", 2},
               {"# header=no\n0,1\n20,1.2\n40,1.1\n", 3}};
  for (int i = 0; i < SH_COUNT(cases); i++) {
    ShColumns columns;
    cr_assert_eq(measure_x_in_ms(cases[i].text, "1", "2", &columns), SH_OK, "%s", error.message);
    cr_expect_eq(columns.rows, cases[i].rows, "%s", cases[i].text);
    sh_columns_release(&columns);
  }
}

/* Every table holds a decay time of 200 +- 4 ms. */
Test(measurements, every_header_means_what_it_says) {
  static const char *const tables[][2] = {
      {"decay (ms),error (s)\n200,0.004\n", ""},
      {"tau [s],dtau\n0.2,0.004\n", ""},
      {"$\\tau$ ($\\mu$s),σ_τ (ms)\n2e5,4\n", ""},
      {"e_decay_ms,decay_ms\n4,200\n", ""},
      {"decay_ms,decay_ms_err\n200,4\n", ""},
      {"decay_ms,u(decay)\n200,4\n", ""},
      {"decay_ms,error (%)\n200,2\n", ""},
      {"decay_ms,relative error\n200,0.02\n", ""},
      {"decay_ms,error (2σ)\n200,8\n", ""},
      {"decay,error\ns,ms\n0.2,4\n", ""},
      {"decay\n0.200(4) s\n", ""},
      {"Γ (1/ms),sigma\n0.005,0.0001\n", ""},
      {"rate (s^-1)\n5 ± 0.1\n", ""},
      {"decay_ms ± error\n200 ± 4\n", ""},
      {"decay_ms\n200 \\[PlusMinus] 4\n", ""},
      {"decay_ms,decay_ms (error)\n200,4\n", ""},
      {"decay_ms,error (SEM)\n200,4\n", ""},
      {"decay_ms,error (stat.)\n200,4\n", ""},
      {"decay_ms,error (1 s.d.)\n200,4\n", ""},
      {"decay_ms,s.e.m.\n200,4\n", ""},
      {"tau (ms),etau\n200,4\n", ""},
      {"atomsPerSpin,decay_ms,error\n1e5,200,4\n", "lab.atoms=200000 "},
      {"total number of atoms,decay_ms,error\n2e5,200,4\n", "lab.atoms=200000 "},
      {"kT/E_F,decay_ms,error\n3,200,4\n", "lab.t_over_tf=3 "},
      {"T (T_F),decay_ms,error\n3,200,4\n", "lab.t_over_tf=3 "},
      {"(T/T_F)_trap,decay_ms,error\n3,200,4\n", "lab.t_over_tf_trap=3 "},
      {"axial trap frequency (Hz),decay_ms,error\n20,200,4\n", "lab.axial_hz=20 "},
      {"atoms (per spin),decay_ms,error\n1e5,200,4\n", "lab.atoms=200000 "},
      {"atoms_per_spin,decay_ms,error\n1e5,200,4\n", "lab.atoms=200000 "},
      {"N,decay_ms,error\nper spin,,\n1e5,200,4\n", "lab.atoms=200000 "},
      {"N,decay,error\n1e5,ms,ms\n2,200,4\n", "lab.atoms=200000 "},
      {"N (×10⁵, each spin),decay_ms,error\n1,200,4\n", "lab.atoms=200000 "},
      {"N/1000,T_uK,decay_ms,sigma\n200,1.1,200,4\n", "lab.atoms=200000 lab.temperature_nk=1100 "},
      {"T,decay_ms,error\n0.75 uK,200,4\n", "lab.temperature_nk=750 "},
      {"T/T_F,decay_ms,error\n3,200,4\n", "lab.t_over_tf=3 "},
      {"T/T_F (trap),decay_ms,error\n3,200,4\n", "lab.t_over_tf_trap=3 "},
      {"decay_ms,t_over_tf,error\n200,3,4\n", "lab.t_over_tf=3 "},
      {"T (nK),error (ms),decay_ms\n750,4,200\n", "lab.temperature_nk=750 "},
      {"fz,ω_r/2π (kHz),decay_ms,error\n20,0.5,200,4\n", "lab.radial_hz=500 lab.axial_hz=20 "},
      {"omega_z (rad/s),decay_ms,error\n62.83185307179586,200,4\n", "lab.axial_hz=10 "},
      {"window (s),decay_ms,error\n0 0.1,200,4\n", "lab.window_ms=0 0.1 s "},
      {"T (uK),error,decay_ms,error\n0.75,0.02,200,4\n",
       "lab.temperature_nk=750 lab.temperature_nk_error=20 "},
      {"N (per spin),dN (%),decay_ms,error\n1e5,10,200,4\n",
       "lab.atoms=200000 lab.atoms_error=20000 "},
      {"atoms,decay_ms,error\n2.0(2)e5,200,4\n", "lab.atoms=200000 lab.atoms_error=20000 "},
      {"temperature_nk_error,decay_ms,error\n20,200,4\n", "lab.temperature_nk_error=20 "}};
  for (int i = 0; i < SH_COUNT(tables); i++) {
    const ShReporter reporter = listen_into(&messages);
    ShMeasurements all;
    const ShStatus status = sh_measurements_parse("f", tables[i][0], &reporter, &all, &error);
    cr_expect_eq(status, SH_OK, "%s\n%s", tables[i][0], error.message);
    if (status == SH_OK) {
      char keys[256] = "";
      for (int k = 0; k < all.settings->count; k++)
        (void)snprintf(keys + strlen(keys), sizeof keys - strlen(keys), "%s ",
                       all.settings->assignments[k]);
      cr_expect_str_eq(keys, tables[i][1], "%s\n%s", tables[i][0], keys);
      cr_expect(all.count == 1 && is_close(all.rows->rate, 5) &&
                    is_close(all.rows->relative_error, 0.02),
                "%s", tables[i][0]);
      cr_expect_str_empty(messages.text, "%s\n%s", tables[i][0], messages.text);
    }
    sh_measurements_release(&all);
  }
}

Test(measurements, a_plain_error_after_a_key_is_the_rates_with_a_warning) {
  static const char *const tables[] = {
      "decay_ms,temperature_nk,error\n200,750,20\n", "rate_per_s,lab.t_over_tf,Error\n5,3,0.5\n",
      "decay_ms,axial_hz,error\n200,100,20\n",       "decay_ms,rf (kHz),error\n200,100,20\n",
      "t_over_tf,error,decay_ms\n3,20,200\n",        "atoms,error,decay_ms\n2e5,20,200\n"};
  for (int i = 0; i < SH_COUNT(tables); i++) {
    const ShReporter reporter = listen_into(&messages);
    ShMeasurements all;
    cr_assert_eq(sh_measurements_parse("f", tables[i], &reporter, &all, &error), SH_OK, "%s",
                 error.message);
    cr_expect(is_close(all.rows->relative_error, 0.1), "%s", tables[i]);
    cr_expect(strstr(messages.text, "is taken as the latter; name it"), "%s", tables[i]);
    sh_measurements_release(&all);
  }
}

Test(measurements, a_single_letter_is_no_slip_for_a_key) {
  const ShReporter reporter = listen_into(&messages);
  ShMeasurements all;
  cr_assert_eq(sh_measurements_parse("f", "B,decay_ms\n834,200\n", &reporter, &all, &error), SH_OK);
  cr_expect(strstr(messages.text, "are not used: B"), "%s", messages.text);
  sh_measurements_release(&all);
}

Test(measurements, a_mode_has_its_damping_and_frequency) {
  ShMeasurements all;
  cr_assert_eq(sh_measurements_parse("f",
                                     "damping (1/ms),error,f (kHz),error\n0.1,0.01,0.9,0.002\n",
                                     NULL, &all, &error),
               SH_OK, "%s", error.message);
  const ShMeasurement row = all.rows[0];
  cr_expect(all.is_damping && is_close(row.rate, 100) && is_close(row.relative_error, 0.1));
  cr_expect(is_close(row.frequency, 900) && is_close(row.frequency_error, 2));
  cr_expect_str_eq(all.source.readings[0].sentence,
                   "column 1, \"damping (1/ms)\", converted from 1/ms to 1/s");
  sh_measurements_release(&all);
}

Test(measurements, what_cannot_be_applied_is_refused_with_its_cause) {
  static const char *const cases[][2] = {
      {"temperature_nk,error,decay_ms\n750,20,200\n",
       "the error of temperature_nk, which it follows, or of decay_ms"},
      {"decay_ms,T (nK),error\n200,750,20\n", "could be the error of T (nK)"},
      {"decay_ms,atoms,error\n200,2e5,1e4\n", "could be the error of atoms"},
      {"temperature_nk,error,decay_ms\n750,4,200\n", "could be the error of temperature_nk"},
      {"atoms (upper state),decay_ms\n1e5,200\n", "has the note \"upper state\""},
      {"N_up,decay_ms\n1e5,200\n", "atoms (per spin)"},
      {"decay_ms (half-life)\n200\n", "has the note \"half-life\""},
      {"decay_ms (s)\n200\n", "both s and ms"},
      {"decay_ms,error (nK)\n200,4\n", "is a temperature, in nK, but error must be a time"},
      {"decay_ms,error (variance)\n200,4\n", "has the note \"variance\""},
      {"T (nK; per spin),decay_ms\n750,200\n",
       "says \"per spin\", which has no meaning for temperature_nk"},
      {"T,decay_ms\n750,200\n", "did you mean temperature_nk? It needs a unit"},
      {"T (mV),decay_ms\n750,200\n", "T (mV)"},
      {"a (1000 a0),decay_ms\n3,200\n", "Its note \"1000 a0\" is no known unit"},
      {"N x 1e5,decay_ms\n2,200\n", "may multiply the values or divide them"},
      {"decay_ms,error\n0.2 s,4\n", "give it a unit"},
      {"omega_z (Hz),decay_ms\n140,200\n", "could hold omega or omega / 2 pi"},
      {"decay_ms,decay_err\n200(4),5\n", "give the same thing"}};
  for (int i = 0; i < SH_COUNT(cases); i++) {
    ShMeasurements all;
    cr_expect_eq(sh_measurements_parse("f", cases[i][0], NULL, &all, &error), SH_BAD_INPUT, "%s",
                 cases[i][0]);
    cr_expect(strstr(error.message, cases[i][1]), "%s\n%s", cases[i][0], error.message);
    sh_measurements_release(&all);
  }
}
