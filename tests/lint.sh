#!/usr/bin/env bash
# Usage: tests/lint.sh [FILE...]
# Runs clang-format, clang-tidy, shellcheck and flake8 on the files, or on all that git tracks.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)

# What configure would pass, so that no build is needed.
compiler_flags() {
    local hdf5=hdf5-serial
    pkg-config --exists "$hdf5" || hdf5=hdf5
    echo "-std=c11 -D_GNU_SOURCE -Iinclude -Icore -Itests/unit"
    pkg-config --cflags gio-2.0 "$hdf5" superlu cairo | sed 's/\(^\| \)-I/ -isystem /g'
    sed -n 's/^WARNINGS="\(.WARNINGS \)\?\(.*\)"$/\2/p' configure.ac
    grep -oE -- '-D[A-Z_]+=.?\\?"' Makefile.am | sed 's/=.*/="text"/' | sort -u
    echo '-DPACKAGE_VERSION="text"'
}

# The analyzer's account of the path to a fault is long, and shown only with V=1.
tidy() (
    set -o pipefail
    read -ra flags <<<"$LINT_FLAGS"
    clang-tidy --quiet "$1" -- "${flags[@]}" 2>&1 |
        awk -v all="${V:-}" '/ (error|warning): / { shown = 1 } /note: / { shown = all } shown'
)

check() {
    case $1 in
    *.c) clang-format --dry-run --Werror "$1" && tidy "$1" ;;
    *.h | *.cpp) clang-format --dry-run --Werror "$1" ;;
    *.py) flake8 "$1" ;;
    *) shellcheck --external-sources "$1" ;;
    esac
}

# Prints a verdict, and for a file that fails, the reasons in one piece.
report() {
    local output
    if output=$(check "$1" 2>&1); then
        echo "PASS: $1"
    else
        printf '%s\nFAIL: %s\n' "$output" "$1"
    fi
}

files=()
for file in "$@"; do
    files+=("$(realpath --relative-to="$root" -- "$file")")
done
cd "$root"
if [ $# -eq 0 ]; then
    mapfile -t files < <(git ls-files)
fi

LINT_FLAGS=$(compiler_flags | tr '\n' ' ')
export LINT_FLAGS
export -f tidy check report
# shellcheck disable=SC2016 # the inner shell expands it
printf '%s\n' "${files[@]}" | grep -E '\.(c|h|cpp|py|sh|bash)$|^\.ci/run$' |
    xargs -d '\n' -n 1 -P "$(nproc)" bash -c 'report "$0"' |
    awk '/^PASS: / { passed++; next } /^FAIL: / { failed++ } { print; fflush() }
         END { printf "lint: %d passed, %d failed\n", passed, failed; exit failed || !passed }'
