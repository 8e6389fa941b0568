#!/usr/bin/env bash
# Installs lcdsim from Git and from its packaged crate, removes the sources, and uses each binary from an empty folder.
set -euo pipefail
cd "$(dirname "$0")/.."

project=$PWD
work=$(mktemp -d)
# Cargo keeps its own copy of a Git source under this name, which is removed with the rest.
clone=lcdsim-install-$$
remove_sources() { rm -rf "${work:?}/$clone" "$work/crate" "${CARGO_HOME:-$HOME/.cargo}"/git/{checkouts,db}/"$clone"-*; }
trap 'remove_sources; rm -rf "$work"' EXIT

# A debug build in target/ reuses the dependencies that the tests built.
install() { cargo install --quiet --locked --debug --target-dir "$project/target" "$@"; }

# A repository of the files as they are now, so that a shallow or exported checkout serves too.
git init --quiet "$work/$clone"
git -C "$work/$clone" --work-tree="$project" add --all
git -C "$work/$clone" -c user.name=lcdsim -c user.email=lcdsim@example.com -c commit.gpgsign=false commit --quiet --message=Install
install --root "$work/from-git" --git "file://$work/$clone" lcdsim

cargo package --quiet --locked --no-verify --allow-dirty --target-dir "$work/crate"
tar -xzf "$work"/crate/package/lcdsim-*.crate -C "$work/crate"
install --root "$work/from-crate" --path "$work"/crate/lcdsim-*/
remove_sources

export LCDSIM_CACHE=$work/cache
for route in from-git from-crate; do
  mkdir "$work/$route/empty"
  cd "$work/$route/empty"
  lcdsim=../bin/lcdsim
  $lcdsim demo --out demo >/dev/null
  $lcdsim export-hdl hdl >/dev/null
  $lcdsim run hdl/lcd_hello.v hdl/lcd_driver.v --for 100ms --expect "Hola Mundo" --out run >/dev/null
  $lcdsim check run/waves.vcd --expect "Hola Mundo" >/dev/null
  echo "Installed $route: demo, run and check pass."
done
