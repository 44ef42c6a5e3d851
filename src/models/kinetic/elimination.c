/* Within a junction B is the product of an angular matrix G, which is sparse, and a radial one R,
 * which is dense. O does not depend on the harmonic. So B^T O^-1 B is (G^T G) times (R^T O^-1 R).
 */
#include "models/kinetic/elimination.h"

#include <math.h>
#include <string.h>

typedef struct ShEliminated {
  double *angular; /* G, one entry for each coupling */
  ShRows solved;   /* O^-1 [R, 1], each part padded */
} Eliminated;

/* What the assembly needs, with room that any family or junction fits in. */
typedef struct {
  const double *rates;
  double shift;
  double *rows, *block, *white, *radial_square, *angular_square;
} Assembly;

static int larger(int a, int b) {
  return a > b ? a : b;
}

/* shift + C of one family, into `block`. */
static void collide(const ShBasis *basis, const ShFamily *family, const Assembly *assembly) {
  const ShRows rows = family->collision;
  const int shells = basis->shells.count;
  const double *restrict rates = assembly->rates;
  for (int at = 0; at < rows.count * rows.stride; at += shells) {
    const double *restrict plain = rows.data + at;
    double *restrict scaled = assembly->rows + at;
    for (int tile = 0; tile < shells; tile += SH_TILE)
      for (int i = 0; i < SH_TILE; i++) scaled[tile + i] = rates[tile + i] * plain[tile + i];
  }
  basis->dense->products(rows, (ShRows){assembly->rows, rows.count, rows.stride}, (int)rows.stride,
                         assembly->block);
  for (int f = 0; f < rows.count; f++) assembly->block[f * rows.count + f] += assembly->shift;
}

/* rows = L^-1 rows, where block = L L^T is Cholesky's factorisation, which overwrites the block. */
static void whiten(const ShDense *dense, double *block, ShRows rows) {
  const int count = rows.count;
  for (int i = 0; i < count; i++) {
    double negated[i + 1];
    double *own = block + i * count;
    for (int j = 0; j <= i; j++) {
      const double *other = block + j * count;
      double rest = own[j];
      for (int k = 0; k < j; k++) rest -= own[k] * other[k];
      own[j] = j < i ? rest * other[j] : 1 / sqrt(rest); /* the diagonal is kept inverted */
      negated[j] = -own[j];
    }
    const ShRows row = {rows.data + i * rows.stride, 1};
    dense->combine(negated, 0, 1, (ShRows){rows.data, i, rows.stride}, (int)rows.stride, row);
    for (int j = 0; j < rows.stride; j++) row.data[j] *= own[i];
  }
}

/* Sets `solved` to O^-1 [R, 1], and the assembly's radial square to R^T O^-1 R. That is formed as
 * the square of L^-1 R, so that it stays positive when the rates span ten decades. */
static void eliminate_radial(const ShBasis *basis, const ShJunction *junction,
                             const Assembly *assembly, ShRows solved) {
  const int width = (int)junction->radial.stride;
  const int stride = (int)solved.stride;
  const ShRows white = {assembly->white, solved.count, stride};
  memset(white.data, 0, sizeof(double) * white.count * stride);
  for (int f = 0; f < white.count; f++) {
    memcpy(white.data + f * stride, junction->radial.data + f * width, sizeof(double) * width);
    white.data[f * stride + width + f] = 1;
  }
  collide(basis, junction->family, assembly);
  whiten(basis->dense, assembly->block, white);
  basis->dense->combine(white.data + width, 1, stride, white, stride, solved);
  memset(assembly->radial_square, 0, sizeof(double) * width * width);
  basis->dense->combine(white.data, 1, stride, white, width,
                        (ShRows){assembly->radial_square, width, width});
}

/* Adds weight times a block, of which only the lower triangle is kept. */
static void add_block(const ShSkyline *matrix, ShNeighbour rows, ShNeighbour columns, double weight,
                      const double *block, ptrdiff_t stride) {
  for (int i = 0; i < rows.count; i++) {
    double *entry = sh_skyline_at(matrix, rows.offset + i, columns.offset);
    const double *from = block + (rows.column + i) * stride + columns.column;
    const int count = rows.offset == columns.offset ? i + 1 : columns.count;
    for (int j = 0; j < count; j++) entry[j * SH_TILE] += weight * from[j];
  }
}

static void add_even_family(const ShElimination *elimination, const ShFamily *family,
                            const Assembly *assembly) {
  collide(elimination->basis, family, assembly);
  for (int h = 0; h < family->harmonic_count; h++) {
    const ShNeighbour own = {family->offsets[h], family->values.count, 0};
    add_block(&elimination->factor, own, own, 1, assembly->block, own.count);
  }
}

