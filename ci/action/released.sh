# How a release names its binaries, and how the Action fetches one. Source it.
# shellcheck shell=bash

# The archive for this machine, such as fitconform-linux-x86_64.tar.gz.
archive_name() {
    local system
    case $(uname -s) in
        Linux) system=linux ;;
        Darwin) system=macos ;;
        *) system=windows ;;
    esac
    echo "fitconform-$system-$(uname -m | sed s/arm64/aarch64/).tar.gz"
}

# fetch_released FOLDER: unpacks the binary of the tag that the workflow named, and prints its path.
# It fails for a branch or a commit, whose code no release is known to match.
fetch_released() {
    [[ ${ACTION_REF:-} == v[0-9]* && -n ${ACTION_REPOSITORY:-} ]] || return 1
    local url=$GITHUB_SERVER_URL/$ACTION_REPOSITORY/releases/download/$ACTION_REF
    curl --fail --silent --location --retry 2 "$url/$(archive_name)" | (cd "$1" && tar -xzf - 2> /dev/null) &&
        "$1/fitconform" --version > /dev/null && echo "$1/fitconform"
}
