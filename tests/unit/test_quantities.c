/* Units in input files, and the keys that are suggested for symbols. */
#include "params_fixture.h"

Test(quantities, a_unit_means_what_it_says) {
  static const char *const pairs[][2] = {
      {"lab.end_ms = 225 ms", "lab.end_ms = 225"},
      {"lab.end_ms = 0.225s", "lab.end_ms = 225"},
      {"lab.radial_hz = 500 Hz", "lab.radial_hz = 500"},
      {"lab.radial_hz = 1,1 kHz", "lab.radial_hz = 1100"},
      {"lab.radial_hz = 6283.185307179586 rad/s", "lab.radial_hz = 1000"},
      {"lab.temperature_nk = 0.75 uK", "lab.temperature_nk = 750"},
      {"lab.temperature_nk = 0.75 µK", "lab.temperature_nk = 750"},
      {"lab.temperature_nk = 7.5e-7 K", "lab.temperature_nk = 750"},
      {"lab.temperature_nk_error = 0.02 uK", "lab.temperature_nk_error = 20"},
      {"lab.z0_um = -0.1 mm", "lab.z0_um = -100"},
      {"lab.atoms = 2×10⁵", "lab.atoms = 2e5"},
      {"lab.atoms = 200k", "lab.atoms = 2e5"},
      {"lab.window_ms = 0.05 0.4 s", "lab.window_ms = 50 400"},
      {"lab.window_ms = 50 ms, 0.4 s", "lab.window_ms = 50 400"},
      {"lab.window_ms = 0.05:0.4s", "lab.window_ms = 50 400"},
      {"lab.window_ms = 50000us 400ms", "lab.window_ms = 50 400"},
      {"trap.lambda = 1/4", "trap.lambda = 0.25"}};
  for (int i = 0; i < SH_COUNT(pairs); i++)
    expect_same_keys(parsed(pairs[i][0]), parsed(pairs[i][1]));
}

Test(quantities, refusals_name_the_way_out) {
  static const char *const cases[][2] = {
      {"lab.temperature_nk = 500 Hz", "must be a temperature, such as in nK, and not a frequency"},
      {"lab.radial_hz = 500 furlongs", "with or without a unit"},
      {"lab.z0_um = 5m", "with or without a unit"},
      {"lab.temperature_nk = 1,200 nK", "ambiguous"},
      {"lab.temperature_nk = 750(20)", "takes no error"},
      {"lab.t_over_tf = 3 nK", "without a unit"},
      {"lab.atoms_error = 5%", "not in per cent"},
      {"[lab]\nT_err = 20", "did you mean lab.temperature_nk_error?"},
      {"time.end = 225 ms", "set lab.end_ms instead"},
      {"fit.window = 0 80 ms", "set lab.window_ms instead"},
      {"[lab]\nN = 2e5", "did you mean lab.atoms?"},
      {"[lab]\nT = 750", "did you mean lab.temperature_nk?"},
      {"[lab]\nT/T_F = 3", "did you mean lab.t_over_tf?"},
      {"[lab]\nfz = 22.5", "did you mean lab.axial_hz?"},
      {"[lab]\nomega_r = 3141", "did you mean lab.radial_hz? That is omega / 2 pi"},
      {"[lab]\ntemperature_uk = 0.75", "did you mean lab.temperature_nk? That is in nK"},
      {"[lab]\natoms_per_spin = 1e5", "did you mean lab.atoms? That counts both spins"},
      {"[trap]\nfz = 22.5", "did you mean lab.axial_hz?"}};
  for (int i = 0; i < SH_COUNT(cases); i++) expect_refusal(cases[i][0], cases[i][1]);
}
