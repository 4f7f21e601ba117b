PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
PIP_INSTALL = $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt
CATALOGUE = funanmart/locale/id/LC_MESSAGES/django

.PHONY: run test lint messages openapi constraints

run: $(VENV)/installed
	$(BIN)/funanmart serve $(ARGS)

test: $(VENV)/installed-dev
	$(BIN)/pytest --numprocesses 2 --dist loadfile $(ARGS)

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

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit("FunanMart needs Python 3.11 or newer." if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing into $(VENV). The first time takes a few minutes."
	$(PIP_INSTALL) --editable .
	@touch $@

$(VENV)/installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	$(PIP_INSTALL) --editable '.[dev]'
	@touch $@ $(VENV)/installed
