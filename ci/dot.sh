#!/usr/bin/env bash
# Holds DOT against what we did not write: Wireshark's tools, real bleak, a real noble client,
# Bumble's capture and the recordings of real sensors.
# shellcheck source=ci/lib.sh
source "$(dirname "$0")/lib.sh"
need_program tshark tshark
need_python
need_node

out=$WORK/dot
rm -rf "$out/run" && mkdir -p "$out/run"
npm_install spec-tests/dot/clients
# The backend uses bleak's internals, so each major version that the docs name is run.
for version in 1.1.1 2.1.1; do
    [ -d "$out/bleak-$version" ] || "$PYTHON" -m pip install --quiet --disable-pip-version-check \
        --no-deps --target "$out/bleak-$version" "bleak==$version"
done

node spec-tests/dot/clients/xsens-dot-reproduce.js
"$PYTHON" ci/dot_captures.py "$out/run"
"$PYTHON" ci/dot_clients.py "$out/run" "$out"/bleak-*

need_shared
"$PYTHON" ci/dot_recordings.py "$out/run"
