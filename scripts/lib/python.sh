# shellcheck shell=bash
# Python environments in the cache. Source it after debian.sh.

make_environment() {
  local folder=$1 requirements=$2
  cmp -s "$requirements" "$folder/requirements.txt" && return
  say "installing from PyPI into $folder: $(xargs <"$requirements")"
  if ! python3 -c 'import ensurepip' 2>/dev/null && has_apt; then install_packages python3-venv; fi
  rm -rf "$folder"
  quietly "$folder.log" python3 -m venv "$folder"
  quietly "$folder.log" "$folder/bin/pip" install -r "$requirements"
  cp "$requirements" "$folder/requirements.txt"
}

# use_python NAME REQUIREMENTS: put an environment with those packages first on PATH.
use_python() {
  local folder=$ACGM_CACHE/python-$1
  locked "$folder.lock" make_environment "$folder" "$2"
  PATH=$folder/bin:$PATH
}
