#!/usr/bin/env bash
# Installs the wheel in the given folder as a student would, on a machine with a C++ compiler and no Rust or Verilator.
set -euo pipefail
project=$(realpath "$(dirname "$0")/..")
wheels=$(realpath "$1")

for tool in cargo verilator; do
  if command -v "$tool"; then
    echo "This check is for a machine with no $tool." >&2
    exit 2
  fi
done
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
export HOME=$work

python3 -m venv venv
SECONDS=0
venv/bin/pip install --quiet --disable-pip-version-check "$wheels"/lcdsim-*.whl
installed=$SECONDS
venv/bin/lcdsim run "$project/examples/03-hola-mundo" --expect "Hola Mundo" >printed
echo "The wheel installed in $installed s, and gave its first verdict after $SECONDS s: $(sed -n 1p printed)"
venv/bin/lcdsim demo >/dev/null
status=0
venv/bin/lcdsim run "$project/examples/07-broken-driver" >printed || status=$?
[ "$status" -eq 1 ]
grep -q write-while-busy printed
