#!/bin/bash
# A strong-scaling study: one case on 1, 2, 4, ... ranks, up to all that the job has.
#
#   sbatch [SBATCH OPTION]... scaling.sbatch CASE FOLDER [BRINK OPTION]...
#
# Choose time.end so that one rank needs about a minute. FOLDER gets each run's summary, with its
# profile, and the table scaling.csv.
#SBATCH --job-name=brink-scaling
#SBATCH --ntasks=64
#SBATCH --exclusive
#SBATCH --time=01:00:00
set -euo pipefail

case_file=${1:?the first argument is the case} folder=${2:?the second argument is a folder}
shift 2
mkdir -p "$folder"
export OMP_NUM_THREADS=${SLURM_CPUS_PER_TASK:-1}

counts=()
for ((ranks = 1; ranks < SLURM_NTASKS; ranks *= 2)); do counts+=("$ranks"); done
counts+=("$SLURM_NTASKS")
per_node=$(((SLURM_NTASKS + SLURM_JOB_NUM_NODES - 1) / SLURM_JOB_NUM_NODES))

echo "ranks,threads,loop_seconds,speedup,efficiency" >"$folder/scaling.csv"
for ranks in "${counts[@]}"; do
  srun --nodes=$(((ranks + per_node - 1) / per_node)) --ntasks="$ranks" \
    --cpus-per-task="$OMP_NUM_THREADS" "${BRINK:-brink}" run "$case_file" \
    -o "$folder/scratch.h5" --force --profile --json "$@" >"$folder/$ranks.json"
  seconds=$(sed -E 's/.*"loop_seconds": ([^,]+),.*/\1/' "$folder/$ranks.json")
  : "${alone:=$seconds}"
  LC_ALL=C awk -v n="$ranks" -v threads="$OMP_NUM_THREADS" -v t="$seconds" -v t1="$alone" \
    'BEGIN { printf "%d,%d,%.4g,%.2f,%.2f\n", n, threads, t, t1 / t, t1 / t / n }' \
    >>"$folder/scaling.csv"
done
rm -f "$folder"/scratch.h5*
cat "$folder/scaling.csv"
