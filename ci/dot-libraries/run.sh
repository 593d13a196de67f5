#!/usr/bin/env bash
# On demand: the clients of ci/dot.sh on every minor version of bleak, and clients of SimpleBLE,
# btleplug and the first noble. It takes about ten minutes on two cores.
# shellcheck source=ci/lib.sh
source "$(dirname "$0")/../lib.sh"
need_program dbus-daemon dbus-daemon
need_program pkg-config pkg-config
pkg-config --exists dbus-1 || apt-get install -qq -y --no-install-recommends libdbus-1-dev
need_python
need_node

out=$WORK/dot/libraries
for library in bleak-{0.14.3,0.15.1,0.16.0,0.17.0,0.18.1,0.19.5,0.20.2,0.21.1,0.22.3,1.1.1,2.1.1} \
    simplepyble-1.2.0; do
    [ -d "$out/$library" ] || "$PYTHON" -m pip install --quiet --disable-pip-version-check \
        --target "$out/$library" "${library%-*}==${library##*-}"
done
[ -d "$out/noble" ] ||
    npm install --silent --no-audit --no-fund --ignore-scripts --prefix "$out/noble" noble@1.9.1

crate=(--manifest-path ci/dot-libraries/btleplug/Cargo.toml)
cargo fmt --check "${crate[@]}"
cargo build --quiet --locked "${crate[@]}" --target-dir "$WORK/dot/btleplug"
PYTHONPATH=ci "$PYTHON" ci/dot-libraries/matrix.py "$out" "$WORK/dot/btleplug/debug/btleplug-client"
