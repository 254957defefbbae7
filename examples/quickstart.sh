#!/usr/bin/env bash
# Installs what is missing, builds hamwave, lets two solitons collide, and draws the result.
# The results go to collision.out in the current folder.
set -euo pipefail
top=$(cd "$(dirname "$0")/.." && pwd)

"$top/tools/install-packages.sh" build
"$top/tools/build.sh" build

"$top/build/hamwave" run "$top/examples/collision.ini" --output collision.out --force
"$top/build/hamwave" plot collision.out >/dev/null
printf '\nThe program is %s\nOpen %s\n' "$top/build/hamwave" "$PWD/collision.out/report.html"
