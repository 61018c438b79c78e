# The set-up that scripts/run, scripts/test and .ci/run share. They source this file from bash.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

# Debian's names.
run_packages=(
  g++ cmake ninja-build libeigen3-dev nlohmann-json3-dev libspdlog-dev libfmt-dev libfftw3-dev libcli11-dev
  doctest-dev libvalijson-dev libnlopt-dev libnlopt-cxx-dev libhdf5-dev libyaml-cpp-dev libopenmpi-dev openmpi-bin
  libicu-dev libcsv-dev zlib1g-dev python3 python3-numpy python3-matplotlib python3-h5py
)
binding_packages=(python3-dev python3-venv pybind11-dev)
test_packages=("${binding_packages[@]}" make git python3-scipy chromium)
# Later versions of the last two bring a NumPy that Debian 12's h5py and Matplotlib were not built for.
test_tools=(pytest klayout ml_dtypes==0.5.4 jax==0.4.38)

say() { printf '%s\n' "$*" >&2; }

# install_packages NAME...: installs those that are missing on Debian and its kin, and lists them elsewhere.
install_packages() {
  if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
    say "This system is not Debian, so nothing is installed for you. Colonnade needs its equivalents of:"
    say "  $*"
    return
  fi
  local name missing=() as_root=()
  for name in "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$name" 2>/dev/null) == installed* ]] || missing+=("$name")
  done
  ((${#missing[@]})) || return 0
  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      say "Packages are missing. As root, run: apt-get install ${missing[*]}"
      exit 3
    fi
    as_root=(sudo)
  fi
  say "Installing with apt-get: ${missing[*]}"
  local apt=("${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -q -o Acquire::Retries=3 -o DPkg::Lock::Timeout=300)
  # One unreachable source fails the update, although the others may have all that we need.
  "${apt[@]}" update >&2 || say "apt-get update failed. Trying with the lists at hand."
  "${apt[@]}" install -y --no-install-recommends "${missing[@]}" >&2
}

# install_python_tools NAME...: puts those that are missing into build/venv, which also sees Debian's packages.
venv=$root/build/venv
install_python_tools() {
  local name missing=() python=/usr/bin/python3
  [[ -x $python ]] || python=python3
  [[ -x $venv/bin/pip ]] || "$python" -m venv --system-site-packages "$venv"
  for name in "$@"; do
    "$venv/bin/python" -c "import ${name%%[=<>]*}" 2>/dev/null || missing+=("$name")
  done
  ((${#missing[@]})) || return 0
  say "Installing with pip, into build/venv: ${missing[*]}"
  "$venv/bin/pip" install --quiet --disable-pip-version-check "${missing[@]}" >&2
}

# build PRESET "TARGET..." [CMAKE OPTION...]
build() {
  local preset=$1 targets
  read -ra targets <<<"$2"
  shift 2
  say "Building build/$preset. The first time takes some minutes."
  cmake -S "$root" --preset "$preset" --log-level=WARNING "$@" >&2
  cmake --build "$root/build/$preset" --target "${targets[@]}" --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(cores)}" >&2
}

# nproc alone would follow OMP_NUM_THREADS.
cores() { env -u OMP_NUM_THREADS -u OMP_THREAD_LIMIT nproc; }
