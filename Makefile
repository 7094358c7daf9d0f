# Needs Go and, for the Python package's tests, Python 3.10 or later.
PYTHON ?= python3
TOOLS := $(CURDIR)/.tools/bin
VENV := $(CURDIR)/.venv
PEERS := $(CURDIR)/.tools/peers
TORCH := $(CURDIR)/.tools/torch
REPORTS := .tools/reports
WORKLOADS := $(CURDIR)/.tools/workloads
RELEASE := b1e7fc0
export PATH := $(TOOLS):$(PATH)

.PHONY: build dist check-install prepare test test-go test-python test-torch workloads cases compatibility has-history race lint generate check-generated fuzz bench streets bench-big-city tools

build:
	go build -o linkwave ./cmd/linkwave

# A wheel and an archive for each platform, or for some: make dist PLATFORMS=linux/arm64
dist: $(VENV)/.installed
	$(VENV)/bin/python client/python/scripts/dist.py $(PLATFORMS)

check-install: $(VENV)/.installed
	$(VENV)/bin/python client/python/scripts/check_install.py

# All that the checks install or make first. Its parts can be made at once.
prepare: tools workloads $(VENV)/.installed

test: test-go test-python
	@$(PYTHON) .ci/skipped.py $(SKIPS) $(REPORTS)/*.xml

GO_TEST = gotestsum --hide-summary skipped --format-hide-empty-pkg --junitfile $(REPORTS)/$(1).xml --
test-go: $(TOOLS)/gotestsum workloads
	@mkdir -p $(REPORTS)
	$(if $(wildcard ../shared),LINKWAVE_WORKLOADS=$(WORKLOADS)) $(call GO_TEST,go) -timeout 30m ./...
	$(call GO_TEST,purego) -tags purego ./ltm/...

test-python: build $(VENV)/.installed
	cd client/python && LINKWAVE_BIN=$(CURDIR)/linkwave $(VENV)/bin/pytest -q --junitxml $(CURDIR)/$(REPORTS)/python.xml

# PyTorch takes gigabytes, so it has an environment of its own.
test-torch: build $(TORCH)/.installed
	cd client/python && LINKWAVE_BIN=$(CURDIR)/linkwave $(TORCH)/bin/pytest -q -m torch tests/test_derivatives.py

workloads:
	$(if $(wildcard ../shared),../shared/workloads/make $(WORKLOADS))

CHECK := ../shared/tools/check-cases
cases: build workloads
	$(CHECK) ../shared/cases ./linkwave run {} --json
	$(CHECK) ../shared/cases/minor-turns ./linkwave run {} --json
	$(CHECK) $(WORKLOADS) ./linkwave run {} --json --minor-turn-share 0
	../shared/workloads/make $(WORKLOADS) minor-turns
	$(CHECK) $(WORKLOADS) ./linkwave run {} --json

compatibility: build .tools/release/$(RELEASE) $(TOOLS)/apidiff $(TOOLS)/buf $(VENV)/.installed
	PATH="$(VENV)/bin:$$PATH" go test -count 1 -timeout 30m -tags compatibility ./compatibility

has-history:
	@git cat-file -e $(RELEASE)^{commit}

.tools/release/$(RELEASE): | has-history
	rm -rf $(@D) && mkdir -p $(@D)
	git archive $(RELEASE) | tar -x -C $(@D)
	cd $(@D) && go build -o linkwave ./cmd/linkwave
	touch $@

race:
	go test -race -short -timeout 30m ./client ./cmd/internal/host ./server/internal/admission ./server/internal/routing
	go test -race -timeout 30m -run 'Soak|Watch|Thread|Queue|Upload|ItsTurn|Tenant' ./server ./ltm/...

lint: $(TOOLS)/buf $(TOOLS)/golangci-lint $(VENV)/.installed
	golangci-lint run ./...
	buf lint
	buf format --diff --exit-code
	buf breaking --against proto/released.binpb
	$(VENV)/bin/ruff check .
	$(VENV)/bin/ruff format --check .
	cd client/python && $(VENV)/bin/mypy
	$(VENV)/bin/mypy --strict .ci/skipped.py compatibility/python_names.py

generate: $(TOOLS)/buf $(TOOLS)/protoc-gen-go $(TOOLS)/protoc-gen-go-grpc $(VENV)/.installed
	buf generate
	$(VENV)/bin/python client/python/scripts/generate.py

check-generated: generate
	git diff --exit-code -- proto client/python/src/linkwave/v1

FUZZ_TIME ?= 5m
fuzz:
	@set -e; for package in $$(grep -rl --include='*_test.go' --exclude-dir=.tools --exclude-dir=.venv '^func Fuzz' . | xargs -n1 dirname | sort -u); do \
		for target in $$(go test -list '^Fuzz' $$package | grep '^Fuzz'); do \
			go test -run '^$$' -fuzz "^$$target\$$" -fuzztime $(FUZZ_TIME) -fuzzminimizetime 2s $$package; \
		done; \
	done

# make bench SCENARIOS="a.json b.binpb" BENCH_FLAGS="-only speed,scaling"
STREETS := $(CURDIR)/.tools/streets
OLD := .tools/release/linkwave
BENCH = go run ./bench -release $(OLD) -python $(PEERS)/bin/python $(BENCH_FLAGS)
bench: build .tools/release/$(RELEASE) $(PEERS)/.installed $(if $(SCENARIOS),,streets)
	$(BENCH) $(or $(SCENARIOS),$(if $(wildcard ../shared),$(WORKLOADS)/chicago-sketch.json) $(STREETS)/*.binpb)

# Without the folder ../shared, a generated city stands in for the real networks.
streets: workloads .tools/release/$(RELEASE)
	@mkdir -p $(STREETS)
ifeq ($(wildcard ../shared),)
	go run ./bench/city -size 10 $(STREETS)/city.binpb
else
	../shared/workloads/make-streets $(OLD) $(STREETS)
	test -f $(STREETS)/sydney.binpb || $(OLD) import ../shared/data/tntp/Sydney --generate-pairs 200000 -o $(STREETS)/sydney.binpb
endif

bench-big-city: build
	@mkdir -p .tools
	go run ./bench/city .tools/big-city.binpb
	go run ./bench -only speed .tools/big-city.binpb

$(VENV)/.installed: client/python/pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(VENV)/bin/pip install --quiet --disable-pip-version-check --editable './client/python[dev]'
	touch $@

$(TORCH)/.installed: client/python/pyproject.toml
	$(PYTHON) -m venv $(TORCH)
	$(TORCH)/bin/pip install --quiet --disable-pip-version-check --no-compile --editable './client/python[scipy,torch]' pytest
	touch $@

$(PEERS)/.installed: bench/requirements.txt
	$(PYTHON) -m venv $(PEERS)
	$(PEERS)/bin/pip install --quiet --disable-pip-version-check --requirement $<
	touch $@

# Each tool builds with its own dependencies, which go.mod need not share.
tools: $(addprefix $(TOOLS)/,apidiff buf golangci-lint gotestsum grpcurl protoc-gen-go protoc-gen-go-grpc)
$(TOOLS)/apidiff: MODULE := golang.org/x/exp/cmd/apidiff@v0.0.0-20261211212107-2c960c75c82f
$(TOOLS)/buf: MODULE := github.com/bufbuild/buf/cmd/buf@v1.75.0
$(TOOLS)/golangci-lint: MODULE := github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0
$(TOOLS)/gotestsum: MODULE := gotest.tools/gotestsum@v1.13.0
$(TOOLS)/grpcurl: MODULE := github.com/fullstorydev/grpcurl/cmd/grpcurl@v1.9.4
$(TOOLS)/protoc-gen-go: MODULE := google.golang.org/protobuf/cmd/protoc-gen-go@v1.36.12
$(TOOLS)/protoc-gen-go-grpc: MODULE := google.golang.org/grpc/cmd/protoc-gen-go-grpc@v1.6.2
$(TOOLS)/%:
	GOBIN=$(TOOLS) go install $(MODULE)
