# shellcheck shell=bash
# Messages, locations and locking shared by the set-up scripts. Source it.

ACGM_ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
ACGM_CACHE=${ACGM_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/acgm}
ACGM_JOBS=${ACGM_JOBS:-$(getconf _NPROCESSORS_ONLN)}
export ACGM_ROOT ACGM_CACHE ACGM_JOBS

# Standard output belongs to the acgm command, so every message goes to standard error.
say() { printf 'set-up: %s\n' "$*" >&2; }

die() {
  say "$*"
  exit 1
}

# quietly LOG COMMAND...: append the command's output to LOG, and show its end on failure.
quietly() {
  local log=$1
  shift
  mkdir -p "$(dirname "$log")"
  if ! "$@" >>"$log" 2>&1 </dev/null; then
    tail -n 40 "$log" >&2
    die "'$1' failed; the whole log is $log"
  fi
}

# locked FILE COMMAND...: run the command while no other process holds FILE.
locked() {
  local file=$1
  shift
  mkdir -p "$(dirname "$file")"
  (
    if command -v flock >/dev/null; then flock 9; fi
    "$@"
  ) 9>"$file"
}
