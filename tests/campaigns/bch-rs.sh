#!/bin/sh
# BCH and Reed-Solomon designs, too many or too large for `cargo test`.
# usage: bch-rs.sh PARITYFORGE
set -eu

parityforge=$(realpath "$1")
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cd "$folder"

generate() {
  echo "gen $*"
  rm -rf design
  "$parityforge" gen "$@" -o design >log 2>&1 || { cat log; exit 1; }
}

verify() {
  "$parityforge" verify design "$@" >log 2>&1 || { cat log; exit 1; }
}

# Both sides of each step of the field, where the code has full length or is most shortened.
for size in 1:26 1:27 1:120 1:121 2:21 2:22 2:51 2:52 2:113 2:114 2:239 2:240 2:493 2:494 \
  3:16 3:17 3:106 3:107 4:39 4:40 5:36 6:30 7:24 8:18 8:19; do
  generate bch --correct "${size%:*}" --data-bits "${size#*:}" --extended --corrected-code
  verify --vectors 5000
done

for bits in 3 4 5 6 7 8 9 10 11 12 13 14 15 16; do
  for strength in "1" "2 --first-root 1" "1 --detect 2 --erasures"; do
    # shellcheck disable=SC2086 # The strength is several arguments.
    generate rs --symbol-bits "$bits" --data-symbols 3 --corrected-code --correct $strength
    verify --vectors 2000
  done
done

# Every error that these codes correct, under the slower simulator too.
generate bch --data-bits 128 --correct 2
verify --sim icarus --vectors 10296
generate rs --data-symbols 36 --correct 1 --detect 2
verify --sim icarus --vectors 1244

generate rs --data-symbols 32 --correct 2
verify --sim verilator --vectors 100000

# The longest codes.
generate bch --data-bits 4096 --correct 8 --extended
verify --vectors 1000
generate rs --data-symbols 239 --correct 8 --erasures
verify --vectors 500
