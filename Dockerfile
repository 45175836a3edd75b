FROM debian:12-slim AS build
WORKDIR /src
COPY scripts/setup.sh scripts/
RUN bash -ec 'source scripts/setup.sh; install_packages'
COPY . .
RUN bash -ec 'source scripts/setup.sh; build build'

FROM debian:12-slim
RUN apt-get -qq update \
    && apt-get -qq install --no-install-recommends libevent-core-2.1-7 libevent-extra-2.1-7 \
        libevent-pthreads-2.1-7 libfftw3-double3 libinih1 libisal2 libjansson4 liblzma5 \
        libnghttp2-14 libprotobuf-c1 libsqlite3-0 libssl3 libxxhash0 libzstd1 \
    && rm -r /var/lib/apt/lists/* \
    && useradd --system --create-home --home-dir /var/lib/jumble jumble
COPY --from=build /src/build/jumble /src/build/jumbled /usr/local/bin/
USER jumble
VOLUME /var/lib/jumble
# TCP beyond loopback needs a certificate and tokens, so the default is a socket in the volume.
ENV JUMBLE_SERVER=unix:/var/lib/jumble/jumble.sock
HEALTHCHECK CMD ["jumble", "status"]
ENTRYPOINT ["jumbled", "--db", "/var/lib/jumble/jumble.db", "--listen", "unix:/var/lib/jumble/jumble.sock"]
