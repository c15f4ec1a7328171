PYTHON ?= python3
BIN := .venv/bin
DIAGRAMKIT := $(BIN)/diagramkit
PYTEST := pytest --numprocesses auto --maxprocesses 8 --dist worksteal

.PHONY: run docs test test-site test-slow test-oldest test-newest lint catalogs pictures prediction benchmark

run: .venv/with-base
	@mkdir -p out
	@printf '\n%s\n' "1. Diagrams: the paper's counts for three atoms."
	$(DIAGRAMKIT) count
	@printf '\n%s\n' "2. Formulas: the paper's closed forms for crossed light of type 1 at weak drive, derived anew."
	$(DIAGRAMKIT) formula --topology crossed-1 --power 4
	@printf '\n%s\n%s\n' "3. Orders: the paper's spectrum of triple scattering." \
		"One order alone can be negative: it corrects the lower orders, and only the sum of all is an intensity."
	$(DIAGRAMKIT) spectrum --rabi 0.1 -o out/triple.csv -o out/triple.png
	@printf '\n%s\n' "4. Media: all orders summed, for the cone of a strontium cloud in weak light."
	$(DIAGRAMKIT) cloud --thickness 2 --saturation 0 --transition 0-1 --radius 0.65mm --wavelength 461nm -o out/cone.png
	@printf '\n%s\n' "The spectrum is in out/triple.csv and out/triple.png, and the cone in out/cone.png."

docs: .venv/with-docs
	rm -rf out/site
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env --doctree-dir build/doctrees docs out/site
	@echo "Open out/site/index.html."

test: .venv/with-test
	$(BIN)/$(PYTEST) -m "not slow"

test-site: docs .venv/with-test
	$(BIN)/pytest tests/site/check.py

test-slow: .venv/with-test
	$(BIN)/$(PYTEST) -m slow

# Old libraries use what their own new dependencies deprecate. Our deprecated calls show in `make test`.
test-oldest: .venv/oldest/pins.txt
	.venv/oldest/bin/$(PYTEST) -W ignore::DeprecationWarning tests/unit

# The libraries are installed anew each time, since a new release of one can break us with no change of ours.
test-newest: | .venv/with-base
	"$$($(BIN)/python .ci/newest.py)" -m venv --clear .venv/newest
	.venv/newest/bin/pip install --quiet --editable ".[test]"
	.venv/newest/bin/$(PYTEST) -m "not slow" tests/unit

lint: .venv/with-test .venv/with-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy tests/typed_calls.py
	$(BIN)/lint-imports

catalogs: .venv/with-base
	for name in order-2.json order-2.html order-2.tex order-3.json order-3.html order-3.tex order-4.jsonl.gz; do \
		$(DIAGRAMKIT) catalog --order $$(echo $$name | cut -c7) --forbidden -o catalogs/$$name || exit 1; \
	done
	$(BIN)/python -c "import json; from diagramkit.export.catalog.schema import json_schema; \
		print(json.dumps(json_schema(), indent=1))" > catalogs/catalog.schema.json

pictures: .venv/with-paths
	for name in a2g9d1 c1f1d2 G; do $(DIAGRAMKIT) draw $$name -o docs/pictures/$$name.svg || exit 1; done
	$(DIAGRAMKIT) draw --scheme lambda -o docs/pictures/lambda.svg
	$(DIAGRAMKIT) cloud --thickness 26 --saturation 0 --atom Rb85 --temperature 100uK --field 1G --radius 1mm \
		-o docs/pictures/rubidium.png
	$(DIAGRAMKIT) reproduce -o out/paper
	$(BIN)/python docs/pictures/real_atoms.py
	$(BIN)/python docs/pictures/passing.py
	$(BIN)/python docs/pictures/strontium.py
	$(BIN)/python docs/pictures/totals.py
	cp out/paper/inelastic-spectra.png docs/pictures/
	mkdir -p out/examples
	cd out/examples && ../../$(BIN)/python ../../docs/examples/simulate.py && cp simulated-cone.csv ../../docs/examples/
	cd out/examples && for name in article new_order own_rule four_atoms three_strontium_atoms dephasing transparency cones fit; do ../../$(BIN)/python ../../docs/examples/$$name.py || exit 1; done
	cd out/examples && for name in article four-atoms strontium-formulas dephasing-formulas; do pdflatex -interaction=batchmode $$name.tex && \
		pdftoppm -png -singlefile -r 120 $$name.pdf $$name || exit 1; done
	cp out/examples/*.png docs/pictures/

# Under ten minutes on two cores. After an interrupt it goes on where it stopped.
prediction: .venv/with-base
	$(DIAGRAMKIT) sweep --shape cloud --thickness 3.5 --transition 0-1 --channel h-par \
		--saturation 0,0.1,0.25,0.5,1,2 --detuning 0,1 -o docs/pictures/strontium.json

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
