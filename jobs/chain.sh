# shellcheck shell=bash
# Runs one link of a chain of jobs, and requeues the job if the run should go on.

# shellcheck source=common.sh
source "${jobs:?}/common.sh"

# Slurm's warning can come at any moment, and by default it would end this shell.
warned=''
trap 'warned=1' USR1

# One task of an array shares its plain number with the whole array.
job=${SLURM_ARRAY_JOB_ID:-${SLURM_JOB_ID:?submit this with jobs/submit or sbatch}}
job+=${SLURM_ARRAY_TASK_ID:+_$SLURM_ARRAY_TASK_ID}

# Sets `walltime` to the option that stops the run in time, and `deadline` on the clock $SECONDS.
plan_time() {
  local left usable
  walltime=() deadline=''
  left=$(squeue --noheader --jobs "$job" --format %L) || true
  [[ $left =~ ^(([0-9]+)-)?(([0-9]+):)?([0-9]+):([0-9]+)$ ]] || return 0
  left=$((10#0${BASH_REMATCH[2]} * 86400 + 10#0${BASH_REMATCH[4]} * 3600 +
    10#${BASH_REMATCH[5]} * 60 + 10#${BASH_REMATCH[6]}))
  deadline=$((SECONDS + left))
  usable=$((left > 2 * margin_seconds ? left - margin_seconds : left / 2 + 1))
  walltime=(--walltime "$(printf %02d:%02d:%02d $((usable / 3600)) $((usable / 60 % 60)) \
    $((usable % 60)))")
}

summary() {
  sed -n "s/^ \{0,2\}\"$1\": *\"\{0,1\}\([^\",]*\).*/\1/p" "$directory/summary.json" 2>/dev/null
}

identity() { stat -c '%i %y' -- "$directory/$1" 2>/dev/null; }

# Sets `status`, and `terminated` if Slurm is ending the job. A trap runs only while the shell is in
# `wait`, and interrupts it.
launch() {
  local pid interrupted=1
  terminated=''
  trap 'interrupted=1 warned=1; kill -USR1 %% 2>/dev/null' USR1
  trap 'interrupted=1 terminated=1' TERM
  "${launcher[@]}" "$program" run -o "$directory" --restart "${walltime[@]}" "$@" </dev/null &
  pid=$!
  while [[ -n $interrupted ]]; do
    interrupted='' status=0
    wait "$pid" || status=$?
  done
}

give_up() {
  say "$1; not requeueing"
  exit "$2"
}

requeue() {
  ((${SLURM_RESTART_COUNT:-0} < max_requeues)) ||
    give_up "$1, but the job has been requeued $max_requeues times" 1
  say "$1; requeueing job $job"
  scontrol requeue "$job" || { say "Slurm refused: submit the same command to go on" && exit 1; }
  exit 0
}

# Only a link that moved the run forward is followed by another, so a fault cannot loop.
run_link() {
  local steps checkpoint ending
  start_job
  plan_time
  steps=$(summary steps) checkpoint=$(identity checkpoint.h5) ending=$(identity summary.json)
  say "job $job, link $((${SLURM_RESTART_COUNT:-0} + 1)), in $directory"
  launch "$@"
  # srun can return 0 when its node fails. A run that stops in good order writes a new summary.
  [[ $status != 0 || $(summary status) == finished || $(identity summary.json) != "$ending" ]] ||
    status=1

  if ((status == 0)) && [[ $(summary status) == finished ]]; then
    say "finished"
  elif [[ -n $terminated ]] && ((SECONDS < ${deadline:-SECONDS + 9} - 5)); then
    give_up "cancelled, or pre-empted and left to Slurm" 143
  elif ((status == 2)); then
    give_up "the input was refused" 2
  elif [[ -n $warned ]] && ((status == 128 + $(kill -l USR1))); then
    requeue "warned before the run had started"
  elif ((status != 0)); then
    [[ $(identity checkpoint.h5) != "$checkpoint" ]] ||
      give_up "failed with status $status before any new checkpoint" "$status"
    requeue "failed with status $status after a new checkpoint"
  elif [[ $(summary stop_reason) != @(signal|walltime) ]]; then
    give_up "stopped as asked ($(summary stop_reason))" 0
  elif [[ $(summary steps) == "${steps:-0}" ]]; then
    give_up "no step fitted into the time limit" 1
  else
    requeue "stopped by $(summary stop_reason) at t = $(summary time)"
  fi
}
