#!/bin/sh
# Runs the jobs of this folder. It needs only Singular, and skips the chunks that are finished.
#
#   sh run.sh           everything; JOBS=8 sh run.sh runs 8 chunks at a time
#   sh run.sh basis     only the Groebner bases
#   sh run.sh 3 7       only these chunks
#
# Set SINGULAR to choose the program. Afterwards: casbridge collect THIS_FOLDER -o OUT
set -u

program=${SINGULAR:-Singular}
command -v "$program" >/dev/null || { echo "$program was not found; set SINGULAR" >&2; exit 2; }
case $program in /*) ;; */*) program=$PWD/$program ;; esac
export SINGULAR="$program"

CDPATH= cd -- "$(dirname -- "$0")" || exit 2
mkdir -p results logs bases || exit 2
chunks=2

# The scripts print nothing, and an engine may go on after an error. So any output is a failure.
run() {
  "$program" --quiet --no-rc --no-tty --no-shell --no-stdlib --random=1 "$1" \
    </dev/null >"logs/$2.log" 2>&1 && [ ! -s "logs/$2.log" ] && return
  echo "$2 failed; the end of logs/$2.log:" >&2
  tail -n 5 "logs/$2.log" | cut -c 1-200 >&2
  return 1
}

# A result ends with the stamp that ends the first line of its script.
is_finished() {
  [ -f "$result" ] && [ "$(tail -n 1 "$result")" = "finished $(sed 's/.* //;q' "$script")" ]
}

run_chunk() {
  script=chunks/chunk-$1.sing
  result=results/chunk-$1.txt
  [ -f "$script" ] || { echo "there is no chunk $1" >&2; return 1; }
  if is_finished; then
    echo "chunk-$1 skipped: it is finished"
  elif run "$script" "chunk-$1" && is_finished; then
    echo "chunk-$1 done"
  else
    rm -f "$result"
    return 1
  fi
}

status=0
if [ $# -eq 0 ]; then
  sh ./run.sh basis || exit 1
  [ "$chunks" -eq 0 ] || seq "$chunks" | xargs -n 1 -P "${JOBS:-1}" sh ./run.sh || status=1
fi
for task in "$@"; do
  if [ "$task" = basis ]; then
    run apartbasisin.sing basis && echo "basis done" && continue
    rm -f apartbasisout.m
    exit 1
  fi
  run_chunk "$task" || status=1
done
exit $status
