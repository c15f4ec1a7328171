"""This contract of import-linter keeps the files of a package from importing each other in a circle.

The linter's own contract for that sees a subpackage as one whole, and overlooks a circle through an `__init__.py`.
Circles between the packages are ruled out by their layers.
"""

import networkx as nx
from importlinter import Contract, ContractCheck, output


def package_of(module):
    return module.split(".")[:2]


class NoCircles(Contract):
    def check(self, graph, verbose):
        imports = nx.DiGraph()
        for module in graph.modules:
            for imported in graph.find_modules_directly_imported_by(module):
                if package_of(imported) == package_of(module):
                    imports.add_edge(module, imported)
        circles = [sorted(files) for files in nx.strongly_connected_components(imports) if len(files) > 1]
        return ContractCheck(kept=not circles, metadata={"circles": circles})

    def render_broken_contract(self, check):
        for files in check.metadata["circles"]:
            output.print_error(f"These import each other: {', '.join(files)}")
