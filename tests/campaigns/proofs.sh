#!/usr/bin/env bash
# Proves designs across the families' options, and then plants faults in their Verilog text and
# sets the prover beside the real testbench under Icarus.
set -euo pipefail
tool=$1
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

proves() {
  echo "prove: $*"
  rm -rf d
  "$tool" gen "$@" --name d -o d >/dev/null 2>gen.log || { cat gen.log; exit 1; }
  "$tool" prove d >proof.log || { cat proof.log; exit 1; }
}

while read -r design; do
  for options in "" "--effort 0 --corrected-code" "--goal delay --target lut4 --pipeline 1 --handshake ready"; do
    # shellcheck disable=SC2086 # lists of words
    proves $design $options
  done
done <<'DESIGNS'
hsiao --data-bits 1
hsiao --data-bits 57 --construction tuned-v1 --flags fast --address-bits 20
hsiao --data-bits 32 --invert --interleave 8 --address-bits 12
parity --data-bits 33 --interleave 2
hamming --data-bits 26 --address-bits 4
hamming --data-bits 64 --symbol-bits 8
hamming --data-bits 32 --extended --flags fast
sec-daec --data-bits 57 --interleave 2
bch --data-bits 64 --correct 3 --extended
bch --data-bits 20 --correct 4 --invert
olsc --data-bits 32 --correct 2
rs --data-symbols 8 --correct 1 --detect 2 --invert
rs --data-symbols 16 --correct 1 --erasures --address-bits 8
rs --data-symbols 6 --symbol-bits 4 --correct 3
gtb --data-symbols 16 --symbol-bits 32 --correct 1
gtb --data-symbols 11 --symbol-bits 4 --correct 1 --construction hamming --erasures
gtb --data-symbols 4 --symbol-bits 1 --correct 2 --erasures
rc --prime 7 --symbol-bits 2 --invert
rc --prime 11 --erased 4,5,6,7
evenodd --prime 7 --redundancy 3 --symbol-bits 2 --address-bits 5
cyclic-mds --prime 5 --redundancy 2 --quasi-cyclic --symbol-bits 4
alm --cells 32 --levels 16 --magnitude 1 --correct 1
alm --cells 16 --levels 7 --magnitude 1 --correct 2
alm --cells 17 --levels 8 --magnitude 1 --correct 1 --systematic
alm --cells 20 --levels 16 --magnitude 3 --correct 1
alm --cells 14 --levels 16 --magnitude 2 --correct 1 --systematic
alm --cells 12 --levels 32 --magnitude 3 --correct 1 --systematic
alm --cells 10 --levels 10 --magnitude 4 --correct 1
alm --cells 5 --levels 12 --magnitude 2 --correct 2 --inner repetition
alm --cells 9 --levels 8 --magnitude 1 --correct 1 --symmetric 1
alm --cells 8 --levels 12 --magnitude 2 --correct 0 --symmetric 1
dpe --rows 16 --data-columns 20 --levels 4 --correct 0
dpe --rows 16 --data-columns 20 --levels 4 --correct 1 --detect 2
dpe --rows 4 --data-columns 12 --levels 2 --correct 2 --detect 3
dpe --rows 4 --data-columns 8 --levels 5 --correct 2
dpe --rows 2 --data-columns 2 --levels 11 --correct 3
dpe --rows 1 --data-columns 2 --levels 2 --correct 1 --scheme recursive
dpe --rows 8 --data-columns 12 --levels 4 --correct 2 --metric hamming --max-error 1
dpe --rows 2 --data-columns 6 --levels 3 --correct 1 --metric hamming
DESIGNS

# Swaps the operator with this number, among those of the decoder's assignments.
plant() {
  awk -v wanted="$1" '
    /^  assign/ { inside = 1 }
    inside { for (i = 1; i <= NF; i++) if ($i ~ /^[&|^]$/ && ++seen == wanted) $i = $i == "&" ? "|" : "&" }
    /;$/ { inside = 0 }
    { print }
    END { print seen >"operators" }' good.v >d/d_dec.v
}

for design in "hsiao --data-bits 64" "bch --data-bits 32 --correct 2" "rs --data-symbols 16 --correct 1" \
  "gtb --data-symbols 8 --symbol-bits 8 --correct 1" "evenodd --prime 5 --redundancy 2 --symbol-bits 2"; do
  # shellcheck disable=SC2086
  proves $design
  cp d/d_dec.v good.v
  plant 0
  total=$(cat operators) refuted=0 caught=0
  for fault in $(seq 0 19); do
    plant $((1 + fault * total / 20))
    proof=0
    "$tool" prove d >proof.log || proof=$?
    tested=$(cd d && iverilog -o tb.vvp -f d.f d_tb.v && { vvp tb.vvp | grep -c '^FAIL' || true; })
    if [ $proof = 1 ]; then
      replayed=$(cd d && iverilog -o tb.vvp -f d.f evidence/d.counterexample.v && { vvp tb.vvp || true; })
      grep -q '^FAIL' <<<"$replayed"
      refuted=$((refuted + 1)) caught=$((caught + tested))
    elif [ $proof != 0 ]; then
      cat proof.log
      exit 1
    fi
  done
  echo "of 20 faults $refuted are refuted, and the testbench catches $caught of those"
done
