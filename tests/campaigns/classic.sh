#!/usr/bin/env bash
# Parity, Hamming, SEC-DAEC and custom codes at many sizes. Usage: classic.sh PARITYFORGE
set -euo pipefail
forge=$(realpath "$1")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

# gen checks each design against its model before it writes it.
generate() {
  echo "gen $*"
  rm -rf out
  "$forge" gen "$@" --name dut -o out >/dev/null
}

verify() {
  "$forge" verify out "$@" >verify.log || { cat verify.log; exit 1; }
}

# A check matrix whose column j is x^j modulo a generator. Arguments: length, degree, generator.
cyclic() {
  local row column power
  for ((row = 0; row < $2; row++)); do
    for ((column = 0, power = 1; column < $1; column++)); do
      printf %d $((power >> row & 1))
      power=$((power << 1 ^ (power >> ($2 - 1) & 1) * $3))
    done
    echo
  done
}

for k in {1..12} 25 26 27 56 57 58 119 120 121 247 248; do
  generate parity --data-bits "$k"
  generate hamming --data-bits "$k" --corrected-code
  generate hamming --data-bits "$k" --extended --flags fast --corrected-code
  generate sec-daec --data-bits "$k" --corrected-code
done

for width in 2 3 4 5 8 16; do
  for symbols in 1 3 4 7 8 18 19; do
    generate hamming --data-bits $((width * symbols)) --symbol-bits "$width" --corrected-code
  done
done

# Every single and double error of these goes through the Verilog.
generate sec-daec --data-bits 128
verify --sim verilator --vectors 9316
generate hamming --data-bits 32 --symbol-bits 4
verify --sim verilator --vectors 10125

# Golay, BCH (31,11), (31,16) and (78,64), each at every number of errors that it can correct.
for code in "23 11 05343 3" "31 20 05423325 5" "31 15 0107657 3" "78 14 041567 2"; do
  read -r length degree generator most <<<"$code"
  cyclic "$length" "$degree" "$generator" >h.txt
  for ((errors = 0; errors <= most; errors++)); do
    generate custom --matrix h.txt --correct "$errors" --corrected-code
    verify --vectors 20000
  done
  verify --sim icarus --vectors 50
  generate custom --matrix h.txt --check-positions "0-$((degree - 1))" --invert-mask 2a --effort 0
  if "$forge" gen custom --matrix h.txt --correct $((most + 1)) 2>refusal.log; then exit 1; fi
  grep -q "the same syndrome" refusal.log
done
echo "PASS"
