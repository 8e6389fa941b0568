#!/bin/sh
# Lints and type-checks the script of report.html. It needs Node.js 20.19 or later, and installs its tools under target/.
set -eu

root=$(cd "$(dirname "$0")/.." && pwd)
script=$root/src/report/html/script
work=$root/target/lint-page

if ! command -v npm >/dev/null; then
    echo "lint-page: npm is missing; install Node.js 20.19 or later" >&2
    exit 2
fi

# The checks run on a copy, so that node_modules stays out of the sources.
mkdir -p "$work"
cd "$work"
rm -f ./*.js
cp "$script"/*.js "$script"/*.json .
if ! cmp -s package-lock.json node_modules/installed-lock.json; then
    npm ci --ignore-scripts --no-audit --no-fund
    cp package-lock.json node_modules/installed-lock.json
fi
node_modules/.bin/eslint --max-warnings 0 .
node_modules/.bin/tsc --project tsconfig.json
