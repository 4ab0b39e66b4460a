#!/usr/bin/env bash
# The codes over levels: each construction under lint and both simulators, and then larger codes
# under the built-in one. Usage: levels.sh PARITYFORGE
set -euo pipefail
forge=$(realpath "$1")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
if command -v ccache >/dev/null; then export OBJCACHE=ccache; fi

generate() {
  echo "gen $*"
  rm -rf design
  "$forge" gen "$@" --corrected-code --name demo -o design >/dev/null
}

simulate() {
  generate "$@"
  for top in demo_enc demo_dec; do
    (cd design && verilator --lint-only -Wall --top-module $top -f demo.f)
  done
  "$forge" verify design --sim icarus --vectors 10 >/dev/null
  "$forge" verify design --sim verilator --vectors 3000 >/dev/null
}

check() {
  generate "$@"
  "$forge" verify design --vectors 2000 >/dev/null
}

simulate dpe --rows 3 --data-columns 3 --levels 2 --correct 0
simulate dpe --rows 3 --data-columns 10 --levels 2 --correct 1 --detect 2
simulate dpe --rows 3 --data-columns 9 --levels 3 --correct 1 --detect 2
simulate dpe --rows 3 --data-columns 11 --levels 8 --correct 1 --detect 2
simulate dpe --rows 3 --data-columns 10 --levels 2 --correct 2 --detect 3
simulate dpe --rows 3 --data-columns 10 --levels 4 --correct 2 --detect 3
simulate dpe --rows 2 --data-columns 4 --levels 17 --correct 4
simulate dpe --rows 1 --data-columns 6 --levels 4 --correct 3
simulate dpe --rows 3 --data-columns 8 --levels 4 --correct 2 --metric hamming --max-error 1
simulate dpe --rows 3 --data-columns 6 --levels 2 --correct 2 --metric hamming --erasures

simulate alm --cells 16 --levels 8 --magnitude 1 --correct 1
simulate alm --cells 31 --levels 6 --magnitude 1 --correct 3
simulate alm --cells 13 --levels 16 --magnitude 2 --correct 1
simulate alm --cells 15 --levels 16 --magnitude 3 --correct 2
simulate alm --cells 7 --levels 16 --magnitude 5 --correct 2
simulate alm --cells 12 --levels 8 --magnitude 1 --correct 2 --systematic
simulate alm --cells 12 --levels 18 --magnitude 2 --correct 2 --systematic
simulate alm --cells 7 --levels 12 --magnitude 2 --correct 2 --symmetric 1

for strength in "1 2" "2 2" "2 3" "3 3" "4 5"; do
  read -r t d <<<"$strength"
  for levels in 2 5 16; do
    check dpe --rows 32 --data-columns 100 --levels $levels --correct "$t" --detect "$d"
  done
done
for more in "" "--max-error 1" "--max-error 5 --detect 3" "--erasures"; do
  for levels in 4 16; do
    # shellcheck disable=SC2086
    check dpe --rows 64 --data-columns 100 --levels $levels --correct 2 --metric hamming $more
  done
done

for magnitude in 1 2 3 4 5 7 10 15; do
  for more in "--correct 1" "--correct 2" "--correct 2 --systematic" "--correct 1 --symmetric 1"; do
    # shellcheck disable=SC2086
    check alm --cells 100 --levels 48 --magnitude $magnitude $more
  done
done
for t in 3 4 5 6 7 8; do
  check alm --cells 128 --levels 8 --magnitude 1 --correct $t
done
echo "PASS"
