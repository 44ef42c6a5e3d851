# shellcheck shell=bash disable=SC2034
# Everything that differs between clusters. Edit this file, or put the settings that you change in a
# file of your own and export SPINHYDRO_SITE=/path/to/it.

# What jobs/submit asks of sbatch. Options on its command line come later, and win.
sbatch_options=(
  # --account=PROJECT
  # --partition=PARTITION
  --time=04:00:00
)

# Runs at the start of every job.
load_modules() {
  : # module load gcc openmpi petsc slepc hdf5 gsl
}

# Starts a program on the job's ranks, and takes `-n RANKS`. Open MPI needs --mpi=pmix, and MPICH
# --mpi=pmi2; Cray's needs neither. Where srun cannot start your MPI, use launcher=(mpirun).
launcher=(srun --kill-on-bad-exit --mpi=pmix)

# MPI-IO hints for checkpoints and snapshots: see docs/cluster.md.
io_hints=(
  # striping_factor=16 striping_unit=4194304 cb_nodes=16
)

# Empty means the program that was built or installed with these scripts.
program=
# A Python with numpy and matplotlib, for the scaling series. Empty means the tool's own.
python=

# A run stops this many seconds before the time limit. It must cover a step and a checkpoint.
margin_seconds=120

# A job that has been requeued this often is not requeued again.
max_requeues=100
