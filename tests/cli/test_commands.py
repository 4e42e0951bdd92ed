import json
import shutil
import subprocess
import sys

import pytest
from click.testing import CliRunner

import zxmgt
from tests.support import ROOT
from zxmgt.cli import main

ADDER, QFT = (str(ROOT / "examples" / name) for name in ("adder.qasm", "qft3.qasm"))
CONTRACT = {
    "resource_rotations",
    "resource_states",
    "two_qubit_gates",
    "prep_two_qubit_gates",
    "feedforward_two_qubit_gates",
    "feedforward",
}


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(*arguments, status=0, stdin=None):
    result = CliRunner().invoke(main, arguments, input=stdin, catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def test_build_prints_a_report_for_people_or_one_json_object():
    text = run("build", "t").stdout
    assert all(part in text for part in ("+ZZ", "Z((-1)^m0*pi/4)", "Z(pi/2)^m0", "level 3"))
    report = json.loads(
        run("build", "XX(theta)", "--resource", "XX(theta)", "--base", "0", "--json").stdout
    )
    assert CONTRACT | {"stabilizers", "logical_x", "logical_z", "heralded"} <= report.keys()
    assert report["measurements"] == ["+XXXX", "+ZZII"]


def test_operators_and_states_may_start_with_a_minus():
    report = json.loads(run("build", "-XX(0.3)", "ZZ(1)", "--input", "-XZ,ZX", "--json").stdout)
    assert (report["gate"], report["input"]) == ("-XX(0.3) ZZ(1)", "-XZ,ZX")


def test_compile_writes_each_format_and_show_reads_the_saved_one(tmp_path):
    names = ["p.qasm", "p.json", "p.svg", "p.png", "p.zxg"]
    first = run("compile", ADDER, "--json", *(word for name in names for word in ("-o", name)))
    assert json.loads(first.stdout).keys() >= CONTRACT
    assert (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")
    assert "<svg" in (tmp_path / "p.svg").read_text()
    assert run("show", "p.json", "--json", "-o", "again.qasm").stdout == first.stdout
    assert (tmp_path / "again.qasm").read_text() == (tmp_path / "p.qasm").read_text()
    run("show", "p.json", "-o", "old.qasm", "--qasm-version", "2")
    assert (tmp_path / "old.qasm").read_text().startswith("OPENQASM 2.0;")


def test_standard_input_and_warnings_on_standard_error():
    result = run("compile", "-", "--json", stdin="qreg q[1]; rz(0.7854) q[0];")
    assert json.loads(result.stdout)["feedforward"]["non_clifford"] == 1
    assert result.stderr.startswith("warning: ") and "0.7854" in result.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["build", "X(1) Z(1)"], "X and Z do not commute"),
        (["build", "ZQ(1)"], "the gate: "),
        (["build", "t", "--input", "++"], "the input: "),
        (["build", "t", "-o", "out.txt"], "cannot tell the format of out.txt"),
        (["build", "t", "-o", "no/out.qasm"], "there is no folder no"),
        (["build", "t", "-o", "out.qasm", "-o", "out.stim"], "corrections on m0 are not Pauli"),
        (["compile", "absent.qasm"], "absent.qasm"),
        (["compile", ADDER, "--pauli-on", "0"], "state the input"),
        (["compile", ADDER, QFT, "-o", "out.qasm"], "put {name} in -o"),
        (["show", ADDER], "line 1, column 1: this is not JSON"),
    ],
)
def test_refusals_exit_with_2_and_write_nothing(arguments, message, tmp_path):
    result = run(*arguments, status=2)
    assert message in result.stderr and not result.stdout
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("target", ["mine.qasm", "./mine.qasm", "{name}.qasm", "link.qasm"])
def test_an_output_never_overwrites_its_input(target, tmp_path):
    shutil.copy(ADDER, "mine.qasm")
    (tmp_path / "link.qasm").symlink_to("mine.qasm")
    assert "is an input" in run("compile", "mine.qasm", "-o", target, status=2).stderr
    assert (tmp_path / "mine.qasm").read_text() == (ROOT / "examples" / "adder.qasm").read_text()


def test_an_output_never_overwrites_an_included_file(tmp_path):
    (tmp_path / "gates.qasm").write_text("gate twist a { t a; }")
    (tmp_path / "mine.qasm").write_text('include "gates.qasm"; qreg q[1]; twist q[0];')
    assert "is an input" in run("compile", "mine.qasm", "-o", "gates.qasm", status=2).stderr
    assert (tmp_path / "gates.qasm").read_text() == "gate twist a { t a; }"


@pytest.mark.parametrize("jobs", ["1", "2"])
def test_many_files_give_one_table_and_a_bad_one_stops_no_other(jobs, tmp_path):
    (tmp_path / "bad.qasm").write_text("qreg q[1];\nt r[0];")
    result = run("compile", ADDER, "bad.qasm", QFT, "-j", jobs, "-o", "{name}.json", status=2)
    rows = [line.split() for line in result.stdout.splitlines()]
    assert [row[0] for row in rows] == ["file", ADDER, "bad.qasm", QFT, "total"]
    assert rows[2][1] == "refused" and int(rows[4][1]) == int(rows[1][2]) + int(rows[3][2])
    assert "bad.qasm" in result.stderr and "2" in result.stderr
    assert zxmgt.load("qft3.json") == zxmgt.compile_circuit(QFT)


def test_compiling_loads_no_heavy_library():
    program = (
        "import sys; from zxmgt.cli import main; "
        f"main(['compile', {ADDER!r}, '-o', 'out.qasm'], standalone_mode=False); "
        "sys.exit(', '.join({'numpy', 'pyzx', 'pygraphviz', 'numba'} & set(sys.modules)) or None)"
    )
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
