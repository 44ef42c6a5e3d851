#!/bin/bash
# Measured rates or curves to D. It takes the arguments of `spinhydro infer`:
#   jobs/submit --ntasks=8 infer INPUT MEASUREMENTS [section.key=value ...] -o FILE.json
# An inference has no checkpoint: Slurm starts it afresh if its node fails.
#SBATCH --job-name=spinhydro-infer
#SBATCH --requeue
#SBATCH --open-mode=append
set -u

# Slurm runs a copy of this file, but remembers where the original lies.
[[ ${1:-} != --jobs=* ]] || { SPINHYDRO_JOBS=${1#*=} && shift; }
jobs=${SPINHYDRO_JOBS:-$(scontrol show job "$SLURM_JOB_ID" |
  sed -n '/^ *Command=/ { s|^ *Command=\(.*\)/infer\.sbatch.*|\1|p; q }')}
# shellcheck source=common.sh
source "$jobs/common.sh" || exit

split_arguments "$@"
((${#varied[@]} == 0)) || refuse "--vary belongs to a scan"
result=$directory
[[ ${result,,} == *.json ]] || result+=/infer.json
mkdir -p -- "$(dirname -- "$result")" || exit
start_job
say "job $SLURM_JOB_ID, into $result"
exec "${launcher[@]}" "$program" infer -o "$result" "${arguments[@]}" </dev/null
