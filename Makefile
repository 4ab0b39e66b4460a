# `make test` is the one to know. The other targets are described in docs/verification.md.

CARGO ?= cargo
DEBUG := $(CARGO) run --quiet --locked --
GALLERY := $(wildcard rtl_out/*/*.json)

.PHONY: test tools lint gallery gallery-check campaign bench

test: tools
	$(CARGO) test --locked

tools:
	@scripts/install-tools.sh

lint: tools
	$(CARGO) fmt --check
	$(CARGO) clippy --locked --all-targets -- -D warnings
	.venv/bin/ruff check tests
	.venv/bin/ruff format --check tests
	.venv/bin/mypy --config-file tests/python/mypy.ini tests/python

gallery:
	for manifest in $(GALLERY); do $(DEBUG) gen --config $$manifest || exit 1; done

gallery-check:
	for manifest in $(GALLERY); do $(DEBUG) gen --config $$manifest --check || exit 1; done

campaign: tools
	$(CARGO) build --locked --release
	for script in tests/campaigns/*.sh; do bash $$script $(CURDIR)/target/release/parityforge || exit 1; done

# ONLY names some of the benchmarks, such as ONLY="generation simulators".
bench:
	@scripts/install-tools.sh bench
	$(CARGO) bench --locked --bench figures -- $(ONLY)
