"""diagramkit gives diagrams and spectra for coherent backscattering of intense laser light by cold atoms.

The names in `__all__` are the public API. Each is imported on first use, so that counting never waits
for numpy or matplotlib.
"""

import lazy_loader

from diagramkit.version import VERSION as __version__  # noqa: F401

# The names stand in __init__.pyi, where type checkers read them too.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
