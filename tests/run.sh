#!/usr/bin/env bash
# Installs what is missing, builds hamwave, and runs its tests.
set -euo pipefail

usage() {
    cat <<EOF
Usage: tests/run.sh [--long] [--strict] [STAGE...]

Stages, by default only the first:
  --check      the unit tests and the tests of the commands, in build/
  --lint       clang-format, clang-tidy, shellcheck and flake8
  --clang      the unit tests, built with clang, in build-clang/
  --sanitize   all tests under AddressSanitizer and UBSan, in build-sanitize/
  --distcheck  make distcheck, and installs from the tarball and from a git clone

  --long       adds the long tests
  --strict     makes warnings errors, and builds in build-strict/ in place of build/
EOF
}

passed=0 failed=0 skipped=0
broken=()
long=
strict=()
folder=build

# Runs `make check` in a build folder, and adds up what the test driver recorded.
make_check() {
    local status=0 results
    find "$1" -name '*.trs' -delete
    make -C "$1" --silent --jobs="$(nproc)" check LONG="$long" "${@:2}" || status=$?
    results=$(find "$1" -name '*.trs' -exec cat {} +)
    passed=$((passed + $(grep -c '^:test-result: PASS' <<<"$results")))
    skipped=$((skipped + $(grep -cE '^:test-result: (SKIP|XFAIL)' <<<"$results")))
    failed=$((failed + $(grep -cE '^:test-result: (FAIL|ERROR|XPASS)' <<<"$results")))
    if [ "$status" -ne 0 ] && [ -n "$results" ]; then
        grep -v '^PASS: \|^ok ' "$1/test-suite.log"
    fi
    return "$status"
}

# A command that counts as one test.
single() {
    "$@" && passed=$((passed + 1))
}

stage_check() {
    tools/build.sh "$folder" "${strict[@]}" && make_check "$folder"
}

stage_lint() {
    tools/install-packages.sh lint && single tests/lint.sh
}

stage_clang() {
    tools/install-packages.sh clang &&
        tools/build.sh build-clang --enable-werror CC=clang &&
        make_check build-clang SCRIPT_TESTS=
}

stage_sanitize() {
    tools/build.sh build-sanitize --enable-sanitizers CFLAGS='-O1 -g' && make_check build-sanitize
}

stage_distcheck() {
    tools/build.sh "$folder" "${strict[@]}" &&
        single make -C "$folder" --silent --jobs="$(nproc)" distcheck \
            ${long:+LONG=1} DISTCHECK_CONFIGURE_FLAGS=--quiet &&
        PYTEST_ADDOPTS='-m install' long=1 make_check "$folder" TESTS=tests/cli/suite.py
}

stages=()
for argument in "$@"; do
    case $argument in
    --check | --lint | --clang | --sanitize | --distcheck) stages+=("${argument#--}") ;;
    --long) long=1 ;;
    --strict) strict=(--enable-werror) folder=build-strict ;;
    --help | -h) usage && exit 0 ;;
    *) usage >&2 && exit 2 ;;
    esac
done

cd "$(dirname "$0")/.."
tools/install-packages.sh build test
for stage in "${stages[@]:-check}"; do
    before=$failed started=$SECONDS
    echo "==== $stage"
    if ! "stage_$stage"; then
        broken+=("$stage")
        # A stage that could not be built has failed too.
        [ "$failed" -gt "$before" ] || failed=$((failed + 1))
    fi
    echo "==== $stage took $((SECONDS - started)) s"
done

[ ${#broken[@]} -eq 0 ] || echo "Failed stages: ${broken[*]}"
[ "$skipped" -eq 0 ] || echo "$skipped skipped"
echo "$passed passed, $failed failed"
[ "$failed" -eq 0 ] && [ "$passed" -gt 0 ]
