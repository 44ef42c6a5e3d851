#include "models/dsmc/lanes.h"
#include "models/dsmc/orbit.h"

enum { ESCAPED = -1 };

/* The census, with a sum in each lane. */
typedef struct {
  ShVec position[SH_AXES], position_squared[SH_AXES], speed_squared[SH_AXES];
} CensusLanes;

/* Rounds a page's count up to whole vectors. The particles that this adds are at rest at the
 * origin, where they stay, and add nothing to any sum. */
static int pad(ShPage *page, int count) {
  for (; count % SH_FLOAT_LANES; count++)
    for (int c = 0; c < SH_COORDINATES; c++) page->of[c * SH_PAGE + count] = 0;
  return count;
}

SH_LANEWISE void follow_arc(const ShArc *arc, int axis, ShVec *x, ShVec *v) {
  const ShVec x0 = *x, v0 = *v, versine = sh_all(arc->versine[axis]);
  *x = x0 + sh_fnma(versine, x0, arc->reach[axis] * v0);
  *v = v0 - sh_fma(versine, v0, arc->pull[axis] * x0);
}

/* Adding 1.5 2^52 rounds a number to an integer, which then sits in the lowest bits. So `shifted`
 * counts the walls that were passed, and an odd count is a reflection. */
SH_LANEWISE void cross_box(const ShVessel *vessel, double time, int axis, ShVec *x, ShVec *v) {
  const double side = 2 * vessel->half_width[axis], rounder = 0x1.8p52;
  const ShVec unbounded = sh_fma(sh_all(time), *v, *x);
  const ShVec shifted = sh_fma(unbounded, sh_all(1 / side), sh_all(rounder));
  typedef uint64_t Unsigned __attribute__((vector_size(sizeof(ShVec))));
  const Unsigned flip = ((Unsigned)shifted << 63) & (vessel->periodic[axis] ? 0 : UINT64_MAX);
  *x = (ShVec)((Unsigned)sh_fnma(shifted - rounder, sh_all(side), unbounded) ^ flip);
  *v = (ShVec)((Unsigned)*v ^ flip);
}

typedef enum { STAND, WHOLE_ARC, HALF_ARC, CROSS_BOX } Motion;

/* Moves the particles of a page, and adds them to `census` unless that is NULL. */
SH_LANEWISE void move(const ShFlight *flight, Motion motion, ShPage *page, int count,
                      CensusLanes *census) {
  /* The compiler can keep copies in registers, since no store to a particle can change them. */
  const ShVessel vessel = *flight->vessel;
  const ShArc arc = motion == HALF_ARC ? flight->half : flight->whole;
  const double time = flight->time;
#pragma GCC unroll 3
  for (int a = 0; a < SH_AXES; a++) {
    double *xs = page->of + a * SH_PAGE, *vs = xs + SH_VELOCITY * SH_PAGE;
    ShVec sum = {0}, squares = {0}, speeds = {0};
#pragma GCC unroll 2
    for (int i = 0; i < count; i += SH_LANES) {
      ShVec x = sh_doubles_load(xs + i), v = sh_doubles_load(vs + i);
      if (motion == CROSS_BOX) cross_box(&vessel, time, a, &x, &v);
      if (motion == WHOLE_ARC || motion == HALF_ARC) follow_arc(&arc, a, &x, &v);
      sh_doubles_store(xs + i, x);
      sh_doubles_store(vs + i, v);
      sum += x;
      squares = sh_fma(x, x, squares);
      speeds = sh_fma(v, v, speeds);
    }
    if (!census) continue;
    census->position[a] += sum;
    census->position_squared[a] += squares;
    census->speed_squared[a] += speeds;
  }
}

/* The beam of orbit.h, at the vector of particles from `x` on. */
typedef struct {
  ShFloats x[SH_AXES];
  ShFloats inverse_s, exponent, intensity;
} Beam;

SH_LANEWISE Beam beam_at(const ShVessel *vessel, const double *x) {
  Beam beam;
  ShFloats along[SH_AXES];
#pragma GCC unroll 3
  for (int a = 0; a < SH_AXES; a++) {
    beam.x[a] = sh_floats_from_doubles(x + a * SH_PAGE);
    along[a] =
        beam.x[a] * beam.x[a] * (float)(vessel->omega[a] * vessel->omega[a] / (2 * vessel->depth));
  }
  beam.inverse_s = 1 / (1 + along[SH_Z]);
  beam.exponent = (along[SH_X] + along[SH_Y]) * beam.inverse_s;
  beam.intensity = sh_floats_exp(-beam.exponent) * beam.inverse_s;
  return beam;
}

