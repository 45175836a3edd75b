# shellcheck shell=bash
# The outside programs that the examples, the pipeline and the proxy are tested with.
# Source it after setup.sh.

# Debian's snakemake depends, through smart_open, on 700 MB of cloud libraries that the pipeline
# never uses. So those two are unpacked into data/snakemake, and only what they load is installed.
install_snakemake() {
    local scratch
    install_packages python3-{appdirs,configargparse,connection-pool,datrie,humanfriendly,jinja2} \
        python3-{pkg-resources,psutil,ratelimiter,requests,retry,stopit,tabulate,throttler} \
        python3-{pulp,toposort,wrapt,yaml}
    if [ ! -d data/snakemake ]; then
        say "Unpacking Debian's snakemake"
        mkdir -p data
        scratch=$(mktemp -d data/fetch.XXXXXX)
        unpack "$scratch" snakemake python3-smart-open
        /usr/bin/python3 -m compileall -qq "$scratch/usr/lib/python3/dist-packages"
        mv -T "$scratch/usr/lib/python3/dist-packages" data/snakemake
        rm -r "$scratch"
    fi
}

# Node from elsewhere than Debian brings its own npm, and conflicts with Debian's.
install_node_example() {
    if ! command -v npm >/dev/null; then
        install_packages nodejs npm
    fi
    if [ ! examples/node/node_modules/.package-lock.json -nt examples/node/package-lock.json ]; then
        say "Installing the Node example's libraries"
        npm ci --prefix examples/node --ignore-scripts --no-audit --no-fund >/dev/null
    fi
}

# Debian's examples of annotated formats, which are compared with Biopython. Many share a name, and
# only their content tells their format, so the packages are kept whole.
fetch_annotated() {
    local scratch
    if [ ! -d data/annotated ]; then
        say "Fetching Debian's cct-examples, emboss-test and python-biopython-doc"
        mkdir -p data
        scratch=$(mktemp -d data/fetch.XXXXXX)
        unpack "$scratch" cct-examples emboss-test python-biopython-doc
        mv -T "$scratch/usr/share" data/annotated
        rm -r "$scratch"
    fi
}
