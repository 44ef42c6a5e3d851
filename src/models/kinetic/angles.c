#include "models/kinetic/angles.h"

#include <complex.h>
#include <math.h>
#include <stdbool.h>
#include <stdlib.h>

int sh_harmonics_list(int L, int l, int lowest, int highest, ShHarmonic *list) {
  int count = 0;
  for (int twist = lowest; twist <= highest; twist += 2)
    for (int M = twist == 0 ? 0 : -L; M <= L; M++) {
      if (abs(twist - M) > l) continue;
      if (list) list[count] = (ShHarmonic){L, M, l, twist - M};
      count++;
    }
  return count;
}

/* The element between two complex harmonics of n_z if M stays, and of n_x +- i n_y if it changes by
 * +-1. These are the recurrences of the associated Legendre functions. */
static double ladder(int to_L, int to_M, int from_L, int from_M) {
  if (abs(to_L - from_L) != 1 || abs(to_M - from_M) > 1) return 0;
  const bool rises = to_L > from_L;
  const double L = rises ? from_L : to_L;
  const double M = abs(rises ? from_M : to_M);
  const double upper_M = abs(rises ? to_M : from_M);
  const double norm = (2 * L + 1) * (2 * L + 3);
  if (upper_M == M) return sqrt((L + 1 + M) * (L + 1 - M) / norm);
  if (upper_M > M) return sqrt((L + M + 1) * (L + M + 2) / norm);
  return -sqrt((L - M + 1) * (L - M + 2) / norm);
}

/* The tensor's part that changes the first factor's M by p, and the second's by q. */
static double component(ShTensor tensor, int p, int q) {
  if (p == 0) return q == 0 ? tensor.zz : tensor.zx / 2;
  if (q == 0) return tensor.xz / 2;
  return (p == q ? tensor.xx - tensor.yy : tensor.xx + tensor.yy) / 4;
}

/* A real function is its complex one plus the conjugate, times this. */
static double real_norm(ShHarmonic harmonic) {
  return harmonic.M == 0 && harmonic.m == 0 ? 0.5 : M_SQRT1_2;
}

double sh_harmonics_coupling(ShHarmonic to, ShHarmonic from, ShTensor tensor) {
  double sum = 0;
  for (int sign = -1; sign <= 1; sign += 2) {
    const int p = to.M - sign * from.M;
    const int q = to.m - sign * from.m;
    if (abs(p) > 1 || abs(q) > 1) continue;
    sum += component(tensor, p, q) * ladder(to.L, to.M, from.L, sign * from.M) *
           ladder(to.l, to.m, from.l, sign * from.m);
  }
  return 2 * real_norm(to) * real_norm(from) * sum;
}

double sh_harmonic_quadratic(ShHarmonic harmonic, ShTensor tensor) {
  if (harmonic.l > 0) return 0;
  double sum = 0;
  for (int q = -1; q <= 1; q++)
    sum += component(tensor, harmonic.M - q, q) * ladder(harmonic.L, harmonic.M, 1, q) *
           ladder(1, q, 0, 0);
  return 2 * real_norm(harmonic) * sum;
}

/* The same recurrences, upwards from L = M. */
void sh_direction_fill(const double n[SH_AXES], int highest_L, int highest_twist,
                       ShDirection *direction) {
  const double sine = sqrt(n[SH_X] * n[SH_X] + n[SH_Y] * n[SH_Y]);
  const double complex turn = sine > 0 ? (n[SH_X] + I * n[SH_Y]) / sine : 1;
  double complex phase = 1;
  double first = 1;
  for (int M = 0; M <= highest_twist + 1; M++) {
    direction->cosine[M] = creal(phase);
    direction->sine[M] = cimag(phase);
    double current = first;
    double below = 0; /* the function before, times its element of n_z */
    for (int L = M; L <= highest_L; L++) {
      direction->legendre[L][M] = current;
      const double element = ladder(L + 1, M, L, M);
      const double next = (n[SH_Z] * current - below) / element;
      below = element * current;
      current = next;
    }
    first *= sine / ladder(M + 1, M + 1, M, M);
    phase *= turn;
  }
}

double sh_harmonic_mean(ShHarmonic harmonic, const ShDirection *direction) {
  return 2 * real_norm(harmonic) * direction->legendre[harmonic.L][harmonic.M] *
         direction->cosine[harmonic.M];
}

/* Y_10 = sqrt(3) n'_z, and Y_1+-1 = sqrt(3/2) (n'_x +- i n'_y). */
void sh_harmonic_flow(ShHarmonic harmonic, const ShDirection *direction, double flow[SH_AXES]) {
  const int order = abs(harmonic.M);
  const double size = 2 * real_norm(harmonic) * direction->legendre[harmonic.L][order];
  const double sine = harmonic.M < 0 ? -direction->sine[order] : direction->sine[order];
  flow[SH_X] = abs(harmonic.m) * size * direction->cosine[order] / sqrt(6);
  flow[SH_Y] = -harmonic.m * size * sine / sqrt(6);
  flow[SH_Z] = (1 - abs(harmonic.m)) * size * direction->cosine[order] / sqrt(3);
}
