#!/bin/bash
# A share of a sweep's members, as a task of a job array. The script `sweep` submits it.
#
# Two minutes before the time limit SLURM sends SIGUSR1 to the ranks, which write a checkpoint and
# exit 75. The task then requeues itself, as often as its members need.
#SBATCH --job-name=brink-share
#SBATCH --time=04:00:00
#SBATCH --signal=USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append
set -u

tasks=$1
shift
export OMP_NUM_THREADS=1
# Without --jobs, one rank would use every core that it sees, and those may be other jobs'.
if ((SLURM_NTASKS == 1)); then
  sharing=(--jobs "${SLURM_CPUS_PER_TASK:-1}")
else
  sharing=(--ranks "$SLURM_NTASKS")
fi
srun --kill-on-bad-exit=0 "${BRINK:-brink}" sweep "$@" "${sharing[@]}" \
  --share "$SLURM_ARRAY_TASK_ID/$tasks"
status=$?
if ((status == 75)); then
  # Not SLURM_JOB_ID, which for one of the tasks names the whole array.
  scontrol requeue "${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID"
fi
exit "$status"