/* G^T G, between the junction's neighbours. */
static void square_angular(const ShJunction *junction, const double *angular, double *square) {
  const int count = junction->neighbour_count;
  const ShCoupling *couplings = junction->couplings;
  memset(square, 0, sizeof *square * count * count);
  for (int c = 0; c < junction->coupling_count; c++)
    for (int d = c; d >= 0 && couplings[d].harmonic == couplings[c].harmonic; d--)
      square[couplings[c].neighbour * count + couplings[d].neighbour] += angular[c] * angular[d];
}

static ShStatus add_junction(ShElimination *elimination, int index, const double omega[SH_AXES],
                             const Assembly *assembly, ShError *error) {
  const ShBasis *basis = elimination->basis;
  const ShJunction *junction = &basis->junctions[index];
  const ShRows radial = junction->radial;
  const int width = (int)radial.stride;
  Eliminated *own = &elimination->eliminated[index];
  own->solved = (ShRows){.count = radial.count, .stride = width + sh_tile_padded(radial.count)};
  SH_ARENA_TAKE(&elimination->arena, own->solved.data, radial.count * own->solved.stride, error);
  SH_ARENA_TAKE(&elimination->arena, own->angular, junction->coupling_count, error);
  for (int c = 0; c < junction->coupling_count; c++)
    for (int axis = 0; axis < SH_AXES; axis++)
      own->angular[c] += omega[axis] * junction->couplings[c].along[axis];
  eliminate_radial(basis, junction, assembly, own->solved);
  square_angular(junction, own->angular, assembly->angular_square);
  for (int a = 0; a < junction->neighbour_count; a++)
    for (int b = 0; b <= a; b++) {
      const double weight = assembly->angular_square[a * junction->neighbour_count + b];
      if (weight == 0) continue;
      add_block(&elimination->factor, junction->neighbours[a], junction->neighbours[b], weight,
                assembly->radial_square, width);
    }
  return SH_OK;
}

/* Lets the rows of a harmonic reach back to a column. */
static void widen(const ShSkyline *matrix, int offset, int count, int column) {
  for (int panel = offset / SH_TILE; panel * SH_TILE < offset + count; panel++)
    if (column < matrix->first[panel]) matrix->first[panel] = column / SH_TILE * SH_TILE;
}

/* Two even harmonics are joined if one odd harmonic is coupled to both. */
static void outline(const ShBasis *basis, const ShSkyline *matrix) {
  for (int panel = 0; panel < matrix->panels; panel++) matrix->first[panel] = panel * SH_TILE;
  for (int f = 0; f < basis->family_count; f++) {
    const ShFamily *family = &basis->families[f];
    for (int h = 0; family->l % 2 == 0 && h < family->harmonic_count; h++)
      widen(matrix, family->offsets[h], family->values.count, family->offsets[h]);
  }
  for (int j = 0; j < basis->junction_count; j++) {
    const ShJunction *junction = &basis->junctions[j];
    for (int c = 0, column = 0; c < junction->coupling_count; c++) {
      const ShNeighbour *neighbour = &junction->neighbours[junction->couplings[c].neighbour];
      if (c == 0 || junction->couplings[c].harmonic != junction->couplings[c - 1].harmonic)
        column = neighbour->offset;
      widen(matrix, neighbour->offset, neighbour->count, column);
    }
  }
}

static ShStatus allocate_matrix(ShElimination *elimination, ShError *error) {
  ShSkyline *matrix = &elimination->factor;
  matrix->panels = elimination->basis->even_length / SH_TILE;
  SH_ARENA_TAKE(&elimination->arena, matrix->first, matrix->panels, error);
  SH_ARENA_TAKE(&elimination->arena, matrix->origin, matrix->panels, error);
  outline(elimination->basis, matrix);
  ptrdiff_t entries = 0;
  for (int panel = 0; panel < matrix->panels; panel++) {
    matrix->origin[panel] = entries - matrix->first[panel] * SH_TILE;
    entries += ((panel + 1) * SH_TILE - matrix->first[panel]) * SH_TILE;
  }
  SH_ARENA_TAKE(&elimination->arena, matrix->data, entries, error);
  return SH_OK;
}

