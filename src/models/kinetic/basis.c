#include "models/kinetic/basis.h"

#include <stdlib.h>
#include <string.h>

enum { POWERS_MAX = SH_VELOCITY_DEGREE_MAX / 2 + 1 };

/* How many polynomials p_j go with each power of the energy. Returns the number of powers. */
static int count_functions(ShBasisSize size, int L, int l, int counts[POWERS_MAX]) {
  if ((size.total_degree + L + l) % 2) return 0;
  if (sh_harmonics_list(L, l, size.lowest_twist, size.highest_twist, NULL) == 0) return 0;
  int powers = 0;
  for (int degree = l; degree <= size.velocity_degree; degree += 2) {
    const int room = size.total_degree - degree - L;
    if (room >= 0) counts[powers++] = room / 2 + 1;
  }
  return powers;
}

int sh_basis_unknowns(ShBasisSize size) {
  int unknowns = 0;
  for (int L = 0; L <= size.total_degree; L++)
    for (int l = 0; l <= size.velocity_degree; l++) {
      int counts[POWERS_MAX];
      for (int k = count_functions(size, L, l, counts); k-- > 0;)
        unknowns +=
            counts[k] * sh_harmonics_list(L, l, size.lowest_twist, size.highest_twist, NULL);
    }
  return unknowns;
}

static ShStatus add_family(ShBasis *basis, int L, int l, ShError *error) {
  const ShBasisSize size = basis->size;
  int counts[POWERS_MAX];
  const int powers = count_functions(size, L, l, counts);
  if (powers == 0) return SH_OK;
  ShFamily *family = &basis->families[basis->family_count++];
  *family = (ShFamily){.L = L, .l = l};
  family->harmonic_count = sh_harmonics_list(L, l, size.lowest_twist, size.highest_twist, NULL);
  SH_ARENA_TAKE(&basis->arena, family->harmonics, family->harmonic_count, error);
  SH_ARENA_TAKE(&basis->arena, family->offsets, family->harmonic_count, error);
  sh_harmonics_list(L, l, size.lowest_twist, size.highest_twist, family->harmonics);
  return sh_family_fill(&basis->shells, basis->dense, powers, counts, &basis->arena, family, error);
}

/* Numbers the unknowns of the even or the odd families from `offset`, and returns the padded end.
 * In the order of rising L, those that K joins are near each other. */
static int number_unknowns(ShBasis *basis, int parity, int offset) {
  for (int f = 0; f < basis->family_count; f++) {
    const ShFamily *family = &basis->families[f];
    for (int h = 0; family->l % 2 == parity && h < family->harmonic_count; h++) {
      family->offsets[h] = offset;
      offset += family->values.count;
      basis->unknowns += family->values.count;
    }
  }
  return sh_tile_padded(offset);
}

/* Lists them if the junction has room, and counts them in any case. */
static void find_couplings(ShJunction *junction, int side_count, const ShFamily *const *sides) {
  static const ShTensor axes[SH_AXES] = {{.xx = 1}, {.yy = 1}, {.zz = 1}};
  junction->coupling_count = 0;
  for (int h = 0; h < junction->family->harmonic_count; h++) {
    const ShHarmonic to = junction->family->harmonics[h];
    for (int side = 0, neighbour = 0; side < side_count; side++)
      for (int g = 0; g < sides[side]->harmonic_count; g++, neighbour++) {
        const ShHarmonic from = sides[side]->harmonics[g];
        if (abs(abs(to.M) - abs(from.M)) > 1 || abs(abs(to.m) - abs(from.m)) > 1) continue;
        ShCoupling coupling = {.harmonic = h, .neighbour = neighbour};
        for (int axis = 0; axis < SH_AXES; axis++)
          coupling.along[axis] = sh_harmonics_coupling(to, from, axes[axis]);
        if (coupling.along[SH_X] == 0 && coupling.along[SH_Z] == 0) continue;
        if (junction->couplings) junction->couplings[junction->coupling_count] = coupling;
        junction->coupling_count++;
      }
  }
}

