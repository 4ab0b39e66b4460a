#!/usr/bin/env bash
# C models of the widest codes under the address sanitiser, and every FuseSoC target of the gallery.
set -euo pipefail
parityforge=$1
root=$(cd "$(dirname "$0")/../.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

# Each word on standard input, with from 0 to 4 of its bits flipped.
damage() {
  python3 -c 'import random, sys
random.seed(1)
for index, line in enumerate(sys.stdin):
    wrong = random.sample(range(int(sys.argv[1])), index % 5)
    print(format(int(line, 16) ^ sum(1 << bit for bit in wrong), "x"))' "$1"
}

width() { sed -n "s/^#define ECC_$1_BITS //p" ecc/ecc.h; }

# The data of an uncorrectable word is not compared.
repaired() { sed 's/.* uncorrectable/uncorrectable/'; }

while read -r design; do
  echo "C model of $design"
  # shellcheck disable=SC2086 # a list of words
  "$parityforge" gen $design --effort 0 --c-model --name ecc -o ecc >/dev/null 2>&1
  cc -std=c99 -O2 -Wall -Wextra -Wconversion -Werror -fsanitize=address,undefined \
    -fno-sanitize-recover=all -I ecc -o driver "$root/tests/cli/c_model/driver.c"
  python3 -c 'import random, sys
random.seed(2)
for _ in range(200): print(format(random.getrandbits(int(sys.argv[1])), "x"))' "$(width DATA)" >data
  "$parityforge" encode ecc <data >words
  ./driver encode 0 <data | cmp - words
  if grep -q ecc_decode ecc/ecc.h; then
    damage "$(width CODE)" <words >damaged
    { "$parityforge" decode ecc <damaged || [ $? = 1 ]; } | repaired >expected
    ./driver decode 0 <damaged | repaired | cmp - expected
  fi
done <<'END'
hsiao --data-bits 8192 --invert
hsiao --data-bits 64 --interleave 32
sec-daec --data-bits 1024
bch --data-bits 4096 --correct 2 --extended
bch --data-bits 512 --correct 8
olsc --data-bits 4096 --correct 2
rs --data-symbols 223 --correct 2
gtb --data-symbols 128 --symbol-bits 128 --correct 2
cyclic-mds --prime 13 --redundancy 3 --symbol-bits 64
END

printf '[main]\ncache_root = cache\nlibrary_root = libraries\n' >fusesoc.conf
for core in "$root"/rtl_out/*/*.core; do
  name=$(basename "$core" .core)
  for target in $(sed -n 's/^  \(lint.*\|sim.*\):$/\1/p' "$core"); do
    echo "FuseSoC's $target of $name"
    "$root/.venv/bin/fusesoc" --config fusesoc.conf --cores-root "$root/rtl_out" \
      run --target "$target" "parityforge:ecc:$name" >log 2>&1 || { cat log; exit 1; }
    [[ $target = lint* ]] || grep -q '^PASS ' log
  done
done
