# Every target sets up what it needs in $(VENV). All that must be installed is Python 3.11+.

VENV ?= .venv
PYTHON ?= $(shell for name in python3 python3.14 python3.13 python3.12 python3.11; do \
	$$name -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null \
	&& echo $$name && break; done)

BIN := $(VENV)/bin
CODEGEN := $(VENV)/codegen
TYPESCRIPT := clients/typescript/node_modules/.installed
INSTALL := -m pip install --quiet --disable-pip-version-check --no-deps
PIP := $(BIN)/python $(INSTALL)
LOCK := $(BIN)/uv pip compile --quiet --universal --python-version 3.11 --generate-hashes \
	--custom-compile-command 'make lock'

.PHONY: soak console drills oldest bench help install demo test clients lint format schema codegen lock wheel

help: ## List these targets
	@sed -n 's/^\([a-z]*\):.*## /\1:/p' Makefile | awk -F: '{ printf "make %-8s%s\n", $$1, $$2 }'

install: $(VENV)/.runtime ## Set up the server, as .venv/bin/roster
	@echo "Roster is installed. Start it with: $(BIN)/roster serve"

demo: $(VENV)/.runtime ## Serve the demo; ARGS="--port 8001" goes to roster serve
	@echo "Starting the demo ..."
	@$(BIN)/roster serve --demo $(ARGS)

test: $(VENV)/.dev ## Run the tests; ARGS="-k invite" goes to pytest
	$(BIN)/python -m pytest -n auto --maxprocesses 4 $(ARGS)

drills: $(VENV)/.dev ## Crash and restart real servers; needs PostgreSQL 15, nginx, PgBouncer and Postfix
	$(BIN)/python -m pytest -n 2 tests/drills $(ARGS)

soak: $(VENV)/.dev ## 50,000 checked operations and 200 kills; needs PostgreSQL 15; ARGS=--help lists options
	$(BIN)/python -m tests.soak $(ARGS)

console: $(VENV)/.dev tests/console/provider/node_modules/.installed $(TYPESCRIPT) ## Test the members console in a browser; needs Chromium and Node
	$(BIN)/python -m pytest tests/console $(ARGS)

oldest: $(VENV)/.dev ## Run the tests on PostgreSQL 15, the oldest that Roster supports
	$(BIN)/python -m tests.drills.on_oldest $(BIN)/python -m pytest -n auto --maxprocesses 4 $(ARGS)

clients: $(VENV)/.runtime tests/clients/node_modules/.installed $(TYPESCRIPT) ## Test the TypeScript client and others, and check the console's typed files; needs Node
	cd tests/clients && npm run check-console && npm run build
	cd clients/typescript && npm run check
	$(BIN)/python -m tests.clients.run

lint: $(VENV)/.dev $(CODEGEN)/.installed ## Check style, types, layers and generated code
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(CODEGEN)/bin/python clients/python/generate.py --check

format: $(VENV)/.dev ## Fix what ruff can
	$(BIN)/ruff check --fix-only
	$(BIN)/ruff format

schema: $(VENV)/.runtime ## Write schema.graphql, the docs' role tables and the clients from the code
	(sed '/^<!-- generated/q' docs/role-models.md; echo; $(BIN)/roster models show) > $(VENV)/models.md
	mv $(VENV)/models.md docs/role-models.md
	$(BIN)/python -m app.api.schema > $(VENV)/schema.graphql
	mv $(VENV)/schema.graphql schema.graphql
	@$(MAKE) --no-print-directory codegen

codegen: $(CODEGEN)/.installed $(TYPESCRIPT) ## Write only the two clients' generated code; needs Node
	$(CODEGEN)/bin/python clients/python/generate.py
	cd clients/typescript && npm run generate

lock: $(VENV)/.dev ## Write requirements/ from pyproject.toml; ARGS=--upgrade takes newer versions
	$(LOCK) $(ARGS) pyproject.toml -o requirements/runtime.txt
	$(LOCK) $(ARGS) --group build -c requirements/runtime.txt -o requirements/build.txt
	$(LOCK) $(ARGS) --group dev -c requirements/runtime.txt -c requirements/build.txt \
		-o requirements/dev.txt
	$(LOCK) $(ARGS) --group codegen -o requirements/codegen.txt
	$(LOCK) $(ARGS) examples/fastapi/pyproject.toml --no-emit-package roster-client \
		-c requirements/runtime.txt -c requirements/dev.txt -o requirements/example.txt

bench: $(VENV)/.runtime benchmarks/postgraphile/node_modules/.installed ## Measure speed and memory; needs wrk and Node; ARGS=--help lists the parts
	$(BIN)/python -m benchmarks $(ARGS)

wheel: $(VENV)/.runtime ## Build the server, the Python client and the example, each into its dist/
	for package in . clients/python examples/fastapi; do \
		(cd $$package && rm -f dist/*.whl && "$(abspath $(BIN))/python" -m hatchling build --target wheel) || exit; \
	done

$(BIN)/pip:
	@test -n "$(PYTHON)" || { echo "Roster needs Python 3.11 or later." >&2; exit 1; }
	@echo "Creating a Python environment in $(VENV) ..."
	@$(PYTHON) -m venv $(VENV)

$(VENV)/.runtime: pyproject.toml requirements/runtime.txt requirements/build.txt | $(BIN)/pip
	@echo "Installing Roster's dependencies, PostgreSQL among them. The first time, this takes about a minute ..."
	@$(PIP) --require-hashes -r requirements/runtime.txt -r requirements/build.txt
	@echo "Installing Roster ..."
	@$(PIP) --no-build-isolation --editable .
	@touch $@

$(VENV)/.dev: requirements/dev.txt $(VENV)/.runtime
	@echo "Installing the test and lint tools ..."
	@$(PIP) --require-hashes -r requirements/dev.txt
	@touch $@

$(CODEGEN)/.installed: requirements/codegen.txt | $(BIN)/pip
	@echo "Installing the client's code generators in $(CODEGEN) ..."
	@$(BIN)/python -m venv $(CODEGEN)
	@$(CODEGEN)/bin/python $(INSTALL) --require-hashes -r requirements/codegen.txt
	@touch $@

%/node_modules/.installed: %/package.json %/package-lock.json
	cd $* && npm ci
	@touch $@
