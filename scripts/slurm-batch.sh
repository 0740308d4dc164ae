#!/bin/bash
# Submits `thintri batch` as a Slurm job array, with one shard for each task.
#
#   slurm-batch.sh LIST OUT SHARDS [sbatch options] [-- thintri batch options]
#   slurm-batch.sh census.txt sweep 16 --mem=8G --cpus-per-task=4 --time=4:00:00 -- --time-limit 20m
#
# Each task takes its memory and threads from its allocation. Before its time is up it checkpoints and requeues
# itself; when it is pre-empted it checkpoints and Slurm requeues it. A last job runs `thintri gather OUT`.
# THINTRI names the program, if it is not on the PATH.
set -euo pipefail

if [[ ${1:-} == --task ]]; then
    program=$2 list=$3 out=$4 shards=$5
    shift 5
    "$program" batch "$list" --out "$out" --shard "$SLURM_ARRAY_TASK_ID/$shards" "$@" &
    child=$! warned=false
    trap 'warned=true; kill -USR1 $child 2>/dev/null || true' USR1
    trap 'kill -TERM $child 2>/dev/null || true' TERM
    # A trapped signal ends `wait` early, so wait until the batch has really gone.
    while kill -0 $child 2>/dev/null; do wait $child || true; done
    code=0
    wait $child || code=$?
    if $warned && ((code == 3)); then
        scontrol requeue "${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID"
    fi
    # Groups that are unfinished at their own limits are a result, not a failure of the job.
    exit $((code == 3 ? 0 : code))
fi

if (($# < 3)) || [[ ! $3 =~ ^[1-9][0-9]*$ ]]; then
    sed -n '2,9s/^# \{0,1\}//p' "$0" >&2
    exit 2
fi
list=$(realpath -e -- "$1") shards=$3
mkdir -p -- "$2/slurm"
out=$(realpath -- "$2")
shift 3
# The gathering job is one task, so it gets only the options that do not shape the array.
options=() common=()
while (($#)) && [[ $1 != -- ]]; do
    case $1 in
    -a | --arr | --arra | --array)
        options+=("$1" "${2:?$1 needs a value}")
        shift
        ;;
    -a* | --arr*=*) options+=("$1") ;;
    *) options+=("$1") common+=("$1") ;;
    esac
    shift
done
shift $(($# > 0))
program=$(realpath -- "$(command -v "${THINTRI:-thintri}")")

# Arguments reach the tasks as arguments: no text of the user's becomes part of a script.
logs=${out//%/%%}/slurm
array=$(sbatch --parsable --job-name=thintri --array="1-$shards" --requeue --signal=B:USR1@60 --open-mode=append \
    --output="$logs/%A_%a.log" "${options[@]}" "$0" --task "$program" "$list" "$out" "$shards" "$@")
array=${array%%;*}
unset SBATCH_ARRAY_INX
# shellcheck disable=SC2016
THINTRI=$program THINTRI_OUT=$out sbatch --parsable --job-name=thintri-gather --output="$logs/gather.log" "${common[@]}" \
    --export=ALL --dependency="afterany:$array" --wrap='"$THINTRI" gather "$THINTRI_OUT"' >/dev/null
echo "$array"
