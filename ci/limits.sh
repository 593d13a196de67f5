#!/usr/bin/env bash
# Huge and hostile inputs, under a cap on memory and time.
# With --all it tries every costly shape of the largest fitness·json file, which takes minutes.
# shellcheck source=ci/lib.sh
source "$(dirname "$0")/lib.sh"
[ "$(uname)" = Linux ] || skip "it needs Linux's limits and devices"
need_program /usr/bin/time time
need_python
"$PYTHON" ci/limits.py "$@"
