#!/bin/bash
# One level of a convergence study, as a task of a job array. The script `converge` submits it.
#SBATCH --job-name=brink-level
#SBATCH --time=04:00:00
set -eu

case_file=$1 cells=$2 folder=$3
shift 3
IFS=, read -r -a levels <<<"$cells"
export OMP_NUM_THREADS=1
srun "${BRINK:-brink}" converge "$case_file" --cells "$cells" -o "$folder" \
  --only "${levels[SLURM_ARRAY_TASK_ID]}" "$@"
