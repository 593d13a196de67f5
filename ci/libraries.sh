#!/usr/bin/env bash
# Scores six FIT libraries against their baselines, reproduces each known fault without our adapter,
# and checks that docs/scoreboard.md says what was measured.
# With --write it rewrites the baselines and that page instead.
# shellcheck source=ci/lib.sh
source "$(dirname "$0")/lib.sh"

case ${1:-} in
    "") bless=() ;;
    --write) bless=(--bless) ;;
    *) echo "usage: $0 [--write]" >&2 && exit 2 ;;
esac
command -v python3 > /dev/null || skip "python3 is not installed"
need_node

adapters=$ROOT/spec-tests/adapters
out=$WORK/libraries
rm -rf "$out"
"$FITCONFORM" export "$out/corpus" 2> /dev/null

reproduce() (
    folder=$adapters/$1
    cd "$out/corpus"
    if [ -f "$folder/reproduce.py" ]; then
        "$adapters/target/venv/bin/python" "$folder/reproduce.py"
    elif [ -f "$folder/reproduce.js" ]; then
        node "$folder/reproduce.js"
    else
        "$adapters/target/debug/$1-reproduce"
    fi
)

reports=()
for library in fitdecode fitparse fit-tool fit-file-parser rustyfit fitparser; do
    adapter=$("$adapters/install" "$library")
    reports+=("$out/$library.json")
    "$FITCONFORM" run --baseline "$adapters/$library/baseline.txt" ${bless[@]+"${bless[@]}"} \
        --timeout 60 --format json -- "$adapter" > "$out/$library.json"
    reproduce "$library"
done

python3 ci/libraries_report.py "$@" "${reports[@]}"