static ShStatus allocate_work(ShElimination *elimination, Assembly *assembly, ShError *error) {
  const ShBasis *basis = elimination->basis;
  int functions = 0;
  int width = 0;
  int harmonics = 0;
  for (int f = 0; f < basis->family_count; f++) {
    functions = larger(functions, basis->families[f].values.count);
    harmonics = larger(harmonics, basis->families[f].harmonic_count);
  }
  for (int j = 0; j < basis->junction_count; j++) {
    width = larger(width, (int)basis->junctions[j].radial.stride);
    harmonics = larger(harmonics, basis->junctions[j].neighbour_count);
  }
  ShArena *arena = &elimination->arena;
  SH_ARENA_TAKE(arena, assembly->rows, functions * basis->shells.samples, error);
  SH_ARENA_TAKE(arena, assembly->block, functions * functions, error);
  SH_ARENA_TAKE(arena, assembly->white, functions * (width + sh_tile_padded(functions)), error);
  SH_ARENA_TAKE(arena, assembly->radial_square, width * width, error);
  SH_ARENA_TAKE(arena, assembly->angular_square, harmonics * harmonics, error);
  SH_ARENA_TAKE(arena, elimination->work, harmonics * (width + sh_tile_padded(functions)), error);
  SH_ARENA_TAKE(arena, elimination->eliminated, basis->junction_count, error);
  return SH_OK;
}

ShStatus sh_elimination_create(const ShBasis *basis, const double omega[SH_AXES],
                               const double *rates, double shift, ShElimination *elimination,
                               ShError *error) {
  *elimination = (ShElimination){.basis = basis};
  Assembly assembly = {.rates = rates, .shift = shift};
  SH_TRY(allocate_matrix(elimination, error));
  SH_TRY(allocate_work(elimination, &assembly, error));
  for (int f = 0; f < basis->family_count; f++)
    if (basis->families[f].l % 2 == 0) add_even_family(elimination, &basis->families[f], &assembly);
  for (int j = 0; j < basis->junction_count; j++)
    SH_TRY(add_junction(elimination, j, omega, &assembly, error));
  for (int row = basis->even_length - SH_TILE; row < basis->even_length; row++) {
    double *diagonal = sh_skyline_at(&elimination->factor, row, row);
    if (*diagonal == 0) *diagonal = 1; /* the padding */
  }
  basis->dense->factor(&elimination->factor);
  return SH_OK;
}

void sh_elimination_release(ShElimination *elimination) {
  sh_arena_release(&elimination->arena);
}

static void add_scaled(int count, double weight, const double *restrict from, double *restrict to) {
  int i = 0;
  for (; i + 2 <= count; i += 2) {
    to[i] += weight * from[i];
    to[i + 1] += weight * from[i + 1];
  }
  if (i < count) to[i] += weight * from[i];
}

/* f_even += B^T O^-1 f_odd, for one junction. */
static void fold_odd(const ShElimination *elimination, int index, double *vector) {
  const ShJunction *junction = &elimination->basis->junctions[index];
  const Eliminated *own = &elimination->eliminated[index];
  const ShFamily *family = junction->family;
  const ShRows folded = {elimination->work, family->harmonic_count, junction->radial.stride};
  memset(folded.data, 0, sizeof(double) * folded.count * folded.stride);
  elimination->basis->dense->combine(vector + family->offsets[0], family->values.count, 1,
                                     own->solved, (int)folded.stride, folded);
  for (int c = 0; c < junction->coupling_count; c++) {
    const ShCoupling *coupling = &junction->couplings[c];
    const ShNeighbour *to = &junction->neighbours[coupling->neighbour];
    add_scaled(to->count, own->angular[c],
               folded.data + coupling->harmonic * folded.stride + to->column, vector + to->offset);
  }
}

/* x_odd = O^-1 (f_odd - B x_even), for one junction. */
static void unfold_odd(const ShElimination *elimination, int index, double *vector) {
  const ShJunction *junction = &elimination->basis->junctions[index];
  const Eliminated *own = &elimination->eliminated[index];
  const int count = junction->family->values.count;
  double *odd = vector + junction->family->offsets[0];
  const ShRows gathered = {elimination->work, junction->family->harmonic_count, own->solved.stride};
  memset(gathered.data, 0, sizeof(double) * gathered.count * gathered.stride);
  for (int h = 0; h < gathered.count; h++)
    memcpy(gathered.data + h * gathered.stride + junction->radial.stride, odd + h * count,
           count * sizeof *odd);
  for (int c = 0; c < junction->coupling_count; c++) {
    const ShCoupling *coupling = &junction->couplings[c];
    const ShNeighbour *from = &junction->neighbours[coupling->neighbour];
    add_scaled(from->count, -own->angular[c], vector + from->offset,
               gathered.data + coupling->harmonic * gathered.stride + from->column);
  }
  elimination->basis->dense->products(gathered, own->solved, (int)gathered.stride, odd);
}

void sh_elimination_solve(const ShElimination *elimination, double *vector) {
  const ShBasis *basis = elimination->basis;
  for (int j = 0; j < basis->junction_count; j++) fold_odd(elimination, j, vector);
  basis->dense->solve(&elimination->factor, vector);
  for (int j = 0; j < basis->junction_count; j++) unfold_odd(elimination, j, vector);
}