/* The radial blocks and the neighbours. `work` has room for any family's values, and a block. */
static void join_sides(const ShBasis *basis, ShJunction *junction, int side_count,
                       const ShFamily *const *sides, double *work) {
  ShNeighbour *neighbour = junction->neighbours;
  for (int side = 0, column = 0; side < side_count; side++) {
    const int count = sides[side]->values.count;
    double *block = work + count * basis->shells.samples;
    sh_family_streaming(junction->family, sides[side], &basis->shells, basis->dense, work, block);
    for (int f = 0; f < junction->radial.count; f++)
      memcpy(junction->radial.data + f * junction->radial.stride + column, block + f * count,
             count * sizeof *block);
    for (int g = 0; g < sides[side]->harmonic_count; g++)
      *neighbour++ = (ShNeighbour){sides[side]->offsets[g], count, column};
    column += count;
  }
}

static ShStatus add_junction(ShBasis *basis, const ShFamily *odd, double *work, ShError *error) {
  ShJunction *junction = &basis->junctions[basis->junction_count++];
  const ShFamily *sides[4];
  int side_count = 0;
  int columns = 0;
  for (const ShFamily *even = basis->families; even < basis->families + basis->family_count; even++)
    if (abs(even->L - odd->L) == 1 && abs(even->l - odd->l) == 1) {
      sides[side_count++] = even;
      columns += even->values.count;
      junction->neighbour_count += even->harmonic_count;
    }
  junction->family = odd;
  junction->radial = (ShRows){.count = odd->values.count, .stride = sh_tile_padded(columns)};
  SH_ARENA_TAKE(&basis->arena, junction->radial.data, odd->values.count * junction->radial.stride,
                error);
  SH_ARENA_TAKE(&basis->arena, junction->neighbours, junction->neighbour_count, error);
  join_sides(basis, junction, side_count, sides, work);
  find_couplings(junction, side_count, sides);
  SH_ARENA_TAKE(&basis->arena, junction->couplings, junction->coupling_count, error);
  find_couplings(junction, side_count, sides);
  return SH_OK;
}

static ShStatus add_junctions(ShBasis *basis, ShError *error) {
  int largest = 0;
  for (int f = 0; f < basis->family_count; f++)
    if (basis->families[f].values.count > largest) largest = basis->families[f].values.count;
  double *work = NULL;
  SH_ARENA_TAKE(&basis->arena, work, largest * (basis->shells.samples + largest), error);
  SH_ARENA_TAKE(&basis->arena, basis->junctions, basis->family_count, error);
  for (int f = 0; f < basis->family_count; f++)
    if (basis->families[f].l % 2) SH_TRY(add_junction(basis, &basis->families[f], work, error));
  return SH_OK;
}

ShStatus sh_basis_create(const ShKineticGas *gas, const ShCollisionTable *table, ShBasisSize size,
                         ShBasis *basis, ShError *error) {
  static const ShDense *const kernels[] = {SH_EVERY_ISA(&sh_dense)};
  *basis = (ShBasis){.size = size, .channel = gas->channel};
  ShIsa isa;
  SH_TRY(sh_isa_choose(&isa, error));
  basis->dense = kernels[isa];
  SH_TRY(sh_shells_create(gas, table, size.total_degree, size.velocity_degree, &basis->arena,
                          &basis->shells, error));
  SH_ARENA_TAKE(&basis->arena, basis->families,
                (size.total_degree + 1) * (size.velocity_degree + 1), error);
  for (int L = 0; L <= size.total_degree; L++)
    for (int l = 0; l <= size.velocity_degree; l++) SH_TRY(add_family(basis, L, l, error));
  basis->even_length = number_unknowns(basis, 0, 0);
  basis->length = number_unknowns(basis, 1, basis->even_length);
  return add_junctions(basis, error);
}

void sh_basis_release(ShBasis *basis) {
  sh_arena_release(&basis->arena);
}
