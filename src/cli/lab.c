/* A summary's results in the lab's units, as text. */
#include "cli/cli.h"

static const struct {
  const char *name, *label, *unit;
} lines[] = {
    {"temperature_nk", "temperature", " nK"},
    {"t_over_tf", "T/T_F at the centre", ""},
    {"t_over_tf_trap", "T/T_F of the trap", ""},
    {"central_density_per_cm3", "central density", " /cm^3"},
    {"radial_radius_um", "radial sqrt(2kT/m)/w", " um"},
    {"axial_radius_um", "axial sqrt(2kT/m)/w", " um"},
    {"diffusion", "D at the centre", " hbar/m"},
    {"collision_time_ms", "tau at the centre", " ms"},
    {"rate_unit_per_s", "D(0)/l_z^2", " /s"},
    {"time_unit_ms", "unit of time", " ms"},
    {"length_unit_um", "unit of length", " um"},
    {"time_ms", "end of the run", " ms"},
    {"rate_per_s", "decay rate", " /s"},
    {"decay_ms", "decay time, 1/rate", " ms"},
    {"one_over_e_time_ms", "time to fall to 1/e", " ms"},
    {"viscosity", "eta/n at the centre", " hbar"},
    {"frequency_hz", "frequency of the mode", " Hz"},
    {"damping_per_s", "damping of the mode", " /s"},
    {"spin_drag_over_ef", "Gamma_sd/E_F(0)", ""},
};

void sh_cli_print_lab(const ShInvocation *invocation, const json_t *summary) {
  const json_t *lab = json_object_get(summary, "lab");
  if (!lab) return;
  sh_cli_print(invocation, "In the lab's units:\n");
  for (int line = 0; line < SH_COUNT(lines); line++) {
    const json_t *value = json_object_get(lab, lines[line].name);
    if (json_is_number(value))
      sh_cli_print(invocation, "  %-22s %.5g%s\n", lines[line].label, json_number_value(value),
                   lines[line].unit);
  }
  const json_t *window = json_object_get(lab, "window_ms");
  if (json_is_array(window))
    sh_cli_print(invocation, "  %-22s %.5g to %.5g ms\n", "fit window",
                 json_number_value(json_array_get(window, 0)),
                 json_number_value(json_array_get(window, 1)));
}
