"""The gadget-level rules that users can apply by hand, by name."""

from zxmgt.rewrite.cliffords import cancel_gates, extract, merge_gates
from zxmgt.rewrite.fusion import fuse_branch
from zxmgt.rewrite.inject import descend, inject
from zxmgt.rewrite.merging import absorb_stabilizer, drop, fuse, unfuse
from zxmgt.rewrite.moves import (
    commute,
    cross_measurement,
    defer_measurements,
    move,
    push_clifford,
    push_layer,
)
from zxmgt.rewrite.rewriter import GadgetRule
from zxmgt.rewrite.sign_flips import emit_stabilizer, flip_sign
from zxmgt.rewrite.teleport import herald, open_resource, teleport

GADGET_RULES: dict[str, GadgetRule] = {
    rule.name: rule
    for rule in (
        push_clifford,
        push_layer,
        commute,
        cross_measurement,
        move,
        defer_measurements,
        fuse,
        fuse_branch,
        unfuse,
        drop,
        absorb_stabilizer,
        extract,
        merge_gates,
        cancel_gates,
        herald,
        teleport,
        open_resource,
        inject,
        descend,
        emit_stabilizer,
        flip_sign,
    )
}


def gadget_rule(name: str) -> GadgetRule:
    return GADGET_RULES[name]
