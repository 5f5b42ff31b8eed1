# shellcheck shell=bash
# Debian's binary and source packages. Source it after common.sh.

has_apt() { command -v apt-get >/dev/null && command -v dpkg-query >/dev/null; }

# install_packages NAME...: install those that are missing.
install_packages() {
  local name missing=()
  for name in "$@"; do
    if [[ $(dpkg-query -W -f '${db:Status-Status}\n' "$name" 2>/dev/null) != installed* ]]; then
      missing+=("$name")
    fi
  done
  ((${#missing[@]} > 0)) || return 0

  local as_root=()
  if [[ $(id -u) != 0 ]]; then
    command -v sudo >/dev/null ||
      die "packages are missing, and there is no sudo. As root, run: apt-get install ${missing[*]}"
    as_root=(sudo)
  fi
  say "installing Debian packages: ${missing[*]}"
  # An unrelated source that is out of reach need not stop the installation.
  "${as_root[@]}" apt-get -qq update >&2 || true
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -qq install -y \
    --no-install-recommends "${missing[@]}" >/dev/null || die "could not install: ${missing[*]}"
}

# The machine's mirror for its own release, as a deb-src line.
source_list_line() {
  local release mirror
  release=$(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)
  # A source may name the release by its role instead.
  # shellcheck disable=SC2016 # apt expands the fields, not the shell.
  mirror=$(apt-get indextargets --no-release-info --format '$(REPO_URI) $(RELEASE)' 'Component: main' |
    awk -v release="$release" '$2 == release { named = named ? named : $1 }
      $2 ~ /^((old)*stable|testing)$/ && $1 ~ /debian\/?$/ { role = role ? role : $1 }
      END { print named ? named : role }')
  [[ -n $mirror ]] || die "apt has no source for '$release main', so Kokkos cannot be fetched." \
    "Install it yourself, and list its prefix in CMAKE_PREFIX_PATH."
  # Ubuntu keeps Trilinos in universe. apt skips a component that the mirror lacks.
  local keyring=/usr/share/keyrings/debian-archive-keyring.gpg options=
  if [[ -r $keyring ]] && grep -qx 'ID=debian' /etc/os-release; then
    options="[signed-by=$keyring] "
  fi
  echo "deb-src $options$mirror $release main universe"
}

# download_source NAME FOLDER: fetch a source package without root. apt gets a private source
# list, list folder and cache, so the machine's own set-up stays as it is.
download_source() {
  local name=$1 folder=$2
  mkdir -p "$folder"/apt/{lists/partial,cache/archives/partial,sources.list.d}
  source_list_line >"$folder/apt/sources.list"
  local options=(
    -o "Dir::Etc::SourceList=$folder/apt/sources.list"
    -o "Dir::Etc::SourceParts=$folder/apt/sources.list.d"
    -o "Dir::State::Lists=$folder/apt/lists"
    -o "Dir::Cache=$folder/apt/cache"
  )
  (
    cd "$folder" || exit
    quietly "$folder/download.log" apt-get "${options[@]}" update
    quietly "$folder/download.log" apt-get "${options[@]}" source --download-only "$name"
  )
}
