# docker build -t rolereach .
# docker run --rm -v "$PWD:/policies:ro" rolereach check fixtures/clinic.policy
FROM golang:1.26-bookworm AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG VERSION=devel
RUN make build VERSION="$VERSION"

FROM debian:bookworm-slim
RUN apt-get update \
    && apt-get install -y --no-install-recommends z3 \
    && rm -rf /var/lib/apt/lists/*
COPY --from=build /src/rolereach /usr/local/bin/rolereach
USER nobody
WORKDIR /policies
ENTRYPOINT ["rolereach"]
CMD ["--help"]
