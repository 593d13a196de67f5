#!/usr/bin/env bash
# Checks the workflow files with actionlint.
# shellcheck source=ci/release/lib.sh
source "$(dirname "$0")/lib.sh"

PATH=$PATH:$WORK/actionlint/bin
if ! command -v actionlint > /dev/null; then
    command -v micromamba > /dev/null || skip "it needs actionlint or micromamba"
    micromamba create --yes --quiet --prefix "$WORK/actionlint" --channel conda-forge actionlint
fi
actionlint .github/workflows/*.yml
