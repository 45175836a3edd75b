# shellcheck shell=bash
# How a private copy of apt reaches Debian: the way that this machine's own does.

SUITE=bookworm

# Prints $MIRROR if that is set, or else the first source of the suite that apt knows.
mirror() {
    local uri=${MIRROR-}
    if [ -z "$uri" ]; then
        # shellcheck disable=SC2016 # apt expands it
        uri=$(apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' "Codename: $SUITE" |
            sed -n 1p)
    fi
    if [ -z "$uri" ]; then
        say "apt knows no source of Debian $SUITE: run apt-get update, or set MIRROR to its URL"
        return 1
    fi
    printf '%s\n' "$uri"
}

# Prints apt's settings for proxies and dates.
mirror_settings() {
    apt-config dump | grep -iE '^Acquire::(https?::Proxy|Check-)' || true
    echo 'Acquire::Languages "none";'
}
