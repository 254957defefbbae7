#!/bin/sh
# Usage: tests/installed.sh PREFIX
# Tries an installed hamwave on its own: a run and its report, then a new plugin and a run with it.
set -eu
prefix=$1
PATH=$prefix/bin:$PATH
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cd "$folder"

hamwave run "$prefix/share/doc/hamwave/examples/collision.ini"
hamwave plot collision.out
test -s collision.out/report.html
hamwave plugin show galerkin | grep -F "$prefix/"

hamwave sweep "$prefix/share/doc/hamwave/examples/smallest.ini" --output sweep.out \
    --vary time.end=0.01,0.02

hamwave plugin new nonlinearity mine
hamwave plugin build mine.c
flags=$(PKG_CONFIG_PATH=$prefix/lib/pkgconfig pkg-config --cflags hamwave)
eval "cc $flags -fsyntax-only mine.c"
hamwave plugin check mine.so
hamwave run "$prefix/share/doc/hamwave/examples/smallest.ini" --set time.end=0.01 \
    --set "equation.nonlinearity=$folder/mine.so"
