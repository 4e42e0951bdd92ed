"""The exit statuses and the output of `zxmgt explain` and `zxmgt verify`."""

import json
import re

import pytest
from click.testing import CliRunner

import zxmgt
from tests.support import ROOT
from zxmgt.cli import main


@pytest.mark.parametrize(
    ("other", "status", "verdict"), [("ccz", 0, "equal"), ("-ZZZ(pi/4)", 1, "different")]
)
def test_verify_exits_with_its_verdict(tmp_path, other, status, verdict):
    for name in ("out.qasm", "out.json"):
        zxmgt.build("ccz").save(tmp_path / name)
        arguments = ["verify", other, str(tmp_path / name)]
        result = CliRunner().invoke(main, [*arguments, "--json"])
        assert (result.exit_code, json.loads(result.stdout)["verdict"]) == (status, verdict)
        assert verdict in CliRunner().invoke(main, arguments).stdout


def test_verify_exits_with_3_if_undecided_and_2_if_refused(tmp_path):
    (tmp_path / "b.qasm").write_text("qreg q[30]; creg c[30]; rx(0.4) q; measure q -> c;")
    other = "qreg q[30]; creg c[30]; rx(0.5) q; measure q -> c;"
    assert (
        CliRunner().invoke(main, ["verify", "-", str(tmp_path / "b.qasm")], input=other).exit_code
        == 3
    )
    result = CliRunner().invoke(main, ["verify", "t", str(tmp_path / "absent.qasm")])
    assert result.exit_code == 2 and "absent.qasm" in result.stderr


@pytest.mark.parametrize("path", sorted((ROOT / "examples" / "gadgets").glob("*.qasm")))
def test_each_example_is_explained_and_drawn_by_its_own_command(path, tmp_path):
    options = re.search(r"// zxmgt explain \S+ (.*)", path.read_text())[1].split()
    arguments, picture = ["explain", str(path), *options], tmp_path / "picture.svg"
    result = CliRunner().invoke(
        main, [*arguments, "--json", "-o", str(picture)], catch_exceptions=False
    )
    assert result.exit_code == 0, result.output
    assert json.loads(result.stdout)["is_mgt"] is (path.stem != "revealing")
    assert "<svg" in picture.read_text() and "MGT" in CliRunner().invoke(main, arguments).stdout


def test_explain_writes_its_proof_as_a_page(tmp_path):
    arguments = ["explain", str(ROOT / "examples" / "gadgets" / "t.qasm"), "--resource-qubits", "1"]
    CliRunner().invoke(main, [*arguments, "-o", str(tmp_path / "t.html")], catch_exceptions=False)
    assert "cross_measurement" in (tmp_path / "t.html").read_text()
