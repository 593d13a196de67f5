#!/usr/bin/env bash
# Mangles the real files as transfers do, and damages them as devices do. Each must get its own cause.
# shellcheck source=ci/lib.sh
source "$(dirname "$0")/lib.sh"
need_shared
need_python
"$PYTHON" ci/mangled.py
