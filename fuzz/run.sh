#!/bin/sh
# usage: fuzz/run.sh [SECONDS [TARGET...]]
# Fuzzes each reader for so long, on stable Rust. It needs `cargo install cargo-fuzz`.
# An input that fails lands in fuzz/artifacts/. Once it is mended, move it to fuzz/seeds/, which
# `make test` replays.
set -eu
cd "$(dirname "$0")/.."
# The same versions as the tool's own build.
cp Cargo.lock fuzz/
seconds=${1:-120}
[ $# -gt 0 ] && shift
for target in ${*:-$(cargo fuzz list)}; do
  mkdir -p "fuzz/corpus/$target"
  cargo fuzz run --dev --sanitizer none "$target" "fuzz/corpus/$target" "fuzz/seeds/$target" -- \
    -max_total_time="$seconds" -timeout=60 -dict=fuzz/tokens.dict
done