/* What the beam's force lacks of the harmonic one, given as one kick between two half arcs. With e
 * the exponent, the force is -omega_i^2 x_i I / s across the beam, and (1 - e) times that along. */
static void kick(const ShFlight *flight, ShPage *page, int count) {
  const ShVessel vessel = *flight->vessel;
  for (int i = 0; i < count; i += SH_FLOAT_LANES) {
    const Beam beam = beam_at(&vessel, page->of + i);
    const ShFloats stiffness = beam.intensity * beam.inverse_s;
#pragma GCC unroll 3
    for (int a = 0; a < SH_AXES; a++) {
      const ShFloats lack = 1 - (a == SH_Z ? stiffness * (1 - beam.exponent) : stiffness);
      const ShFloats gain =
          lack * beam.x[a] * (float)(vessel.omega[a] * vessel.omega[a] * flight->time);
      double *v = page->of + (SH_VELOCITY + a) * SH_PAGE + i;
      for (int lane = 0; lane < SH_FLOAT_LANES; lane++) v[lane] += gain[lane];
    }
  }
}

/* An escaped particle is put at rest at the origin, where it adds nothing to the census. */
static void mark_escapes(const ShVessel *flight_vessel, ShPage *page, int count, int32_t *pencil) {
  const ShVessel vessel = *flight_vessel;
  for (int i = 0; i < count; i += SH_FLOAT_LANES) {
    const ShSignedWords gone = beam_at(&vessel, page->of + i).intensity < (float)SH_BEAM_EDGE;
    for (unsigned lanes = sh_mask_bits(gone); lanes; lanes &= lanes - 1) {
      const int particle = i + __builtin_ctz(lanes);
      pencil[particle] = ESCAPED;
      for (int c = 0; c < SH_COORDINATES; c++) page->of[c * SH_PAGE + particle] = 0;
    }
  }
}

typedef struct {
  ShRuler y, z;
  int row; /* pencils along y */
} PencilFinder;

static PencilFinder pencil_finder(const ShBlockGrid *grid) {
  return (PencilFinder){
      sh_ruler(-grid->half_width[SH_Y], sh_block_edge(grid, SH_Y), grid->blocks[SH_Y]),
      sh_ruler(-grid->half_width[SH_Z], sh_block_edge(grid, SH_Z), grid->blocks[SH_Z]),
      grid->blocks[SH_Y]};
}

SH_LANEWISE void find_pencils(PencilFinder finder, const ShPage *page, int count, int32_t *pencil) {
  for (int i = 0; i < count; i += SH_FLOAT_LANES)
    sh_words_store(pencil + i,
                   sh_ruler_read(finder.y, page->of + SH_Y * SH_PAGE + i) +
                       sh_ruler_read(finder.z, page->of + SH_Z * SH_PAGE + i) * finder.row);
}

/* Moves the particles of a page, and finds where each lands. */
SH_LANEWISE void advance(const ShFlight *flight, PencilFinder finder, ShPage *page, int count,
                         CensusLanes *census, int32_t *pencil) {
  const bool still = flight->time == 0, beam = !still && isfinite(flight->vessel->depth);
  if (beam) {
    move(flight, HALF_ARC, page, count, NULL);
    kick(flight, page, count);
    move(flight, HALF_ARC, page, count, NULL);
  } else if (!still && sh_vessel_is_box(flight->vessel))
    move(flight, CROSS_BOX, page, count, census);
  else if (!still)
    move(flight, WHOLE_ARC, page, count, census);
  find_pencils(finder, page, count, pencil);
  if (beam) mark_escapes(flight->vessel, page, count, pencil);
  if (beam || still) move(flight, STAND, page, count, census);
}

/* The list is walked from its end. A particle that leaves is replaced by the last of the list,
 * which has flown already and stays. */
