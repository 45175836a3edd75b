# tests/install/clean-root runs these steps without a container engine, and knows only the
# instructions that are used here.
FROM debian:12-slim AS build
WORKDIR /src
COPY scripts/setup.sh scripts/
RUN bash -ec 'source scripts/setup.sh; install_packages build-essential debhelper'
COPY . .
RUN scripts/build-deb

FROM debian:12-slim
COPY --from=build /src/build-deb/*.deb /tmp/
# The user's number is fixed, so that a volume outlives its image.
RUN groupadd --gid 7654 jumble \
    && useradd --uid 7654 --gid jumble --home-dir /var/lib/jumble --shell /usr/sbin/nologin jumble \
    && apt-get -qq update \
    && DEBIAN_FRONTEND=noninteractive apt-get -qq install --no-install-recommends /tmp/*.deb \
    && rm -r /tmp/*.deb /var/lib/apt/lists/*
USER 7654:7654
WORKDIR /var/lib/jumble
VOLUME /var/lib/jumble
# TCP beyond loopback needs a certificate and tokens, so the default is a socket in the volume.
ENV JUMBLE_SERVER=unix:/var/lib/jumble/jumble.sock
HEALTHCHECK CMD ["jumble", "status", "--timeout", "10"]
ENTRYPOINT ["jumbled", "--db", "/var/lib/jumble/jumble.db", "--listen", "unix:/var/lib/jumble/jumble.sock"]
