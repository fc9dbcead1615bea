FROM rust:1.95-slim-bookworm AS build
RUN apt-get update && apt-get install -y --no-install-recommends unixodbc-dev
WORKDIR /source
COPY . .
RUN cargo build --release --locked --features odbc

FROM debian:bookworm-slim
# Add your ERP's ODBC driver in an image built FROM this one.
RUN apt-get update \
    && apt-get install -y --no-install-recommends ca-certificates libodbc2 odbcinst \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 10001 --no-create-home --shell /usr/sbin/nologin anteroom \
    && install -d -o anteroom -g anteroom -m 700 /var/lib/anteroom/data
COPY --from=build /source/target/release/anteroom /usr/local/bin/anteroom

USER 10001
# The default database.url is data/anteroom.db, below this folder.
WORKDIR /var/lib/anteroom
VOLUME /var/lib/anteroom/data
ENV ANTEROOM_SERVER__LISTEN=0.0.0.0:8080
EXPOSE 8080
HEALTHCHECK --interval=10s --timeout=6s CMD ["anteroom", "ready"]
ENTRYPOINT ["anteroom"]
CMD ["serve"]
