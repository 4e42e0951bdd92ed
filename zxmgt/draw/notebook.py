"""What Jupyter shows for diagrams, protocols, proofs and verdicts."""

from __future__ import annotations

import base64
from collections.abc import Sequence
from html import escape
from typing import Any

from zxmgt.draw import render, render_bloch
from zxmgt.errors import ZxmgtError
from zxmgt.protocol.protocol import Protocol
from zxmgt.rewrite.proof import Proof


def _bundle(words: str, svg: bytes | None) -> dict[str, Any]:
    """An image element survives where a notebook is not trusted, which inline SVG does not."""
    html = f'<pre style="white-space:pre-wrap">{escape(words)}</pre>'
    if svg is not None:
        source = "data:image/svg+xml;base64," + base64.b64encode(svg).decode()
        html = f'<img src="{source}" alt="zxmgt picture" style="max-width:100%">{html}'
    return {"text/plain": words, "text/html": html}


def mimebundle(subject: Any) -> dict[str, Any]:
    """A diagram's picture, a protocol's picture and report, or a proof to step through.

    >>> import zxmgt
    >>> sorted(mimebundle(zxmgt.build("t")))
    ['text/html', 'text/plain']
    """
    words = str(subject)
    try:
        if isinstance(subject, Proof):
            from zxmgt.draw.page import page_of

            page = escape(page_of(subject, None, None, alone=True))
            style = "width:100%;height:36em;border:1px solid #ccc;resize:vertical"
            frame = f'<iframe sandbox="allow-scripts" style="{style}" srcdoc="{page}"></iframe>'
            return {"text/plain": words, "text/html": frame}
        svg = render(subject, "svg")
    except ZxmgtError as error:
        return _bundle(f"{words}\nNo picture: {error}", None)
    if isinstance(subject, Protocol):
        return _bundle(words, svg)
    return {"text/plain": words, "image/svg+xml": svg.decode()}


def verdict_bundle(verdict: object, *, bloch: Sequence[float] | None = None) -> dict[str, Any]:
    """A verdict's printed report, under the Bloch sphere if it is about a one-qubit state.

    >>> verdict_bundle("a < b")["text/html"]
    '<pre style="white-space:pre-wrap">a &lt; b</pre>'
    """
    return _bundle(str(verdict), None if bloch is None else render_bloch(bloch, "svg", title=""))
