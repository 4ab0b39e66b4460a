#!/bin/bash
# The array codes' decoders against the model: every erasure pattern for the smaller primes, samples
# for larger ones, and wide designs under Icarus and Verilator.
set -euo pipefail
parityforge=$(realpath "$1")
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cd "$folder"

# check SIMULATOR VECTORS FAMILY FLAGS...
check() {
  local simulator=$1 vectors=$2
  shift 2
  echo "gen $*"
  rm -rf design
  "$parityforge" gen "$@" --corrected-code -o design > /dev/null
  "$parityforge" verify design --sim "$simulator" --vectors "$vectors" | tail -n 1
}

# No class of up to four erasures has more than 17,550 patterns here.
for prime in 3 5 7 11 13; do
  check builtin 17550 rc --prime $prime --symbol-bits 2
done
for columns in $(seq 1 13); do
  check builtin 2000 rc --prime 7 --data-columns "$columns" --symbol-bits 1
done
# Where 2 is not primitive, a determinant can be neither zero nor invertible.
check builtin 52360 rc --prime 17 --symbol-bits 1
for prime in 19 23 29 31; do
  check builtin 500 rc --prime $prime --symbol-bits 1
done

for prime in 3 5 7 11 13 17 31; do
  check builtin 500 evenodd --prime $prime --redundancy 2 --symbol-bits 1
  check builtin 500 evenodd --prime $prime --redundancy 3 --symbol-bits 1
  check builtin 500 cyclic-mds --prime $prime --redundancy 2 --quasi-cyclic --symbol-bits 1
  if [ $prime != 3 ]; then
    check builtin 2000 cyclic-mds --prime $prime --redundancy 2 --symbol-bits 2
  fi
done
for prime in 5 11 17; do
  check builtin 6000 evenodd --prime $prime --redundancy 4 --symbol-bits 2
done
for prime in 23 61; do
  check builtin 50 evenodd --prime $prime --redundancy 4 --symbol-bits 1
done
for prime in 13 19 31 43; do
  check builtin 4060 cyclic-mds --prime $prime --redundancy 3 --symbol-bits 2
done
for prime in 37 61; do
  check builtin 500 cyclic-mds --prime $prime --redundancy 4 --symbol-bits 2
done

for options in "--effort 0" "--goal area" "--goal delay --target lut6"; do
  check builtin 1000 rc --prime 11 --symbol-bits 3 $options
done
check icarus 24 rc --prime 13
check icarus 24 rc --prime 13 --erased 1,2,3,28
check verilator 100 rc --prime 29
