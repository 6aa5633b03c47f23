#!/usr/bin/env bash
# One level of a convergence study for each task of a Slurm job array:
#
#     sbatch converge.sbatch CASE --output DIR [--set ...]
#
# When all have finished, gather them with the same arguments:
#
#     emarch converge CASE --output DIR [--set ...] --levels 5
#
# Two minutes before its time limit a task writes a checkpoint and requeues itself. scancel ends it for good,
# also with a checkpoint. Set EMARCH if the program is not on the PATH.
#SBATCH --job-name=emarch
#SBATCH --array=0-4
#SBATCH --cpus-per-task=1
#SBATCH --time=1:00:00
#SBATCH --signal=B:USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append
set -u

requeue=false
trap 'requeue=true; kill -USR1 "$level"' USR1
trap 'kill -TERM "$level"' TERM

# It runs in the background because the shell handles no signal while a foreground command runs.
"${EMARCH:-emarch}" converge "$@" --levels 30 --level "$SLURM_ARRAY_TASK_ID" \
    --threads "${SLURM_CPUS_PER_TASK:-1}" &
level=$!

# A signal ends a wait early, with a status over 128.
while kill -0 "$level" 2>/dev/null; do
    wait "$level"
done
wait "$level"
status=$?

if [[ $status == 3 && $requeue == true ]]; then
    scontrol requeue "${SLURM_ARRAY_JOB_ID}_${SLURM_ARRAY_TASK_ID}"
fi
exit "$status"
