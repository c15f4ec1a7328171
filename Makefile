PYTHON ?= python3
BIN := .venv/bin
DIAGRAMKIT := $(BIN)/diagramkit
PYTEST := pytest --numprocesses auto --maxprocesses 8 --dist worksteal

.PHONY: run test test-slow test-oldest test-newest lint catalogs pictures benchmark

run: .venv/with-base
	$(DIAGRAMKIT) count
	mkdir -p out
	$(DIAGRAMKIT) spectrum --rabi 3 -o out/triple.csv -o out/triple.png
	@echo "The spectrum is in out/triple.csv, and its plot in out/triple.png."
	$(DIAGRAMKIT) slab --thickness 1 --saturation 0.1 -o out/slab.png
	@echo "The cone and the spectra of the slab are in out/slab.png."

test: .venv/with-test
	$(BIN)/$(PYTEST) -m "not slow"

test-slow: .venv/with-test
	$(BIN)/$(PYTEST) -m slow

# Old libraries use what their own new dependencies deprecate. Our deprecated calls show in `make test`.
test-oldest: .venv/oldest/pins.txt
	.venv/oldest/bin/$(PYTEST) -W ignore::DeprecationWarning tests/unit

# The libraries are installed anew each time, since a new release of one can break us with no change of ours.
test-newest: | .venv/with-base
	"$$($(BIN)/python .ci/newest.py)" -m venv --clear .venv/newest
	.venv/newest/bin/pip install --quiet --editable ".[test]"
	.venv/newest/bin/$(PYTEST) tests/unit

lint: .venv/with-test .venv/with-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

catalogs: .venv/with-base
	for name in order-2.json order-2.html order-2.tex order-3.json order-3.html order-3.tex order-4.jsonl.gz; do \
		$(DIAGRAMKIT) catalog --order $$(echo $$name | cut -c7) --forbidden -o catalogs/$$name || exit 1; \
	done
	$(BIN)/python -c "import json; from diagramkit.export.catalog.schema import json_schema; \
		print(json.dumps(json_schema(), indent=1))" > catalogs/catalog.schema.json

pictures: .venv/with-base
	for name in a2g9d1 a2e5a2 c1f1d2 G; do $(DIAGRAMKIT) draw $$name -o docs/pictures/$$name.svg || exit 1; done
	$(DIAGRAMKIT) reproduce -o out/paper
	$(BIN)/python docs/pictures/real_atoms.py
	$(BIN)/python docs/pictures/passing.py
	cp out/paper/inelastic-spectra.png docs/pictures/
	$(DIAGRAMKIT) sweep --thickness 0.5,2,5 --saturation 0,0.001,0.003,0.01,0.03,0.1,0.3,0.6,1,3,10 \
		-o out/slab-enhancement.json -o docs/pictures/slab-enhancement.png

benchmark: .venv/with-benchmark
	$(BIN)/python tests/benchmarks/run.py $(ONLY)

.venv/oldest/pins.txt: pyproject.toml .ci/oldest.py | .venv/with-base
	$(BIN)/python -m venv --clear $(@D)
	$(BIN)/python .ci/oldest.py > $@.new
	$(@D)/bin/pip install --quiet --constraint $@.new --editable ".[test]"
	mv $@.new $@

.venv/with-base: pyproject.toml
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/with-%: .venv/with-base
	$(BIN)/pip install --quiet --editable ".[$*]"
	touch $@
