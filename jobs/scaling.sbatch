#!/bin/bash
# A strong- or weak-scaling series, from one rank to all of the job's. It takes the options of
# tools/scaling:
#   jobs/submit --nodes=8 --ntasks-per-node=64 strong --cells 384 384 384 -o DIR
#SBATCH --job-name=spinhydro-scaling
#SBATCH --exclusive
#SBATCH --open-mode=append
set -u

# Slurm runs a copy of this file, but remembers where the original lies.
[[ ${1:-} != --jobs=* ]] || { SPINHYDRO_JOBS=${1#*=} && shift; }
jobs=${SPINHYDRO_JOBS:-$(scontrol show job "$SLURM_JOB_ID" |
  sed -n '/^ *Command=/ { s|^ *Command=\(.*\)/scaling\.sbatch.*|\1|p; q }')}
# shellcheck source=common.sh
source "$jobs/common.sh" || exit

start_job
exec ${python:+"$python"} "$jobs/../tools/scaling" "$@" --program "$program" \
  --launcher "${launcher[*]@Q}"
