# Sets up .venv and calls Snakemake or pytest. Pass more with ARGS, as in `make reproduce ARGS=-n`.
PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready

.PHONY: reproduce studies tracks regress accept test test-quick test-install test-slurm lint benchmark reference pins

reproduce studies tracks regress accept: $(READY)
	$(BIN)/snakemake $@ $(ARGS)

test: $(READY)
	$(BIN)/pytest --numprocesses auto --dist loadfile $(ARGS)

# All but those that start Snakemake.
test-quick: $(READY)
	$(BIN)/pytest --numprocesses auto --ignore tests/workflow $(ARGS)

test-install test-slurm: test-%: $(READY)
	$(BIN)/pytest -m $* $(ARGS)

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile workflow

benchmark: $(READY)
	$(BIN)/python benchmarks/run.py $(ARGS)

reference: $(READY)
	$(BIN)/python -m prwalk.pipeline.config.reference
	$(BIN)/python tests/rule_graph.py
	$(BIN)/python tests/misprints_page.py

# Pin the newest versions that pyproject.toml allows.
pins:
	$(PYTHON) -m venv --clear .venv
	$(BIN)/python -m pip install --quiet --editable '.[dev,slurm]'
	$(BIN)/python -m pip freeze --exclude-editable > envs/requirements.txt

$(READY): envs/requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(None if (3, 11) <= sys.version_info[:2] <= (3, 13) else "prwalk supports Python 3.11 to 3.13, and this is %d.%d. Name another, as in: make PYTHON=python3.13" % sys.version_info[:2])'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --requirement envs/requirements.txt --editable .
	touch $@
