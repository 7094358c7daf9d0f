# Untested. From the project's root:
#     docker build -f deploy/Dockerfile -t linkwave .
#     docker run -e LINKWAVE_TOKENS -p 127.0.0.1:50051:50051 linkwave

FROM golang:1.26 AS build
WORKDIR /source
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG VERSION=""
RUN CGO_ENABLED=0 go build -trimpath -ldflags "-X main.release=${VERSION}" -o /linkwave ./cmd/linkwave

FROM scratch
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /linkwave /linkwave
USER 65532:65532
# This is beyond loopback, so the server starts only with tokens, a client
# authority or LINKWAVE_ALLOW_UNAUTHENTICATED=true.
ENV LINKWAVE_LISTEN=:50051
EXPOSE 50051
ENTRYPOINT ["/linkwave"]
CMD ["serve"]
