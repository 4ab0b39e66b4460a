#!/usr/bin/env bash
# Installs parityforge as users do, from a git URL and from the output of `cargo package`. Each
# binary must then generate, co-simulate and prove, with the sources that it was built from gone.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/.." && pwd)
target=${CARGO_TARGET_DIR:-$checkout/target}
work=$(mktemp -d)
repository=parityforge-install-$$

forget_sources() {
  rm -rf "$work/sources" "${CARGO_HOME:-$HOME/.cargo}"/git/{db,checkouts}/"$repository"-*
}
trap 'forget_sources; rm -rf "$work"' EXIT

# The dependencies come from the checkout's own dev build, and the crate is not optimised.
install() {
  CARGO_INCREMENTAL=0 cargo install --quiet --locked --debug --target-dir "$target" \
    --config profile.dev.package.parityforge.opt-level=0 --root "$work/$1" "${@:2}"
}

# What git would commit, so that the check also serves before a commit.
from_git() {
  local copy=$work/sources/$repository
  mkdir -p "$copy"
  git -C "$checkout" ls-files -z --cached --others --exclude-standard |
    tar -C "$checkout" --null --ignore-failed-read -T - -cf - | tar -C "$copy" -xf -
  git -C "$copy" init --quiet
  git -C "$copy" add --all
  git -C "$copy" -c user.name=check -c user.email=check@example.invalid -c commit.gpgsign=false \
    commit --quiet --message snapshot
  install git --git "file://$copy" parityforge
}

from_package() {
  cargo package --quiet --locked --no-verify --allow-dirty \
    --manifest-path "$checkout/Cargo.toml" --target-dir "$work/sources"
  tar -C "$work/sources" -xzf "$work"/sources/package/parityforge-*.crate
  install package --path "$work"/sources/parityforge-*/
}

cd "$work"
if command -v ccache >/dev/null; then export OBJCACHE=ccache; fi
for origin in git package; do
  "from_$origin"
  forget_sources
  (
    cd "$work/$origin"
    bin/parityforge gen hsiao --data-bits 8 --effort 0 --c-model --assertions -o design
    bin/parityforge verify design --sim icarus --vectors 100
    bin/parityforge verify design --sim verilator --vectors 100
    bin/parityforge prove design
  ) >"$origin.log" || { cat "$origin.log"; exit 1; }
  echo "Installed from $origin: it generates, co-simulates and proves."
done
