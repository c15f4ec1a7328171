from .api.listing import count as count
from .api.listing import diagram as diagram
from .api.listing import diagrams as diagrams
from .api.listing import topologies as topologies
from .combiner.counting import Count as Count
from .combiner.diagram import Diagram as Diagram
from .combiner.integrand import Integrand as Integrand
from .errors import DiagramkitError as DiagramkitError
from .errors import InputError as InputError
from .errors import LimitError as LimitError
from .errors import MissingExtraError as MissingExtraError
from .errors import OutputError as OutputError
from .errors import ToleranceError as ToleranceError
from .graph.nodes import Box as Box
from .graph.nodes import Circle as Circle
from .graph.topology import Topology as Topology

__version__: str
