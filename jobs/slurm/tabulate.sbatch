#!/bin/bash
# Tabulates a sweep whose tasks have ended. The script `sweep` submits it.
#SBATCH --job-name=brink-tabulate
#SBATCH --ntasks=1
#SBATCH --time=00:30:00
set -eu

srun "${BRINK:-brink}" sweep "$@" --collect
