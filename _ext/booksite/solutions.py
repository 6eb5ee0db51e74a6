"""Fold each solution's code cells away with its text.

In a notebook the code must be a cell of its own, tagged ``solution``, after the directive.
"""

from typing import Any

from docutils import nodes
from sphinx.transforms import SphinxTransform
from sphinx_exercise.nodes import solution_node


class FoldSolutionCode(SphinxTransform):
    default_priority = 20

    def apply(self, **_: Any) -> None:
        for solution in list(self.document.findall(solution_node)):
            siblings, after = solution.parent, solution.parent.index(solution) + 1
            while after < len(siblings) and _is_solution_code(siblings[after]):
                solution[-1].append(siblings.pop(after))


def _is_solution_code(node: nodes.Node) -> bool:
    return isinstance(node, nodes.container) and "tag_solution" in node["classes"]
