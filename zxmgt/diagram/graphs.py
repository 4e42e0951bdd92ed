"""Checking, copying and comparing pyzx graphs, vertex for vertex."""

from pyzx.graph.graph_s import GraphS
from pyzx.symbolic import VarRegistry
from pyzx.utils import VertexType


def unsuitable(graph: object) -> str | None:
    """Why something is not a simple pyzx graph of boundaries and Z and X spiders, or None."""
    if not isinstance(graph, GraphS):
        return f"a {type(graph).__name__} is not a simple pyzx graph; to_pyzx makes one"
    for vertex, kind in graph.types().items():
        if kind not in (VertexType.BOUNDARY, VertexType.Z, VertexType.X) or graph.is_ground(vertex):
            return f"vertex {vertex} is neither a boundary nor a plain Z or X spider"
        if kind == VertexType.BOUNDARY and graph.vertex_degree(vertex) != 1:
            return f"the boundary vertex {vertex} has {graph.vertex_degree(vertex)} edges, not one"
    return None


def duplicate(graph: GraphS) -> GraphS:
    """A copy that keeps the vertices' numbers, and that no edit of the original can reach."""
    copy = graph.clone()
    copy.var_registry = VarRegistry(dict(graph.var_registry.types))
    copy._vdata = {vertex: dict(data) for vertex, data in graph._vdata.items()}
    return copy


def identical(left: GraphS, right: GraphS) -> bool:
    """Whether two graphs have the same vertices, phases, edges and boundaries, wherever drawn."""
    return all(
        mine == theirs
        for mine, theirs in (
            (left.types(), right.types()),
            (left.graph, right.graph),
            (left.phases(), right.phases()),
            (left.grounds(), right.grounds()),
            (tuple(left.inputs()), tuple(right.inputs())),
            (tuple(left.outputs()), tuple(right.outputs())),
        )
    )
