#!/usr/bin/env bash
# The GitHub Action: fetches or builds fitconform, runs `check` or `run`, and writes the job summary.
set -euo pipefail
# shellcheck source=ci/action/released.sh
source "$GITHUB_ACTION_PATH/released.sh"

# GitHub drops a summary of more than 1 MiB.
SUMMARY_BYTES=1000000

fail() {
    echo "::error::$1"
    exit 2
}

# Adds an input to `words`: one line is split at spaces, and of several lines each is a word.
add() {
    local text=${1%$'\n'} word
    [[ $text == *$'\n'* ]] || text=${text//[[:blank:]]/$'\n'}
    while IFS= read -r word; do
        [ -z "$word" ] || words+=("$word")
    done <<< "$text"
}

case ${INPUT_CHECK:+check}${INPUT_RUN:+run} in
    check) words=(check) ;;
    run) words=(run) ;;
    *) fail "give either the input check or the input run" ;;
esac

scratch=$(mktemp -d "$RUNNER_TEMP/fitconform.XXXXXX")
if [ -z "$INPUT_BINARY" ] && ! INPUT_BINARY=$(fetch_released "$scratch"); then
    command -v cargo > /dev/null || fail "install Rust in an earlier step, or give the input binary"
    root=$(cd "$GITHUB_ACTION_PATH/../.." && pwd)
    (cd "$root" && cargo build --quiet --release --locked --target-dir target -p fitconform)
    INPUT_BINARY=$root/target/release/fitconform
fi
[ -x "$INPUT_BINARY" ] || fail "the input binary is not a program"
mkdir "$scratch/bin"
fitconform=$scratch/bin/fitconform
cp "$INPUT_BINARY" "$fitconform"
echo "$scratch/bin" >> "$GITHUB_PATH"

report=$scratch/report.json
add "$INPUT_OPTIONS"
words+=(--format json --output "$report" --)
add "$INPUT_CHECK$INPUT_RUN"
cd -- "${INPUT_DIRECTORY:-.}"

# File names and an adapter's messages reach the log, where they must not act as workflow commands.
token=$(od -An -N16 -tx1 /dev/urandom | tr -d ' \n')
echo "::stop-commands::$token"
status=0
"$fitconform" "${words[@]}" 2>&1 || status=$?
echo "::$token::"

case $status in
    0) verdict="passed" ;;
    1) verdict="failed" ;;
    *) verdict="could not do its job" ;;
esac
printf '**fitconform %s %s.** The log has the details.\n\n' "${words[0]}" "$verdict" \
    >> "$GITHUB_STEP_SUMMARY"
if [ -s "$report" ]; then
    echo "report=$report" >> "$GITHUB_OUTPUT"
    # Its status would repeat the verdict, but without the baseline.
    "$fitconform" report --format markdown "$report" > "$scratch/summary.md" || true
    head -c "$SUMMARY_BYTES" "$scratch/summary.md" >> "$GITHUB_STEP_SUMMARY"
fi
exit "$status"
