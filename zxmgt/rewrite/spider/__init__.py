"""Elementary rules on pyzx graphs whose phases hold outcomes, and a strategy that uses them."""

from typing import Final

from pyzx.graph.graph_s import GraphS

from zxmgt.rewrite.rule import Rule
from zxmgt.rewrite.spider import basic, complementation, gadgets, scalars
from zxmgt.rewrite.spider.rule import SpiderRule
from zxmgt.rewrite.spider.strategy import reduce_spiders

SPIDER_RULES: Final[dict[str, Rule[GraphS]]] = {
    rule.name: rule
    for family in (basic, complementation, gadgets, scalars)
    for rule in family.RULES
}
"""Every built-in spider rule, by name."""

__all__ = ["SPIDER_RULES", "SpiderRule", "reduce_spiders"]
