VERSION   ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo devel)
PLATFORMS ?= linux-amd64 linux-arm64 darwin-amd64 darwin-arm64 windows-amd64
BENCH     ?= .

# Programs written against the Go API of this commit must keep working. After changing it, run record-api.
RELEASED = 47eb714

BUILD = CGO_ENABLED=0 go build -trimpath -ldflags '-s -w -X $(shell go list -m)/internal/cli.version=$(VERSION)'

# The packages that start goroutines.
CONCURRENT = $(shell grep -rlE --include='*.go' --exclude='*_test.go' '^[[:space:]]*go [a-zA-Z]|[.]Go[^a-zA-Z ]' . | xargs -n 1 dirname | sort -u)

# Instrumenting and optimising the database drivers would take longer than the tests for races do.
PLAIN_DRIVERS = $(foreach driver,modernc.org github.com/jackc,-gcflags='$(driver)/...=-race=false -N -l -dwarf=false')

.PHONY: build test lint apidiff record-api bench bench-peers bench-released docs dist clean

build:
	$(BUILD) -o rolereach ./cmd/rolereach

# Vetting is left to lint.
test:
	CGO_ENABLED=0 go test -vet=off ./...
	@if command -v "$$(go env CC)" >/dev/null; then \
		set -x; CGO_ENABLED=1 go test -vet=off -race -short $(PLAIN_DRIVERS) $(CONCURRENT); \
	else \
		echo "The race detector needs a C compiler, so it was not run."; \
	fi

lint:
	golangci-lint run ./...

apidiff:
	bash .ci/apidiff check $(RELEASED)

record-api:
	bash .ci/apidiff record $(RELEASED)

bench:
	go test -p 1 -run '^$$' -bench '$(BENCH)' -benchmem ./...

# It needs berkeley-abc and cadical, and takes about ten minutes.
bench-peers: build
	ROLEREACH_REQUIRE=berkeley-abc,cadical ROLEREACH_PROGRAM=$(CURDIR)/rolereach go test -p 1 -timeout 0 ./cmd/rolereach ./internal/core/sat -run '^$$' -bench 'Beside' -benchtime 1x

# It needs a clone that has the released commit.
bench-released: build
	rm -rf dist/released
	mkdir -p dist/released
	git archive $(RELEASED) | tar -x -C dist/released
	$(MAKE) -C dist/released build VERSION=$(RELEASED)
	ROLEREACH_COMPARE=$(CURDIR)/dist/released/rolereach:$(CURDIR)/rolereach go test ./cmd/rolereach -run '^$$' -bench AgainstRelease -benchtime 7x
	rm -r dist/released

docs:
	go test ./internal/cli -run TestCommandReferenceIsCurrent -update

dist: $(PLATFORMS:%=dist-%)
	cd dist && shasum -a 256 rolereach-$(VERSION)-* > SHA256SUMS

dist-%: NAME = rolereach-$(VERSION)-$*
dist-%:
	rm -rf dist/$(NAME) dist/$(NAME).zip
	mkdir -p dist/$(NAME)
	GOOS=$(word 1,$(subst -, ,$*)) GOARCH=$(word 2,$(subst -, ,$*)) $(BUILD) -o dist/$(NAME)/ ./cmd/rolereach
	cp -R LICENSE README.md docs fixtures dist/$(NAME)
	cd dist && $(if $(filter windows-%,$*),zip -qr $(NAME).zip,tar -czf $(NAME).tar.gz) $(NAME)
	rm -r dist/$(NAME)

clean:
	rm -rf rolereach dist
