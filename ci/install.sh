#!/usr/bin/env bash
# Installs the committed tree from a git URL and from its packaged crates, uses each binary in an
# empty folder, and builds outside crates against both: one on the library `fitconform`, and one
# that was written for the first release.
FITCONFORM=unused
# shellcheck source=ci/lib.sh
source "$(dirname "$0")/lib.sh"

out=$(mktemp -d)
trap 'rm -rf "$out"' EXIT
# Unoptimized, and beside the tests' build, whose dependencies it shares.
export CARGO_TARGET_DIR=$ROOT/target CARGO_INCREMENTAL=0
install=(cargo install --quiet --debug --bin fitconform)

use() (
    cd "$(mktemp -d -p "$out")"
    PATH=$1/bin:$PATH
    fitconform generate fit-activity --seed 1 -o ride.fit
    fitconform convert ride.fit --to fitness-json -o ride.json 2> /dev/null
    fitconform dot simulate -o trace.jsonl
    fitconform check --quiet .
    fitconform run --quiet --only fit.read -- fitconform adapter
    # The client only looks for the backends, so the run itself has nothing to judge.
    # shellcheck disable=SC2016
    fitconform dot run -- sh -c 'ls "${PYTHONPATH%%:*}" > backends' 2> /dev/null || [ $? = 2 ]
    grep -q noble backends && grep -q bleak backends
)

# five_tasks FOLDER ARGUMENT...: runs a crate whose one dependency `cargo add` gives it.
five_tasks() (
    cp -r ci/five-tasks "$1"
    cp Cargo.lock "$1"
    cd "$1" && shift
    cargo add --quiet fitconform "$@"
    cargo run --quiet
)

git clone --quiet "$ROOT" "$out/clone"
"${install[@]}" --locked --root "$out/from-git" --git "file://$out/clone" fitconform
use "$out/from-git"
five_tasks "$out/five-tasks" --git "file://$out/clone"

(cd "$out/clone" && cargo package --quiet --workspace --locked --no-verify --target-dir "$out/target")
# Cargo finds this above each crate, and takes the packages for the published ones.
mkdir -p "$out/crates/.cargo"
echo '[patch.crates-io]' > "$out/crates/.cargo/config.toml"
for crate in "$out"/target/package/*.crate; do
    tar -xzf "$crate" -C "$out/crates"
    folder=$(basename "$crate" .crate)
    [ -s "$out/crates/$folder/LICENSE-MIT" ]
    [ "${folder%-*}" = fitconform ] ||
        echo "${folder%-*} = { path = '$folder' }" >> "$out/crates/.cargo/config.toml"
done
rm -rf "$out/clone"
(cd "$out"/crates/fitconform-[0-9]* && "${install[@]}" --root "$out/from-crates" --path .)
use "$out/from-crates"
five_tasks "$out/crates/five-tasks" --path "$out"/crates/fitconform-[0-9]* \
    --no-default-features --features generators,runner

cp -r ci/outside "$out/crates/outside"
cp Cargo.lock "$out/crates/outside"
cd "$out/crates/outside" && cargo test --quiet
