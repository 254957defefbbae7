#!/usr/bin/env bash
# Installs what is missing, builds hamwave, and runs its tests.
set -euo pipefail

usage() {
    cat <<EOF
Usage: tests/run.sh [--long] [--strict] [STAGE...]

Stages run in the order given. By default there is only the first:
  --check      the unit tests and the tests of the commands, in build/
  --lint       clang-format, clang-tidy, shellcheck and flake8
  --sanitize   the shorter unit tests, built with clang under ASan and UBSan, in build-sanitize/
  --distcheck  make distcheck, unoptimised and with only the tests of the installed copy
  --install    the quickstart, and installs from the tarball and from a git clone

  --long       adds the long tests to --check, and all of make check to --sanitize and --distcheck
  --strict     makes warnings errors, and builds in build-strict/ in place of build/
EOF
}

passed=0 failed=0 skipped=0
broken=() stages=() strict=()
long='' folder=build
packages=(build test)

# Runs `make check` in a build folder, and adds up what the test driver recorded.
make_check() {
    local status=0 results
    find "$1" -name '*.trs' -delete
    make -C "$1" --silent --jobs="$(nproc)" check "${@:2}" || status=$?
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
    tools/build.sh "$folder" "${strict[@]}" && make_check "$folder" LONG="$long"
}

stage_lint() {
    single tests/lint.sh
}

stage_sanitize() {
    local only=(SCRIPT_TESTS= BRIEF=1)
    [ -z "$long" ] || only=()
    tools/build.sh build-sanitize --enable-werror --enable-sanitizers CC=clang \
        CFLAGS='-O1 -gline-tables-only' && make_check build-sanitize "${only[@]}"
}

stage_distcheck() {
    local only=(DISTCHECK_CONFIGURE_FLAGS='--quiet CFLAGS=-O0' TESTS=tests/layers.sh)
    [ -z "$long" ] || only=(DISTCHECK_CONFIGURE_FLAGS=--quiet)
    tools/build.sh "$folder" "${strict[@]}" &&
        single make -C "$folder" --silent --jobs="$(nproc)" distcheck "${only[@]}"
}

stage_install() {
    tools/build.sh "$folder" "${strict[@]}" &&
        PYTEST_ADDOPTS='-m install' make_check "$folder" LONG=1 TESTS=tests/cli/suite.py
}

run_stage() {
    local stage=$1 before=$failed started=$SECONDS
    echo "==== $stage"
    if ! "stage_$stage"; then
        broken+=("$stage")
        # A stage that could not be built has failed too.
        [ "$failed" -gt "$before" ] || failed=$((failed + 1))
    fi
    echo "==== $stage took $((SECONDS - started)) s"
}

for argument in "$@"; do
    case $argument in
    --check | --distcheck) stages+=("${argument#--}") ;;
    --lint) stages+=(lint) packages+=(lint) ;;
    --sanitize | --install) stages+=("${argument#--}") packages+=(clang) ;;
    --long) long=1 ;;
    --strict) strict=(--enable-werror) folder=build-strict ;;
    --help | -h) usage && exit 0 ;;
    *) usage >&2 && exit 2 ;;
    esac
done

cd "$(dirname "$0")/.."
if tools/install-packages.sh "${packages[@]}"; then
    for stage in "${stages[@]:-check}"; do
        run_stage "$stage"
    done
else
    broken=(packages) failed=1
fi

[ ${#broken[@]} -eq 0 ] || echo "Failed stages: ${broken[*]}"
[ "$skipped" -eq 0 ] || echo "$skipped skipped"
echo "$passed passed, $failed failed"
[ "$failed" -eq 0 ] && [ "$passed" -gt 0 ]
