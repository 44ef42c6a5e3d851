#include "config/symbols.h"

#include "base/error.h"
#include "text/heading.h"
#include <strings.h>

static const ShSymbol SYMBOLS[] = {
    {"atoms", "N|N atoms|N atom|N at|atom number|number of atoms|num atoms|particle number|Ntot|"
              "atom count|total atoms|total N|total atom number|total number of atoms"},
    {"species", "isotope|atom|element"},
    {"temperature_nk", "T|t|temp", .needs_unit = true},
    {"t_over_tf", "T/TF|ToTF|TTF|T/Tfermi|T/EF|kT/EF|kBT/EF|reduced temperature"},
    {"radial_hz", "fr|f rho|f perp|f rad|f radial|nu r|nu rho|nu perp|nu rad|nu radial|"
                  "radial frequency|radial freq|radial trap frequency"},
    {"axial_hz", "fz|f ax|f axial|nu z|nu ax|nu axial|axial frequency|axial freq|"
                 "axial trap frequency"},
    {"x_hz", "fx|nu x"},
    {"y_hz", "fy|nu y"},
    {"radial_hz", "omega r|omega rho|omega perp|omega rad|omega radial|wr|w perp", true, true},
    {"axial_hz", "omega z|omega ax|omega axial|wz", true, true},
    {"x_hz", "omega x|wx", true, true},
    {"y_hz", "omega y|wy", true, true},
    {"scattering_length_bohr", "a|a s|a 3D", .needs_unit = true},
};

const ShSymbol *sh_symbol_find(const char *bare) {
  if (strncasecmp(bare, "lab.", 4) == 0) bare += 4;
  for (int i = 0; i < SH_COUNT(SYMBOLS); i++)
    if (sh_name_is_among(bare, SYMBOLS[i].symbols)) return &SYMBOLS[i];
  return NULL;
}
