PYTHON ?= python3
CORES ?= all
# Through `python -m`, because a launcher script breaks under a path with spaces.
VENV := .venv/bin/python -m

# One progress display. `make VERBOSE=1` shows Snakemake's full log.
SNAKEMAKE := EPIREACH_PROGRESS=$(if $(VERBOSE),,1) $(VENV) snakemake

.PHONY: all quick test properties test-cluster lint regression seeds baselines refreeze benchmark accuracy config lock

all: .venv/installed
	$(SNAKEMAKE) --cores $(CORES) $(ARGS)

quick: .venv/installed
	$(SNAKEMAKE) --cores $(CORES) $(ARGS) --configfile config/quick.yaml

test: .venv/installed-dev
	$(VENV) pytest --numprocesses auto --dist loadgroup $(ARGS)

properties: .venv/installed-dev
	$(VENV) tests.properties $(ARGS)

lint: .venv/installed-dev
	$(VENV) ruff check .
	$(VENV) ruff format --check .
	$(VENV) mypy
	.venv/bin/python -c 'from importlinter.cli import lint_imports_command as lint; lint()' --no-logo
	PATH="$$PWD/.venv/bin:$$PATH" $(VENV) snakefmt --check Snakefile rules

test-cluster: .venv/installed-dev
	bash tests/cluster/run

regression: all .venv/installed-dev
	$(VENV) tests.figures.statistics

seeds: .venv/installed-dev
	$(VENV) tests.figures.seeds --cores $(CORES) $(ARGS)

baselines: .venv/installed-dev
	$(VENV) tests.figures.accept

refreeze: all .venv/installed-dev
	$(VENV) tests.figures.accept --refreeze

benchmark: .venv/installed-peers
	$(VENV) benchmarks $(ARGS)

accuracy: .venv/installed
	$(VENV) benchmarks.accuracy $(ARGS)

config: .venv/installed
	$(VENV) epireach.workflow.defaults > config/config.yaml.new && mv config/config.yaml.new config/config.yaml

# Needs uv. Its own lock file would hold download addresses; these hold only versions and hashes.
LOCK := uv pip compile pyproject.toml --quiet --universal --python-version 3.11 --generate-hashes --no-header --no-annotate
lock:
	$(LOCK) --group build -o requirements.txt
	$(LOCK) --group build --group dev --extra slurm --constraint requirements.txt -o requirements-dev.txt

.venv/installed: requirements.txt pyproject.toml
	@$(or $(wildcard .venv/bin/python),$(PYTHON)) scripts/check_platform.py
	test -x .venv/bin/python || $(PYTHON) -m venv .venv
	$(VENV) pip install --quiet --require-hashes --requirement requirements.txt
	$(VENV) pip install --quiet --no-deps --no-build-isolation --editable .
	$(VENV) compileall -q src
	touch $@

.venv/installed-dev: requirements-dev.txt .venv/installed
	$(VENV) pip install --quiet --require-hashes --requirement requirements-dev.txt
	touch $@

# Optional: the benchmark marks a peer that did not install.
.venv/installed-peers: .venv/installed-dev
	$(VENV) pip install --quiet --no-build-isolation --editable '.[peers]' && touch $@ || true
