#!/usr/bin/env bash
# Runs fuzz targets from seeds that it makes of the corpus: ci/fuzz.sh [SECONDS [TARGET...]]
# shellcheck source=ci/lib.sh
source "$(dirname "$0")/lib.sh"
need_program c++ g++

seconds=${1:-4}
export PATH=$WORK/tools/bin:$PATH
[ -x "$WORK/tools/bin/cargo-fuzz" ] ||
    cargo install --quiet --debug --locked --root "$WORK/tools" cargo-fuzz@0.13.2
if [ $# -gt 1 ]; then targets=("${@:2}"); else mapfile -t targets < <(cargo fuzz list); fi
# Every seed is tried before any fuzzing, and the later editions have too many for a brief run.
if [ $# -gt 0 ]; then fuzz/seed "$FITCONFORM"; else fuzz/seed "$FITCONFORM" --edition 1; fi

options=(--sanitizer none --codegen-units 16)
# For a brief run, the build is most of the time.
[ $# -gt 0 ] || options+=(--dev)
cargo fuzz build "${options[@]}" 2> "$WORK/fuzz.log" || { cat "$WORK/fuzz.log" && exit 1; }
for target in "${targets[@]}"; do
    flags=(-max_total_time="$seconds" -timeout=25 -max_len=8192)
    [ $# -gt 0 ] || flags+=(-seed=1)
    [ ! -f "fuzz/dictionaries/$target.dict" ] || flags+=(-dict="fuzz/dictionaries/$target.dict")
    log=$WORK/fuzz-$target.log
    cargo fuzz run "${options[@]}" "$target" -- "${flags[@]}" > "$log" 2>&1 ||
        { tail -n 60 "$log" && exit 1; }
    echo "$target: $(grep '^Done' "$log")"
done

[ $# -gt 0 ] || cargo test --quiet --workspace --test hunt -- --ignored
