# shellcheck shell=bash
# What the jobs share. The caller sets `jobs` to this folder.

say() { printf 'spinhydro job: %s\n' "$*" >&2; }

refuse() {
  say "$@"
  exit 2
}

# Under --export=NONE a job has none of your environment, so this may come as its first argument.
[[ ${1:-} != --site=* ]] || { SPINHYDRO_SITE=${1#*=} && shift; }

# A site.sh that was kept from an older version lacks these.
io_hints=()
# shellcheck source=site.sh
source "${jobs:?}/site.sh"
if [[ -n ${SPINHYDRO_SITE:-} ]]; then
  # shellcheck source=/dev/null
  source "$SPINHYDRO_SITE" || refuse "cannot read SPINHYDRO_SITE=$SPINHYDRO_SITE"
fi

find_program() {
  local candidate
  for candidate in "$jobs/../build/spinhydro" "$jobs/../../../bin/spinhydro"; do
    [[ -n $program || ! -x $candidate ]] || program=$candidate
  done
  command -v "${program:=spinhydro}" >/dev/null ||
    refuse "cannot find $program: run make, or set program in site.sh"
}

# Module systems seldom survive `set -u`.
start_job() {
  set +u
  load_modules || refuse "load_modules of site.sh failed"
  set -u
  find_program
  # Or srun would follow sbatch's --export=NONE, and the ranks would not see the modules.
  export SLURM_EXPORT_ENV=ALL
  # Every core has a rank already, and BLAS would start a thread for each core in each rank.
  export {OMP,OPENBLAS,MKL,BLIS}_NUM_THREADS=1
  ((${#io_hints[@]} == 0)) || export SPINHYDRO_IO_HINTS=${io_hints[*]}
}

# Splits a command line into `directory` (-o), `varied` (--vary) and the other `arguments`.
split_arguments() {
  directory='' varied=() arguments=()
  while (($#)); do
    case $1 in
      -o | --output | --vary)
        (($# > 1)) || refuse "$1 needs a value"
        if [[ $1 == --vary ]]; then varied+=("$2"); else directory=$2; fi
        shift
        ;;
      --output=*) directory=${1#*=} ;;
      --vary=*) varied+=("${1#*=}") ;;
      --overwrite) refuse "--overwrite would discard the run at every requeue" ;;
      --restart) ;;
      --walltime*) refuse "--walltime is set from the job's limit: use sbatch's --time" ;;
      --) arguments+=("$@") && break ;;
      *) arguments+=("$1") ;;
    esac
    shift
  done
  [[ -n $directory ]] || refuse "name the output with -o DIR"
}

# Sets `points` to the number of combinations of `varied`, and `point` to the keys of number $1.
select_point() {
  local index=$1 axis values
  points=1 point=()
  ((${#varied[@]})) || refuse "a scan needs at least one --vary section.key=A,B,C"
  for axis in "${varied[@]}"; do
    [[ $axis =~ ^[a-z0-9_]+\.[a-z0-9_]+=[^,]+(,[^,]+)*$ && $axis != *$'\n'* ]] ||
      refuse "--vary $axis is not of the form section.key=A,B,C"
    IFS=, read -ra values <<<"${axis#*=}"
    point+=("${axis%%=*}=${values[index % ${#values[@]}]}")
    index=$((index / ${#values[@]})) points=$((points * ${#values[@]}))
  done
}
