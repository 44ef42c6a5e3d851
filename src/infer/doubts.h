/* The warnings of an inference: what makes a result doubtful, and what to do about it. */
#ifndef SH_INFER_DOUBTS_H
#define SH_INFER_DOUBTS_H

#include "infer/infer.h"

/* Whether a curve's residuals look like noise, or are too small to matter. */
bool sh_curve_is_described(const ShInference *inference, int row);

void sh_doubts_of_rows(const ShInference *inference);
void sh_doubts_of_law(const ShInference *inference);

#endif
