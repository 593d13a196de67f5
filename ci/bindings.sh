#!/usr/bin/env bash
# The wheel, the npm package and the page, as a release would build them but unoptimized, and the
# release's workflow.
set -euo pipefail
cd "$(dirname "$0")/release"

bash version.sh
bash workflows.sh
bash try.sh
