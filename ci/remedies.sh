#!/usr/bin/env bash
# Repairs, redacts and converts the smaller real files. `ci/remedies.sh all` takes every file, and
# prints the table of docs/repair.md.
# shellcheck source=ci/lib.sh
source "$(dirname "$0")/lib.sh"
need_shared
need_python
if [ "${1:-}" = all ]; then
    "$PYTHON" ci/remedies.py
    "$PYTHON" ci/damage.py 3 130000
else
    "$PYTHON" ci/remedies.py 60000
    "$PYTHON" ci/damage.py 1 60000
fi
