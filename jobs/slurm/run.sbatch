#!/bin/bash
# A hybrid MPI and OpenMP run that requeues itself until it is finished.
#
#   sbatch [SBATCH OPTION]... run.sbatch CASE [BRINK OPTION]...
#
# Two minutes before the time limit SLURM sends SIGUSR1 to the ranks, which write a checkpoint and
# exit 75. Allow more (--signal=USR1@600) if a checkpoint takes over a minute.
#SBATCH --job-name=brink
#SBATCH --ntasks=4
#SBATCH --cpus-per-task=8
#SBATCH --time=04:00:00
#SBATCH --signal=USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append
set -u

export OMP_NUM_THREADS=${SLURM_CPUS_PER_TASK:-1}
srun --cpus-per-task="$OMP_NUM_THREADS" --kill-on-bad-exit=0 "${BRINK:-brink}" run "$@" --resume
status=$?
if ((status == 75)); then
  scontrol requeue "$SLURM_JOB_ID"
fi
exit "$status"
