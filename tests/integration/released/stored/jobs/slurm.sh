#!/bin/sh
#SBATCH --job-name=casbridge
#SBATCH --array=1-2
#SBATCH --ntasks=1
#SBATCH --cpus-per-task=1
#
# One array task for each chunk. Add your site's --time, --mem and --partition. In this folder:
#
#   sbatch slurm.sh
#
# A chunk computes the bases that it finds missing. To compute a costly one only once:
#
#   sbatch --dependency=afterok:"$(sbatch --parsable --wrap 'sh run.sh basis')" slurm.sh
#
# From elsewhere: sbatch FOLDER/slurm.sh FOLDER. Finished chunks are skipped when you resubmit.

# Slurm runs a copy of this script, in the folder from which it was submitted.
folder=${1:-$(dirname -- "$0")}
[ $# -gt 0 ] || [ -d "$folder/chunks" ] || folder=.
exec sh -- "$folder/run.sh" "${SLURM_ARRAY_TASK_ID:?submit this script with sbatch, or use run.sh}"
