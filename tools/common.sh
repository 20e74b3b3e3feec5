# shellcheck shell=bash
# What tools/quickstart, tools/test and tools/lint share. Source it from the repository's root.

build_packages=(
  g++ cmake make ninja-build pkg-config
  openmpi-bin libopenmpi-dev libpetsc-real-dev libhdf5-openmpi-dev libmetis-dev
  libcli11-dev libeigen3-dev libfmt-dev libhowardhinnant-date-dev libtomlplusplus-dev libxsimd-dev
  python3 python3-h5py python3-matplotlib python3-numpy
)
if [[ $(uname -m) == x86_64 ]]; then build_packages+=(libxbyak-dev); fi
test_packages=(
  libbenchmark-dev libgmock-dev libgtest-dev librapidcheck-dev
  python3-netcdf4 python3-pytest python3-scipy python3-xarray
  dpkg-dev ffmpeg file hdf5-tools netcdf-bin
)
python_packages=(git python3-dev python3-venv)
lint_packages=(clang-format clang-tidy libomp-dev flake8 mypy shellcheck)
hosts_packages=(hostname iproute2 util-linux)
slurm_packages=(munge slurm-client slurmctld slurmd libpmix-dev)

# install_packages GROUP...: installs those of the groups' packages that are missing.
install_packages() {
  local group package wanted=() missing=() as_root=()
  if ! command -v apt-get >/dev/null; then
    echo "No apt-get here: taking it that the dependencies are installed." >&2
    return
  fi
  for group in "$@"; do
    case $group in
      build) wanted+=("${build_packages[@]}") ;;
      test) wanted+=("${test_packages[@]}") ;;
      python) wanted+=("${python_packages[@]}") ;;
      lint) wanted+=("${lint_packages[@]}") ;;
      hosts) wanted+=("${hosts_packages[@]}") ;;
      slurm) wanted+=("${slurm_packages[@]}") ;;
    esac
  done
  for package in "${wanted[@]}"; do
    if [[ $(dpkg-query -W -f '${db:Status-Abbrev}' "$package" 2>/dev/null) != *[ih]i\ * ]]; then
      missing+=("$package")
    fi
  done
  ((${#missing[@]} > 0)) || return 0

  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "These packages are missing, and installing them needs root or sudo: ${missing[*]}" >&2
      return 1
    fi
    as_root=(sudo)
  fi
  echo "Installing ${missing[*]}" >&2
  local apt=("${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -qq
    -o Acquire::Retries=3 -o DPkg::Lock::Timeout=300 -o Dpkg::Use-Pty=0)
  # One unreachable source, which may not be Debian's, fails the whole update.
  "${apt[@]}" update || echo "Some package lists could not be updated." >&2
  "${apt[@]}" install -y --no-install-recommends "${missing[@]}" >/dev/null
}

# configure FOLDER [CMAKE OPTION]...: keeps the generator and other options of an existing folder.
configure() {
  local folder=$1 first_time=()
  shift
  if [[ ! -f $folder/CMakeCache.txt ]]; then
    if command -v ninja >/dev/null; then first_time+=(-G Ninja); fi
    if command -v ccache >/dev/null; then first_time+=(-DCMAKE_CXX_COMPILER_LAUNCHER=ccache); fi
  fi
  cmake -S . -B "$folder" --log-level=WARNING "${first_time[@]}" -DCMAKE_BUILD_TYPE=Release "$@"
}

# Builds the wheel in build-python, and installs it into the environment build-python/venv.
install_wheel() {
  local pip=(build-python/venv/bin/python -m pip --quiet --disable-pip-version-check)
  install_packages build python
  [[ -x ${pip[0]} ]] || /usr/bin/python3 -m venv build-python/venv
  "${pip[@]}" install --requirement tests/python/requirements.txt
  rm -rf build-python/dist
  CMAKE_BUILD_PARALLEL_LEVEL=$(job_count) "${pip[@]}" wheel . --no-deps --no-build-isolation \
    --wheel-dir build-python/dist -C build-dir=build-python/cmake -C cmake.define.BRINK_WERROR=ON
  "${pip[@]}" install --force-reinstall --no-deps build-python/dist/*.whl
}

# How many compilers or linters to run at once. (nproc alone would obey OMP_NUM_THREADS.)
job_count() {
  echo "${CMAKE_BUILD_PARALLEL_LEVEL:-$(env -u OMP_NUM_THREADS -u OMP_THREAD_LIMIT nproc)}"
}

# Lets Open MPI run as root, in a container, and with more ranks than cores.
allow_mpirun() {
  export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
  # Each version has its own names for these settings, and 6 complains of those of 5.
  case $(mpirun --version 2>/dev/null) in
    *") "[1-4].*)
      export OMPI_MCA_rmaps_base_oversubscribe=1 OMPI_MCA_btl_vader_single_copy_mechanism=none
      ;;
    *") 5."*) export PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe OMPI_MCA_smsc=^cma ;;
    *) export PRTE_MCA_mapby=:oversubscribe OMPI_MCA_smsc=^cma ;;
  esac
}

# python_with MODULE...: prints the first Python that has them all.
python_with() {
  local python IFS=,
  for python in /usr/bin/python3 python3; do
    if "$python" -c "import $*" 2>/dev/null; then
      echo "$python"
      return
    fi
  done
  echo "No python3 has these modules: $*" >&2
  return 1
}
