/* The walk of tagged particles, and the time correlations along it. Velocities are in sqrt(T), and
 * positions in sqrt(T) / omega_i: equilibrium is then a unit Gaussian, and an orbit a rotation. */
#ifndef SH_MODELS_BOLTZMANN_WALK_H
#define SH_MODELS_BOLTZMANN_WALK_H

#include "simd/isa.h"
#include <stdbool.h>
#include <stdint.h>

enum {
  SH_PACKET_WALKERS = 16,
  SH_PACKET_ORIGINS = 64, /* time origins within the longest lag */
  SH_STEP_SAMPLES_MAX = 128
};

/* The largest angle through which one flight turns an orbit. */
#define SH_WALK_TURN 0.2

/* Three components for each walker of a packet. */
typedef struct {
  float of[3][SH_PACKET_WALKERS];
} ShSample;

/* The walkers that move together, and whose sums make one independent estimate. */
typedef struct {
  ShSample position, velocity;
  ShSample origins[SH_PACKET_ORIGINS]; /* a ring of the signals at the latest time origins */
} ShPacket;

typedef struct {
  bool trapped;
  float radial_frequency, axial_frequency; /* 0 in a uniform gas */
  float shortest_wait; /* 1 / (collision rate of a particle at rest at the centre) */
  float longest_flight;
  double spacing; /* time between samples */
  int burst;      /* pairs of flights between looks for walkers that have reached a sample */
  int lags;       /* correlations are kept at lags 0 to `lags`, a multiple of SH_PACKET_ORIGINS */
  int stride;     /* samples between time origins: lags / SH_PACKET_ORIGINS */
  int samples;    /* in one step: a power of two, up to SH_STEP_SAMPLES_MAX */
  int tour;       /* samples after which a walker is drawn afresh: a multiple of `samples` */
} ShWalk;

/* All that a packet's random numbers depend on. */
typedef struct {
  uint64_t seed, step;
  uint32_t packet;
} ShWalkStream;

/* Sums, over walkers and over pairs of samples a and b that lie one lag apart, of a * b and of
 * (a * a + b * b) / 2. In a trap a signal is (P, z), and a * b = P_a z_b + z_a P_b. In a uniform
 * gas it is the velocity, and a * b the scalar product. */
typedef struct {
  double cross, norm;
} ShLagSums;

typedef struct {
  /* Makes one step's samples: positions in a trap, velocities in a uniform gas. */
  void (*advance)(const ShWalk *walk, ShWalkStream stream, ShPacket *packet, ShSample *samples);
  /* Adds the pairs that end on that step's signals to sums[0 .. lags]. */
  void (*correlate)(const ShWalk *walk, uint64_t step, ShPacket *packet, const ShSample *signals,
                    ShLagSums *sums);
} ShWalkKernels;

/* Every instruction set gives the same bits. */
typedef ShWalkKernels ShWalkKernelSet(void);
ShWalkKernelSet SH_EVERY_ISA(sh_walk_kernels);

#endif
