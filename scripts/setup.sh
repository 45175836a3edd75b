# shellcheck shell=bash
# What the project's scripts share: installing packages, building, and fetching example data.
# Source it from the top of the checkout.

BUILD_PACKAGES=(
    gcc libc6-dev meson ninja-build pkgconf protobuf-c-compiler
    libarchive-dev libbz2-dev libevent-dev libexpat1-dev libfftw3-dev libinih-dev libisal-dev
    libjansson-dev liblzma-dev libnghttp2-dev libprotobuf-c-dev libsqlite3-dev libssl-dev
    libxxhash-dev libzstd-dev
)

say() {
    printf '%s\n' "$*" >&2
}

as_root() {
    if [ "$(id -u)" -eq 0 ]; then
        "$@"
    elif command -v sudo >/dev/null; then
        sudo "$@"
    else
        say "This needs root or sudo: $*"
        return 1
    fi
}

# in_turn COMMAND...: runs a command that calls apt-get, again and again while another program holds
# one of apt's locks, for up to $APT_WAIT seconds. apt's own DPkg::Lock::Timeout would not wait for
# the lock on its lists, or for the one on its downloads.
in_turn() {
    local limit=${APT_WAIT-600} start=$SECONDS announced='' errors status lock
    while true; do
        status=0
        { errors=$(LC_ALL=C "$@" 2>&1 >&3 3>&-) || status=$?; } 3>&1
        if [ $status -eq 0 ] || [[ ! $errors =~ Could\ not\ get\ lock\ ([^[:cntrl:]]*) ]]; then
            break
        fi
        lock=${BASH_REMATCH[1]}
        if [ $((SECONDS - start)) -ge "$limit" ]; then
            errors+=$'\n'"Gave up on apt's lock after $limit s. APT_WAIT sets that limit."
            break
        fi
        if [ "$lock" != "$announced" ]; then
            say "Waiting up to $limit s for apt's lock $lock"
            announced=$lock
        fi
        sleep 1
    done
    if [ -n "$errors" ]; then
        say "$errors"
    fi
    return $status
}

# install_packages [PACKAGE]...: installs those, and the build's own, where they are missing.
install_packages() {
    local package missing=()
    if ! command -v dpkg-query >/dev/null; then
        say "This is not Debian. Going on, as if it had: ${BUILD_PACKAGES[*]} $*"
        return
    fi
    for package in "${BUILD_PACKAGES[@]}" "$@"; do
        if [[ $(dpkg-query -W -f '${db:Status-Abbrev}' "$package" 2>/dev/null) != ?i* ]]; then
            missing+=("$package")
        fi
    done
    if [ ${#missing[@]} -gt 0 ]; then
        say "Installing ${missing[*]}"
        in_turn as_root apt-get -qq update
        in_turn as_root env DEBIAN_FRONTEND=noninteractive \
            apt-get -qq install --no-install-recommends "${missing[@]}" >/dev/null
    fi
}

# build FOLDER [MESON OPTION]...: quiet unless it fails. It builds BUILD_TARGETS, or else all.
BUILD_TARGETS=()
build() {
    local folder=$1 log
    shift
    say "Building in $folder/"
    if ! log=$(
        exec 2>&1
        if [ ! -e "$folder/build.ninja" ]; then
            meson setup "$folder" "$@" || exit
        elif [ $# -gt 0 ]; then
            meson configure "$folder" "$@" || exit
        fi
        ninja -C "$folder" "${BUILD_TARGETS[@]}"
    ); then
        say "$log"
        return 1
    fi
}

# source_of COMMIT: unpacks a commit of this repository, once, and prints the folder that has it.
source_of() {
    local commit scratch
    if ! commit=$(git rev-parse --verify --quiet "$1^{commit}"); then
        say "This needs commit $1, which is not here. A shallow clone gets it with" \
            "'git fetch --unshallow', and a source archive has no history at all."
        return 1
    fi
    if [ ! -d "build-commits/$commit" ]; then
        mkdir -p build-commits && scratch=$(mktemp -d build-commits/new.XXXXXX) || return
        git archive "$commit" | tar -x -C "$scratch" || return
        mv -T "$scratch" "build-commits/$commit" || return
    fi
    printf '%s\n' "$PWD/build-commits/$commit"
}

# build_commit COMMIT: builds it with its tests in build/ of its source folder, which it prints.
build_commit() {
    local source
    source=$(source_of "$1") || return
    (cd "$source" && build "$source/build" -Dtests=true) || return
    printf '%s\n' "$source"
}

# unpack FOLDER PACKAGE...: puts the files of Debian packages in FOLDER, without installing them.
unpack() {
    local folder=$1 package
    shift
    local download=(env -C "$folder" apt-get -qq -o APT::Sandbox::User=root download "$@")
    if ! "${download[@]}" 2>/dev/null; then
        in_turn as_root apt-get -qq update
        "${download[@]}"
    fi
    for package in "$folder"/*.deb; do
        dpkg-deb -x "$package" "$folder"
        rm "$package"
    done
}

# fetch_example PACKAGE FILE: puts a file of a Debian package in data/. The package is unpacked
# rather than installed, because slim images drop the folder that holds such files.
fetch_example() {
    local package=$1 file=$2 scratch
    if [ -s "data/$file" ]; then
        return
    fi
    say "Fetching $file from Debian's $package"
    mkdir -p data
    scratch=$(mktemp -d data/fetch.XXXXXX)
    unpack "$scratch" "$package"
    mv "$(find "$scratch" -type f -name "$file" -print -quit)" "data/$file"
    rm -r "$scratch"
}

# fetch_examples PACKAGE PATTERN FOLDER: the same for all its files whose paths match, into data/FOLDER.
fetch_examples() {
    local package=$1 pattern=$2 folder=$3 scratch
    if [ -d "data/$folder" ]; then
        return
    fi
    say "Fetching $folder from Debian's $package"
    mkdir -p data
    scratch=$(mktemp -d data/fetch.XXXXXX)
    unpack "$scratch" "$package"
    mkdir "$scratch/$folder"
    find "$scratch/usr" -type f -path "$pattern" -exec mv -t "$scratch/$folder" {} +
    mv "$scratch/$folder" data/
    rm -r "$scratch"
}
