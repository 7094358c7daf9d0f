# Needs Go and, for the Python package's tests, Python 3.10 or later.
PYTHON ?= python3
TOOLS := $(CURDIR)/.tools/bin
VENV := $(CURDIR)/.venv
PEERS := $(CURDIR)/.tools/peers
export PATH := $(TOOLS):$(PATH)

.PHONY: build test test-go test-python race lint generate check-generated fuzz bench tools

build:
	go build -o linkwave ./cmd/linkwave

test: test-go test-python

test-go:
	go test ./...
	go test -tags purego ./ltm/internal/kernel ./ltm

test-python: build $(VENV)/.installed
	cd client/python && LINKWAVE_BIN=$(CURDIR)/linkwave $(VENV)/bin/pytest -q

race:
	go test -race -timeout 30m -run 'Soak|Watch|Thread|Queue' ./server
	go test -race -timeout 30m -run Threads ./ltm

lint: $(TOOLS)/buf $(TOOLS)/golangci-lint $(VENV)/.installed
	golangci-lint run ./...
	buf lint
	buf format --diff --exit-code
	buf breaking --against proto/released.binpb
	$(VENV)/bin/ruff check .
	$(VENV)/bin/ruff format --check .
	cd client/python && $(VENV)/bin/mypy

generate: $(TOOLS)/buf $(TOOLS)/protoc-gen-go $(TOOLS)/protoc-gen-go-grpc $(VENV)/.installed
	buf generate
	$(VENV)/bin/python client/python/scripts/generate.py

check-generated: generate
	git diff --exit-code -- proto client/python/src/linkwave/v1

FUZZ_TIME ?= 5m
fuzz:
	@set -e; for package in $$(grep -rl --include='*_test.go' '^func Fuzz' . | xargs -n1 dirname | sort -u); do \
		for target in $$(go test -list '^Fuzz' $$package | grep '^Fuzz'); do \
			go test -run '^$$' -fuzz "^$$target\$$" -fuzztime $(FUZZ_TIME) $$package; \
		done; \
	done

# make bench SCENARIOS="a.json b.binpb" BENCH_FLAGS="-only loading,peers"
bench: build $(PEERS)/.installed
	go run ./bench -python $(PEERS)/bin/python -binary ./linkwave $(BENCH_FLAGS) $(SCENARIOS)

$(VENV)/.installed: client/python/pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(VENV)/bin/pip install --quiet --disable-pip-version-check --editable './client/python[dev]'
	touch $@

$(PEERS)/.installed: bench/requirements.txt
	$(PYTHON) -m venv $(PEERS)
	$(PEERS)/bin/pip install --quiet --disable-pip-version-check --requirement $<
	touch $@

# Each tool builds with its own dependencies, which go.mod need not share.
tools: $(addprefix $(TOOLS)/,buf golangci-lint grpcurl protoc-gen-go protoc-gen-go-grpc)
$(TOOLS)/buf: MODULE := github.com/bufbuild/buf/cmd/buf@v1.75.0
$(TOOLS)/golangci-lint: MODULE := github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0
$(TOOLS)/grpcurl: MODULE := github.com/fullstorydev/grpcurl/cmd/grpcurl@v1.9.4
$(TOOLS)/protoc-gen-go: MODULE := google.golang.org/protobuf/cmd/protoc-gen-go@v1.36.12
$(TOOLS)/protoc-gen-go-grpc: MODULE := google.golang.org/grpc/cmd/protoc-gen-go-grpc@v1.6.2
$(TOOLS)/%:
	GOBIN=$(TOOLS) go install $(MODULE)
