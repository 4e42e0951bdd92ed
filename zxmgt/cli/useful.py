"""`zxmgt useful`."""

import re
import warnings
from dataclasses import replace
from typing import Any

import click

from zxmgt.api.save import extension_of
from zxmgt.api.useful import BUDGET, contents, useful
from zxmgt.cli.common import Command, Output, output_options
from zxmgt.errors import ZxmgtWarning
from zxmgt.formats.files import write_all

_NEGATIVE = re.compile(r"-(?!-$)[-+01rltfTF]+$|-(?:sqrt|exp|cos|sin|pi|e\^|j|[√π|])")


class _StateCommand(Command):
    """Also lets through states such as `-+T` and `-sqrt(2),1`, which look like options."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        return super().parse_args(ctx, [f" {w}" if _NEGATIVE.match(w) else w for w in args])


@click.command("useful", cls=_StateCommand)
@click.argument("state", nargs=-1, required=True, metavar="STATE")
@click.option(
    "--base",
    metavar="STATE",
    help="The state on which rotations (by default +) or a circuit (by default 0) act.",
)
@click.option(
    "--tolerance", type=float, help="The largest expectation that counts as zero. [default: 1e-8]"
)
@click.option(
    "--budget",
    type=float,
    default=BUDGET,
    show_default=True,
    metavar="MILLIONS",
    help="The expectations that one search may visit before the answer is unknown.",
)
@click.option("--check", is_flag=True, help="Check the certificate before printing it.")
@output_options
def command(state: tuple[str, ...], check: bool, output: Output, **options: Any) -> None:
    """Decide whether magic gate teleportation can consume a state.

    STATE is letters from 0 1 + - r l T F; amplitudes such as '1, exp(i*pi/4)', with qubit 0 as the
    most significant bit; a Bloch vector; rotations such as 'ZZ(pi/4)'; or a QASM, .npy or text
    file. -o writes the protocol of a useful state, or a one-qubit state's Bloch sphere.
    """
    text = " ".join(word.removeprefix(" ") for word in state)
    output.check([text, options["base"]])
    result = useful(text, **options)
    if check:
        result.check()
    style = {"qasm_version": output.qasm_version, "view": output.view, "gadgets": output.gadgets}
    files = {path: contents(result, extension_of(path), **style) for path in output.paths}
    written = {path: data for path, data in files.items() if data is not None}
    write_all(dict(written.items()))
    replace(output, paths=tuple(written)).show(result)
    if skipped := [path for path in files if path not in written]:
        message = f"did not write {', '.join(skipped)}: there is no protocol for this state"
        warnings.warn(message, ZxmgtWarning, stacklevel=1)
