#!/bin/sh
# Long checks of the gtb and olsc families. Usage: gtb.sh PARITYFORGE
set -eu
forge=$(realpath "$1")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

# Generating a design checks it against the model and the guarantee.
generate() {
    echo "gen $*"
    rm -rf design
    "$forge" gen "$@" --name dut -o design >log 2>&1 || { cat log; exit 1; }
}

verify() {
    "$forge" verify design "$@" >log 2>&1 || { cat log; exit 1; }
}

lint() {
    for top in dut_enc dut_dec; do
        (cd design && verilator --lint-only -Wall --top-module "$top" -f dut.f)
    done
}

# Both sides of each step of the order.
for k in 1 2 4 5 9 10 16 17 25 26; do
    generate gtb --data-symbols "$k" --symbol-bits 3 --correct 1 --erasures
    generate gtb --data-symbols "$k" --symbol-bits 3 --correct 1 --base-dimension 3
    generate gtb --data-symbols "$k" --symbol-bits 3 --correct 1 --construction hamming
done
for k in 1 2 3 12 13 30 31 56 57; do
    generate gtb --data-symbols "$k" --symbol-bits 2 --correct 2
    verify --vectors 100000
done

# Every number of errors, with the fewest blocks and with enough.
for m in 3 4 5 6 7 8 9 10; do
    generate gtb --data-symbols 10 --symbol-bits 2 --correct "$m" --extra-blocks 0
    generate gtb --data-symbols 10 --symbol-bits 2 --correct "$m"
    generate olsc --data-bits 100 --correct "$m"
done

# Each kind of decoder with the options, in both simulators.
while read -r arguments; do
    # The arguments are meant to split.
    generate $arguments
    lint
    verify --sim icarus --vectors 20
    verify --sim verilator --vectors 2000
done <<'DESIGNS'
gtb --data-symbols 8 --symbol-bits 128 --correct 1 --erasures --corrected-code
gtb --data-symbols 20 --symbol-bits 5 --correct 1 --construction hamming --goal delay
gtb --data-symbols 16 --symbol-bits 32 --correct 2 --target lut6
gtb --data-symbols 8 --symbol-bits 4 --correct 2 --extra-blocks 1 --erasures --effort 0
gtb --data-symbols 30 --symbol-bits 2 --correct 2 --base-dimension 3 --goal area
gtb --data-symbols 12 --symbol-bits 3 --correct 3 --corrected-code
gtb --data-symbols 12 --symbol-bits 8 --correct 4 --extra-blocks 1 --target lut4
olsc --data-bits 32 --correct 2 --interleave 4 --corrected-code
DESIGNS
echo "gtb: passed"
