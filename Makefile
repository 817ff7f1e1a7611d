# Sets up .venv and calls Snakemake or pytest. Pass more with ARGS, as in `make reproduce ARGS=-n`.
PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready

.PHONY: reproduce studies tracks regress accept test test-install test-slurm lint benchmark reference pins

reproduce studies tracks regress accept: $(READY)
	$(BIN)/snakemake $@ $(ARGS)

test: $(READY)
	$(BIN)/pytest --numprocesses auto --dist loadfile $(ARGS)

test-install test-slurm: test-%: $(READY)
	$(BIN)/pytest -m $* $(ARGS)

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint

benchmark: $(READY)
	$(BIN)/python benchmarks/run.py $(ARGS)

reference: $(READY)
	$(BIN)/python -m prwalk.config.reference

# Pin the newest versions that pyproject.toml allows.
pins:
	$(PYTHON) -m venv --clear .venv
	$(BIN)/python -m pip install --quiet --editable '.[dev,slurm]'
	$(BIN)/python -m pip freeze --exclude-editable > envs/requirements.txt

$(READY): envs/requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "prwalk needs Python 3.11 or newer; name one, as in: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --requirement envs/requirements.txt --editable .
	touch $@
