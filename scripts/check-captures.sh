#!/usr/bin/env bash
# Checks that logic-analyser captures of real modules end with the screens that their firmware writes.
# They are the files in display/hd44780/ of sigrokproject/sigrok-dumps, and are not part of this repository.
set -euo pipefail

if [ $# -ne 2 ]; then
    echo "usage: $0 LCDSIM CAPTURES_FOLDER" >&2
    exit 2
fi
lcdsim=$1
captures=$2
out=$(mktemp -d)
trap 'rm -rf "$out"' EXIT
failures=0

# capture NAME STATUS CONDITION [FLAG...]: CONDITION is Python, over the members of report.json and the text of waves.vcd.
capture() {
    local name=$1 wanted=$2 condition=$3 status=0
    shift 3
    "$lcdsim" check "$captures/hd44780-$name.sr" --out "$out" "$@" >"$out/printed" 2>&1 || status=$?
    if [ "$status" -eq "$wanted" ] && python3 - "$out" "$condition" <<'PYTHON'
import json
import sys
from pathlib import Path

report = json.loads(Path(sys.argv[1], "report.json").read_bytes())
report["waves"] = Path(sys.argv[1], "waves.vcd").read_text(encoding="utf-8")
report["rules"] = {finding["rule"]: finding for finding in report["findings"]}
report["rows"] = [row.rstrip() for row in report["screen"]]
sys.exit(not eval(sys.argv[2], report))
PYTHON
    then
        echo "ok    $name"
    else
        cat "$out/printed"
        echo "FAIL  $name: wanted status $wanted and $condition"
        failures=$((failures + 1))
    fi
}

coarse='rules["coarse-sampling"]["severity"] == "note"'
capture blink 0 "$coarse and rows == ['hello, world!', ''] and 'blink' in waves.split('Control:')[-1].split()[0]"
capture scroll 0 "$coarse and rows == ['d!', ''] and bytes(ddram[:13]) == b'hello, world!'"
capture customcharacter 0 "$coarse and bytes(ddram[:14]) == b'I \\0 Arduino! \\1' and ddram[44] == 3"
capture test_204 0 "$coarse and ac == 0 and len(ddram) == 80 and 32 not in ddram" --size 20x4
# While its microcontroller is in reset, E drifts high and RS then moves. At 50 MHz that is certain, and the only error.
capture reset-init-hello 1 "rows[0] == 'Hello LCD' and '0x28' in rules['address-out-of-range']['message'] and [
    (it['rule'], it['count']) for it in findings if it['severity'] == 'error'] == [('address-setup', 1)]"

[ "$failures" -eq 0 ]
