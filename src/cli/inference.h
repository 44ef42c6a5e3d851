/* What `infer` and `shots` share, and an inference as text. */
#ifndef SH_CLI_INFERENCE_H
#define SH_CLI_INFERENCE_H

#include "cli/cli.h"
#include "infer/infer.h"

/* The most accurate of the quick models, which stands in where no other is named. */
const ShModelKind *sh_cli_reference_model(void);

/* Makes the model of `params` the reference unless the input names one, and gives its linear form.
 */
ShStatus sh_cli_choose_forward_model(ShParams *params, const ShModelKind **kind, ShError *error);

/* The first inference is the chosen model's, and the others are for comparison. */
void sh_cli_print_inferences(const ShInvocation *invocation, int count, const ShInference *all);

#endif
