# make run needs only Python 3.11 or later. STUDY and FLAGS choose what it runs, and how.
PYTHON ?= python3
STUDY ?= config/config.yaml
BIN := .venv/bin
PINNED := --quiet --no-deps --require-hashes -r

# Without cached bytecode, every job would spend seconds compiling its imports.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run docs test record bench test-fuzz test-recovery test-overlap test-scale test-forecast test-install test-lowest test-cluster lock

run: .venv/run.installed
	$(BIN)/bearcal run "$(STUDY)" $(FLAGS)

test: .venv/dev.installed
	$(BIN)/ruff format --check
	$(BIN)/ruff check
	$(BIN)/mypy
	$(BIN)/pytest --numprocesses auto --dist loadfile

docs: .venv/dev.installed
	$(BIN)/python docs/generate.py
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env docs site

# UNRELEASED names stages whose latest version no user has yet, so that its results may still change.
record: .venv/dev.installed
	$(BIN)/python tests/pipeline/samples/record.py $(UNRELEASED)

bench: .venv/dev.installed
	$(BIN)/python benchmarks/solver.py
	$(BIN)/python benchmarks/estimator.py
	$(BIN)/python benchmarks/pad.py

test-recovery test-overlap test-scale test-forecast test-install: test-%: .venv/dev.installed
	$(BIN)/python benchmarks/pipeline/$*.py

# Every direct dependency at its declared floor, in an environment of its own. TESTS chooses some of the tests.
test-lowest: | $(BIN)/uv
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python .venv/lowest
	$(BIN)/uv pip install --quiet --python .venv/lowest --resolution lowest-direct --editable .
	$(BIN)/uv pip freeze --quiet --python .venv/lowest --exclude-editable > .venv/lowest/floors.txt
	$(BIN)/uv pip install --quiet --python .venv/lowest --constraint .venv/lowest/floors.txt --editable ".[dev,docs,slurm]"
	.venv/lowest/bin/pytest $(or $(TESTS),--numprocesses auto --dist loadfile)

test-fuzz: .venv/dev.installed
	FUZZ_FILES=10000 $(BIN)/pytest tests/soundings/test_fuzz.py

test-cluster: .venv/dev.installed
	bash benchmarks/pipeline/slurm.sh $(BIN)/python benchmarks/pipeline/cluster.py
	bash benchmarks/pipeline/slurm.sh --accounting $(BIN)/python benchmarks/pipeline/cluster.py

# No header, because it would record the address of the package index.
LOCK := $(BIN)/uv pip compile --universal --python-version 3.11 --generate-hashes --no-header --no-annotate --quiet

lock: | $(BIN)/uv
	$(LOCK) --group installer --output-file requirements/installer.txt
	$(LOCK) --group build pyproject.toml --output-file requirements/run.txt
	$(LOCK) --group build pyproject.toml --all-extras --constraint requirements/run.txt --output-file requirements/dev.txt

$(BIN)/uv:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "bearcal needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install $(PINNED) requirements/installer.txt

# uv is several times faster, but only pip knows of a mirror or a proxy in pip's own settings.
.venv/%.installed: requirements/%.txt pyproject.toml | $(BIN)/uv
	$(BIN)/uv pip install --python $(BIN)/python $(PINNED) $< || $(BIN)/python -m pip install $(PINNED) $<
	$(BIN)/uv pip install --python $(BIN)/python --quiet --no-deps --no-build-isolation --editable .
	touch $@
