#!/usr/bin/env bash
# Usage: tools/install-packages.sh GROUP...
# Installs those Debian packages of the groups that are missing, with sudo unless run as root.
set -euo pipefail

declare -A groups=(
    [build]="gcc libc6-dev make autoconf automake libtool pkg-config libglib2.0-dev libltdl-dev
             libhdf5-dev libsuperlu-dev libcairo2-dev fonts-dejavu-core"
    [test]="g++ git locales bash-completion mandoc chromium python3 python3-pytest
            python3-pytest-xdist python3-numpy python3-scipy python3-h5py python3-xarray
            python3-h5netcdf python3-netcdf4 python3-pil slurmctld slurmd slurm-client munge"
    [bench]="time libfftw3-dev python3-dolfinx python3-scipy python3-matplotlib python3-h5py"
    [lint]="git clang-format clang-tidy shellcheck flake8 libfftw3-dev"
    [clang]="clang libclang-rt-dev"
)

wanted=()
for group in "$@"; do
    if [ -z "${groups[$group]:-}" ]; then
        echo "$0: unknown group '$group'; the groups are: ${!groups[*]}" >&2
        exit 2
    fi
    read -ra packages <<<"${groups[$group]//$'\n'/ }"
    wanted+=("${packages[@]}")
done

if ! command -v apt-get >/dev/null; then
    echo "This is not Debian, so nothing is installed. Needed are the likes of: ${wanted[*]}" >&2
    exit 0
fi

missing=()
for package in "${wanted[@]}"; do
    if [[ $(dpkg-query -W -f '${db:Status-Abbrev}' "$package" 2>/dev/null) != *[ih]i* ]]; then
        missing+=("$package")
    fi
done
[ ${#missing[@]} -gt 0 ] || exit 0

as_root=(env DEBIAN_FRONTEND=noninteractive)
if [ "$(id -u)" -ne 0 ]; then
    if ! command -v sudo >/dev/null; then
        echo "Packages are missing. As root, run: apt-get install ${missing[*]}" >&2
        exit 1
    fi
    as_root=(sudo "${as_root[@]}")
fi
echo "Installing ${missing[*]}" >&2
# One source that cannot be reached need not stop us: the install says if it mattered.
"${as_root[@]}" apt-get update -qq || true
"${as_root[@]}" apt-get install -qq -y --no-install-recommends -o DPkg::Lock::Timeout=120 \
    "${missing[@]}" >/dev/null
