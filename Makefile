CARGO ?= cargo
TED := target/release/ted
DEMO ?= examples/shapes.ted

.PHONY: test-install test-shipping help setup build demo shared-rules quick test lint bench

help: ## List these targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "make %-13s %s\n", $$1, $$2 }' Makefile

setup: ## Install a JDK and Erlang, where they are missing
	@ci/setup

build: ## Build target/release/ted
	$(CARGO) build --release --locked

demo: setup build ## Compile one program for the VM, the JVM and the BEAM, and run each result
	$(TED) build -t vm $(DEMO)
	$(TED) run build/$(basename $(notdir $(DEMO))).tbc
	$(TED) build -t jvm $(DEMO)
	java -jar build/$(basename $(notdir $(DEMO))).jar
	$(TED) build -t beam $(DEMO)
	escript build/$(basename $(notdir $(DEMO))).escript
	$(TED) diff $(DEMO)

shared-rules: build ## Call one library from Java, Erlang and Elixir (needs elixir)
	$(MAKE) -C examples/shared-rules TED=$(abspath $(TED))

quick: ## Run the tests that take about a minute: every program on the VM, and the core of TedLang on the hosts
	$(CARGO) test --locked --quiet --test layers --test diagnostics
	$(CARGO) test --locked --quiet --test programs -- --skip jvm:: --skip beam:: --skip reference::
	$(CARGO) test --locked --quiet --test programs -- ted/core/

test: ## Run every test, on all three backends
	@ci/setup --test
	@ci/newer-java >/dev/null
	$(CARGO) test --locked

test-shipping: ## Ship a library by Gradle, Maven, Mix and rebar3, and test on the newest OTP (needs micromamba)
	@ci/setup --shipping
	@ci/conda-tool gradle >/dev/null && ci/conda-tool erl >/dev/null && ci/otp-plt >/dev/null
	$(CARGO) test --locked --test shipping
	PATH="$$(ci/conda-tool erl):$$PATH" $(CARGO) test --locked --quiet --test programs beam::tests/programs/

test-install: ## Install from a clone and from a package, and use each away from its source
	@ci/setup --test
	ci/test-install

lint: ## Run every language's linter and type checker, with warnings as errors
	@ci/setup --lint
	ci/lint

bench: setup build ## Time each target beside Java, Erlang, Lua and Python (needs python3 and lua5.4)
	benches/run --ted $(TED) --dir benches/apps
	benches/run --ted $(TED)
	benches/compiler --ted $(TED)
	benches/project --ted $(TED)
	benches/ulan/run --ted $(TED)
	benches/library/run --ted $(TED)
	benches/library/run --ted $(TED) --growth --megabytes 5
	benches/native/run $(TED)
	for target in vm jvm beam; do echo $$target && $(TED) run -t $$target benches/forms.ted || exit; done
	benches/growth/run --ted $(TED)
