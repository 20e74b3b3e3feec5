#!/bin/bash
# Tabulates a convergence study whose levels are finished. The script `converge` submits it.
#SBATCH --job-name=brink-collect
#SBATCH --ntasks=1
#SBATCH --time=00:30:00
set -eu

case_file=$1 cells=$2 folder=$3
shift 3
srun "${BRINK:-brink}" converge "$case_file" --cells "$cells" -o "$folder" --collect "$@"
