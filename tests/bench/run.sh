#!/usr/bin/env bash
# Installs what is missing, builds hamwave and its peers, and runs the benchmark. Run nothing else
# meanwhile. See --help for its parts.
set -euo pipefail
cd "$(dirname "$0")/../.."

tools/install-packages.sh build bench
tools/build.sh build
make -C build --silent tests/bench/phases
exec /usr/bin/python3 -B tests/bench/bench.py --build build "$@"
