#!/usr/bin/env bash
# The suite on CPU nodes: threads on the first node, and ranks of one thread on all.
# Usage: sbatch [--partition NAME] [--account NAME] cpu.sbatch [OPTION OF acgm-perf run...]
#
# This script has not been run on a cluster. Its options follow the manual pages of Slurm 22.05.
# Before submitting, put an acgm built with OpenMP and MPI on PATH, set ACGM_CACHE to a folder that all
# nodes see, and run `acgm-perf setup` on a node with a network. Fit the counts below to your nodes.
#
#SBATCH --job-name=acgm-perf-cpu
#SBATCH --output=acgm-perf-cpu-%j.log
#SBATCH --nodes=2
#SBATCH --ntasks=64
#SBATCH --ntasks-per-node=32
#SBATCH --hint=nomultithread
#SBATCH --exclusive
#SBATCH --mem=0
#SBATCH --time=04:00:00
set -euo pipefail

ranks=$SLURM_NTASKS
for ((n = SLURM_NTASKS / 2; n >= 1; n /= 2)); do ranks+=,$n; done

# One thread for each core that the job has on a node
export OMP_NUM_THREADS=$SLURM_NTASKS_PER_NODE OMP_PLACES=cores OMP_PROC_BIND=spread

# Add --mpi=pmix, or what `srun --mpi=list` offers, if the default does not suit your MPI.
acgm-perf run --output "acgm-perf-cpu-$SLURM_JOB_ID" --ranks "$ranks" \
  --launcher 'srun --ntasks={ranks} --cpus-per-task={threads} --kill-on-bad-exit' "$@"
