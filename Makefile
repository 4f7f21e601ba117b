PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
PIP_INSTALL = $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt
CATALOGUE = funanmart/locale/id/LC_MESSAGES/django
# In the order of tests/conftest.py. By default the files with the fewest tests come last, and they are the slowest.
PYTEST = pytest --numprocesses 2 --dist loadfile --no-loadscope-reorder
# The tests start a hundred Pythons, which should not each compile the project anew.
TEST = PYTHONDONTWRITEBYTECODE= $(BIN)/$(PYTEST)
LOWEST = $(VENV)/lowest
# Where every pin has a wheel, so that nothing needs a compiler. docs/deployment.md states the same.
PYTHONS = 3.11 3.12 3.13 3.14
SYSTEMS = x86_64-manylinux_2_28 aarch64-manylinux_2_28 aarch64-apple-darwin
OLDEST_MACOS = 14.0

.PHONY: run test test-all lint messages openapi constraints wheels lowest

run: $(VENV)/installed
	$(BIN)/funanmart serve $(ARGS)

test: $(VENV)/installed-dev
	$(TEST) -m "not slow" $(ARGS)

test-all: $(VENV)/installed-dev
	$(TEST) $(ARGS)

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python manage.py makemigrations --check --dry-run --settings tests.settings

# Needs GNU gettext. Run it after changing any text, translate what is new, and run it again.
messages: $(VENV)/installed-dev
	$(BIN)/python manage.py makemessages --locale id --no-location --no-obsolete --no-wrap \
		--ignore tests --ignore benchmarks --ignore build --ignore docs --settings tests.settings
	grep -v '^"POT-Creation-Date' $(CATALOGUE).po > $(CATALOGUE).tmp && mv $(CATALOGUE).tmp $(CATALOGUE).po
	msgfmt --check-format --statistics -o $(CATALOGUE).mo $(CATALOGUE).po

openapi: $(VENV)/installed-dev
	$(BIN)/python manage.py shell --settings tests.settings --no-imports --command "import json; \
		from funanmart.api.urls import api; print(json.dumps(api.get_openapi_schema(), indent=1))" > docs/openapi.json

constraints: $(VENV)/installed-dev
	echo "# The versions that the tests last passed with. 'make constraints' rewrites this file." > constraints.txt
	$(BIN)/python -m pip freeze --exclude-editable >> constraints.txt
	$(MAKE) wheels

wheels: $(VENV)/installed-dev
	@for system in $(SYSTEMS); do for python in $(PYTHONS); do \
		echo "Python $$python on $$system"; \
		MACOSX_DEPLOYMENT_TARGET=$(OLDEST_MACOS) $(BIN)/uv pip compile --quiet pyproject.toml --constraint constraints.txt \
			--only-binary :all: --python-version $$python --python-platform $$system > /dev/null || exit 1; \
	done; done

# The tests, with the oldest version of each dependency that pyproject.toml allows.
lowest: $(VENV)/installed-dev
	$(BIN)/uv venv --quiet --clear --seed --python $(BIN)/python $(LOWEST)
	$(BIN)/uv pip compile --quiet pyproject.toml --python $(LOWEST) --resolution lowest-direct --output-file $(LOWEST)/pins.txt > /dev/null
	$(BIN)/uv pip install --quiet --python $(LOWEST) --constraint $(LOWEST)/pins.txt --editable '.[dev]'
	$(LOWEST)/bin/$(PYTEST) $(ARGS)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(0 if "%d.%d" % sys.version_info[:2] in sys.argv else \
		"FunanMart needs one of these Pythons: $(PYTHONS). Name it, as in: make run PYTHON=python3.13")' $(PYTHONS)
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing into $(VENV). The first time takes a few minutes."
	$(PIP_INSTALL) --editable .
	@touch $@

$(VENV)/installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	$(PIP_INSTALL) --editable '.[dev]'
	@touch $@ $(VENV)/installed