static ShCensus fly(const ShFlight *flight, ShPageList *list, int spin, int home,
                    const ShPage *upcoming) {
  const PencilFinder finder = pencil_finder(flight->grid);
  ShPageList *arrivals = flight->lists + spin;
  ShCensus census = {.count = (double)list->count};
  CensusLanes lanes = {0};
  ShPage *last = list->last;
  int count = last ? sh_page_count(list, last) : 0, end = count;
  long long staying = list->count;
  for (ShPage *page = last; page; page = page->previous, count = SH_PAGE) {
    int32_t pencil[SH_PAGE], leavers[SH_PAGE + SH_PADDING];
    if (upcoming) __builtin_prefetch(&upcoming->next);
    for (int i = 0; upcoming && i < SH_PAGE / 2; i += SH_FLOAT_LANES)
      sh_page_prefetch(upcoming, SH_X, i);
    advance(flight, finder, page, pad(page, count), &lanes, pencil);
    for (int i = SH_PAGE / 2; upcoming && i < SH_PAGE; i += SH_FLOAT_LANES)
      sh_page_prefetch(upcoming, SH_X, i);
    int leaving = 0;
    for (int i = 0; i < count; i += SH_FLOAT_LANES)
      leaving += sh_list_lanes(leavers + leaving, i,
                               (sh_words_load(pencil + i) != home) & sh_lanes_below(i, count));
    staying -= leaving;
    while (leaving-- > 0) {
      const int i = leavers[leaving];
      if (pencil[i] == ESCAPED)
        census.count--;
      else
        sh_list_append(&arrivals[SH_SPINS * pencil[i]], flight->pool, page->of + i, SH_PAGE);
      if (end == 0) { /* the last page is used up, and can serve the arrivals */
        last = last->previous;
        end = SH_PAGE;
        sh_list_truncate(list, flight->pool, staying + leaving + 1);
      }
      end--;
#pragma GCC unroll 6
      for (int c = 0; c < SH_COORDINATES; c++)
        page->of[c * SH_PAGE + i] = last->of[c * SH_PAGE + end];
    }
    if (upcoming) upcoming = upcoming->next;
  }
  sh_list_truncate(list, flight->pool, staying);
  for (int a = 0; a < SH_AXES; a++) {
    census.position[a] = sh_doubles_total(lanes.position[a]);
    census.position_squared[a] = sh_doubles_total(lanes.position_squared[a]);
    census.speed_squared += sh_doubles_total(lanes.speed_squared[a]);
  }
  return census;
}

static void rehouse(const ShFlight *flight, ShPageList *list, int spin) {
  const PencilFinder finder = pencil_finder(flight->grid);
  for (const ShPage *page = list->first; page; page = page->next) {
    int32_t pencil[SH_PAGE];
    find_pencils(finder, page, SH_PAGE, pencil);
    for (int i = 0; i < sh_page_count(list, page); i++)
      sh_list_append(&flight->lists[SH_SPINS * pencil[i] + spin], flight->pool, page->of + i,
                     SH_PAGE);
  }
  sh_list_truncate(list, flight->pool, 0);
}

static ShVec potential(const ShVessel *vessel, const ShVec x[SH_AXES]) {
  ShVec total = {0};
  if (isinf(vessel->depth))
    for (int a = 0; a < SH_AXES; a++)
      total += x[a] * x[a] * (vessel->omega[a] * vessel->omega[a] / 2);
  else
    for (int lane = 0; lane < SH_LANES; lane++)
      total[lane] = sh_vessel_potential(
          vessel, (const double[]){x[SH_X][lane], x[SH_Y][lane], x[SH_Z][lane]});
  return total;
}

static ShEnergySums energies(const ShVessel *vessel, const ShPageList *list) {
  ShVec potentials = {0}, squares = {0}, xz = {0};
  for (ShPage *page = list->first; page; page = page->next)
    for (int i = 0, count = pad(page, sh_page_count(list, page)); i < count; i += SH_LANES) {
      ShVec x[SH_AXES], speed_squared = {0};
      if (page->next)
        sh_page_prefetch(page->next, i % SH_FLOAT_LANES ? SH_VELOCITY : SH_X,
                         i - i % SH_FLOAT_LANES);
#pragma GCC unroll 3
      for (int a = 0; a < SH_AXES; a++) {
        const ShVec v = sh_doubles_load(page->of + (SH_VELOCITY + a) * SH_PAGE + i);
        x[a] = sh_doubles_load(page->of + a * SH_PAGE + i);
        speed_squared += v * v;
      }
      const ShVec height = potential(vessel, x), energy = height + 0.5 * speed_squared;
      potentials += height;
      squares += energy * energy;
      xz += x[SH_X] * x[SH_Z];
    }
  return (ShEnergySums){sh_doubles_total(potentials), sh_doubles_total(squares),
                        sh_doubles_total(xz)};
}

ShOrbitKernels SH_SIMD(sh_orbit_kernels)(void) {
  return (ShOrbitKernels){fly, rehouse, energies};
}
