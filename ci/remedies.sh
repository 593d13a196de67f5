#!/usr/bin/env bash
# Repairs, redacts and converts the smaller real files. `ci/remedies.sh all` takes every file, and
# prints the first table of docs/repair.md. `ci/remedies.sh time` prints the second.
# shellcheck source=ci/lib.sh
source "$(dirname "$0")/lib.sh"
need_python
if [ "${1:-}" = time ]; then exec "$PYTHON" ci/remedy_times.py; fi
need_shared
if [ "${1:-}" = all ]; then
    "$PYTHON" ci/remedies.py
    "$PYTHON" ci/damage.py --first-seed 2000 --seeds 10 --largest-for-peer 300000
else
    "$PYTHON" ci/remedies.py 60000
    "$PYTHON" ci/damage.py --largest 60000 --largest-for-peer 30000
fi
