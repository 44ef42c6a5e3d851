/* spinhydro plot: the figures are drawn in Python, to which the program hands over. */
#ifndef SH_CLI_PLOT_H
#define SH_CLI_PLOT_H

#include "cli/cli.h"

/* For the list of commands and for --help. It is never executed: see sh_plot_hand_over. */
extern const ShCommand sh_plot_command;

/* Whether main's arguments ask for a figure, and not for help or for another command. */
bool sh_plot_is_asked(int count, char **words);

/* Replaces this process by Python, and so returns only if that fails. Call it before MPI starts,
 * which a cluster's login node may not allow. */
ShStatus sh_plot_hand_over(int count, char **words, ShError *error);

#endif
