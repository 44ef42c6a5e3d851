#!/bin/bash
# One run, which requeues itself until it has finished:
#   jobs/submit --ntasks=64 run INPUT [section.key=value ...] -o DIR
#SBATCH --job-name=spinhydro
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --signal=B:USR1@60
set -u

# Slurm runs a copy of this file, but remembers where the original lies.
[[ ${1:-} != --jobs=* ]] || { SPINHYDRO_JOBS=${1#*=} && shift; }
jobs=${SPINHYDRO_JOBS:-$(scontrol show job "$SLURM_JOB_ID" |
  sed -n '/^ *Command=/ { s|^ *Command=\(.*\)/run\.sbatch.*|\1|p; q }')}
# shellcheck source=chain.sh
source "$jobs/chain.sh" || exit

split_arguments "$@"
((${#varied[@]} == 0)) || refuse "--vary belongs to a scan"
run_link "${arguments[@]}"
