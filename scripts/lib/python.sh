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

# build_wheel TREE FOLDER PIP_OPTION...: builds the package in build/TREE, which is kept for the next
# time. Its build requirements must be on PATH.
build_wheel() {
  local tree=$ACGM_ROOT/build/$1
  rm -f "$tree.log"
  say "building in $tree, which takes minutes the first time; $tree.log shows the progress"
  # The compiler has the name that CMake gives it in other trees, since that is part of ccache's key.
  CXX=${CXX:-c++} CMAKE_BUILD_PARALLEL_LEVEL=$ACGM_JOBS quietly "$tree.log" pip wheel "$ACGM_ROOT" \
    --verbose --no-deps --no-build-isolation -Cbuild-dir="$tree" --wheel-dir "${@:2}"
}
