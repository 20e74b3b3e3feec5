#!/bin/bash
# One level of a convergence study, as a task of a job array. The script `converge` submits it.
#
# Two minutes before the time limit SLURM sends SIGUSR1 to the ranks, which write a checkpoint and
# exit 75. The task then requeues itself, as often as the level needs.
#SBATCH --job-name=brink-level
#SBATCH --time=04:00:00
#SBATCH --signal=USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append
set -u

case_file=$1 cells=$2 folder=$3
shift 3
IFS=, read -r -a levels <<<"$cells"
export OMP_NUM_THREADS=1
srun --kill-on-bad-exit=0 "${BRINK:-brink}" converge "$case_file" --cells "$cells" -o "$folder" \
  --only "${levels[SLURM_ARRAY_TASK_ID]}" "$@"
status=$?
if ((status == 75)); then
  # Not SLURM_JOB_ID, which for one of the tasks names the whole array.
  scontrol requeue "${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID"
fi
exit "$status"
