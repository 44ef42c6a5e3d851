#!/bin/bash
# A job array with a run for each combination of values. Each requeues itself until it has finished:
#   jobs/submit scan INPUT --vary gas.beta_t=0.02,0.05 --vary trap.lambda=0.25,0.4 -o DIR
#SBATCH --job-name=spinhydro-scan
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --signal=B:USR1@60
set -u

# Slurm runs a copy of this file, but remembers where the original lies.
[[ ${1:-} != --jobs=* ]] || { SPINHYDRO_JOBS=${1#*=} && shift; }
jobs=${SPINHYDRO_JOBS:-$(scontrol show job "$SLURM_JOB_ID" |
  sed -n '/^ *Command=/ { s|^ *Command=\(.*\)/scan\.sbatch.*|\1|p; q }')}
# shellcheck source=chain.sh
source "$jobs/chain.sh" || exit

split_arguments "$@"
select_point "${SLURM_ARRAY_TASK_ID:?submit this with jobs/submit, or give sbatch --array}"
((SLURM_ARRAY_TASK_ID < points)) || refuse "the scan has only the points 0 to $((points - 1))"

# A folder is named after its values, so a scan that is submitted again with more keeps its runs.
name=$(IFS=, && echo "${point[*]}")
name=${name//%/%25} name=${name//\//%2F}
directory+=/${name// /_}

# The point's keys follow the user's, and come before PETSc's options.
for ((end = 0; end < ${#arguments[@]}; end++)); do [[ ${arguments[end]} != -- ]] || break; done
run_link "${arguments[@]:0:end}" "${point[@]}" "${arguments[@]:end}"
