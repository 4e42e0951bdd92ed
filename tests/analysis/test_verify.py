"""`verify` against a density-matrix oracle, on exports, planted faults and hand-picked traps."""

import csv
import random

import pytest

import zxmgt
from tests.analysis import oracle
from tests.support import ROOT, SHARED, needs_shared
from zxmgt import ZxmgtError, verify

HEAD = 'OPENQASM 3.0; include "stdgates.inc";\n'


def qasm(body, qubits=2, bits=2):
    return f"{HEAD}qubit[{qubits}] q;\nbit[{bits}] c;\n{body}\n"


def proved(result):
    return (result.verdict, result.method, result.tolerance) == ("equal", "rewriting", 0)


def random_case(seed):
    rng = random.Random(seed)
    qubits, bits = rng.choice([1, 2, 2, 3]), rng.choice([0, 0, 1, 2])
    source = oracle.random_qasm(rng, qubits, rng.randrange(2, 12), bits=bits)
    state = oracle.random_input(rng, qubits) if rng.random() < 0.6 else None
    protocol = zxmgt.compile_circuit(
        source,
        input=state,
        resources=rng.choice(["single", "single", "ccz", "block"]),
        teleport_corrections=rng.random() < 0.25,
    )
    return rng, qubits, bits, source, state, protocol.to_qasm(rng.choice([2, 3]))


@pytest.mark.parametrize("seed", range(60))
def test_verdicts_and_witnesses_agree_with_density_matrices(seed):
    rng, qubits, bits, source, state, export = random_case(seed)
    assert verify(source, export, input=state)
    for other in (export, oracle.planted(rng, export), oracle.planted(rng, source)):
        result = verify(*rng.sample([source, other], 2), input=state)
        gap = oracle.distance(source, other, oracle.input_columns(state, qubits), bits)
        assert result.verdict == ("equal" if gap < 1e-8 else "different")
        witness = result.witness
        if witness and witness.input and "then" not in witness.input:
            shown = oracle.distance(
                source, other, oracle.input_columns(witness.input, qubits), bits
            )
            assert shown > 1e-8
            assert result.method == "rewriting" or shown >= witness.distance - 1e-9


@pytest.mark.parametrize("seed", range(30))
def test_wide_unitary_circuits_are_proved_by_rewriting_alone(seed):
    rng = random.Random(seed)
    source = oracle.random_qasm(rng, 24, 120)
    state = rng.choice([None, "0", "+", "T", oracle.random_input(rng, 24)])
    options = {"resources": rng.choice(["single", "ccz", "block"]), "input": state}
    export = zxmgt.compile_circuit(source, teleport_corrections=seed % 3 == 0, **options)
    assert proved(verify(source, export.to_qasm(2 + seed % 2), input=state))


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize(
    ("gate", "options"),
    [
        *((name, {}) for name in ("t", "tdg", "sqrt-t", "cs", "ccz", "toffoli")),
        ("ZI(0.3) IZ(pi/8) -ZZ(0.1)", {}),
        ("XX(0.3) ZZ(0.2) YY(0.1)", {"input": "0*"}),
        ("XX(0.3)", {"resource": "XX(0.3)", "base": "0"}),
        ("Z(0.3)", {"input": "T"}),
        ("ccz", {"input": "+*T"}),
        ("ccz", {"method": "standard-form"}),
        ("ccz", {"coupling": "line"}),
        ("XYZ(0.3) ZZZ(pi/4)", {"effort": 2}),
        ("ZZ(pi/1024)", {"teleport_corrections": True}),
    ],
)
def test_built_protocols_are_proved_exactly(gate, options, version):
    export = zxmgt.build(gate, **options).to_qasm(version)
    assert proved(verify(gate, export, input=options.get("input")))


@pytest.mark.parametrize("options", [{"effort": 2}, {"coupling": "line"}, {"input": "0"}])
def test_searched_and_routed_circuits_are_proved_exactly(options):
    source = ROOT / "examples" / "adder.qasm"
    export = zxmgt.compile_circuit(source, **options).to_qasm()
    assert proved(verify(source, export, input=options.get("input")))


@needs_shared
def test_the_core_set_is_proved_and_a_fault_in_each_is_never_equal():
    rng = random.Random(0)
    with open(SHARED / "corpus" / "peers.csv") as table:
        names = [row["circuit"] for row in csv.DictReader(table) if row["pyzx_teleport_2q"]]
    for name in names:
        path = SHARED / "corpus" / "feynman" / f"{name}.qasm"
        protocol = zxmgt.compile_circuit(path)
        export = protocol.to_qasm()
        assert proved(verify(path, export)), name
        if protocol.source.qubits < 10 or name == "adder_8":
            lines = export.splitlines()
            del lines[rng.choice([k for k, line in enumerate(lines) if line.startswith("if")])]
            assert verify(path, "\n".join(lines)).verdict == "different", name


@pytest.mark.parametrize(
    ("old", "new"),
    [("if (m0==1) s q[0];", ""), ("m0==1", "m0==0"), ("t a0;", "tdg a0;"), (" s q", " sdg q")],
)
def test_a_planted_fault_in_t_is_different(old, new):
    export = zxmgt.build("t").to_qasm()
    assert old in export
    assert verify("t", export.replace(old, new)).verdict == "different"


def test_the_witness_names_the_failing_outcome_among_200_qubits():
    gate = " ".join(f"Z{2 * k}*X{2 * k + 1}(pi/4)" for k in range(100))
    lines = zxmgt.build(gate).to_qasm().splitlines()
    result = verify(gate, "\n".join(line for line in lines if not line.startswith("if (m57==")))
    assert [name for name, value in result.witness.outcome.items() if value] == ["m57"]
    assert len(result.witness.input) == 200


def test_a_fault_deep_in_a_wide_circuit_is_found_by_conjugation():
    source = oracle.random_qasm(random.Random(1), 24, 1500)
    lines = source.splitlines()
    middle = next(k for k in range(1200, 1500) if lines[k].startswith("rz(0.3)"))
    lines[middle] = lines[middle].replace("0.3", "-0.3")
    assert verify(source, "\n".join(lines)).verdict == "different"
    assert verify(source, "\n".join(lines), input="+").verdict != "equal"


def test_a_tiny_exact_difference_is_not_equal():
    tiny = "pi/1099511627776"
    assert verify(f"Z({tiny})", "Z(0)").verdict == "different"
    assert verify(f"X(0.3) Z(pi/4 + {tiny})", "X(0.3) Z(pi/4)").verdict == "different"
    assert verify("Z(1e-13)", "Z(0)").verdict == "different"
    measured = [qasm(f"rx({angle}) q[0]; c = measure q;") for angle in (tiny, 0)]
    assert verify(*measured).verdict != "equal"


def test_a_fault_on_a_very_unlikely_branch_is_not_equal():
    gate = "Z(pi/1099511627776)"
    lines = zxmgt.build(gate, teleport_corrections=True).to_qasm().splitlines()
    del lines[max(k for k, line in enumerate(lines) if " s q[0]" in line)]
    assert verify(gate, "\n".join(lines)).verdict != "equal"


@pytest.mark.filterwarnings("ignore::zxmgt.ZxmgtWarning")
def test_rounded_decimals_are_equal_within_a_stated_tolerance():
    result = verify("Z(0.1) Z(0.2)", "Z(0.30000000000000004)")
    assert result and 0 < result.tolerance < 1e-16
    assert verify("Z(0.1) Z(0.2)", "Z(0.30000000000000004)", tolerance=0).verdict == "different"
    assert verify("t", "Z(0.7854)").verdict == "different"
    assert verify("t", "Z(0.7854)", tolerance=1e-5).tolerance == pytest.approx(1.8e-6, rel=0.1)


def test_qiskits_own_resynthesis_is_equal():
    from qiskit import qasm2, transpile

    source = 'OPENQASM 2.0; include "qelib1.inc"; qreg q[3];\n'
    source += "rx(0.3) q[0]; ccx q[0],q[1],q[2]; ry(0.7) q[1]; t q[1]; cz q[1],q[0]; h q[0];"
    other = transpile(qasm2.loads(source), basis_gates=["u3", "cx"], seed_transpiler=0)
    assert verify(source, qasm2.dumps(other)).tolerance <= 1e-9
    assert verify(source, qasm2.dumps(other))


def test_symbols_stay_exact():
    export = zxmgt.build("ZZ(theta) XX(2*phi)").to_qasm()
    assert proved(verify("ZZ(theta) XX(2*phi)", export))
    assert verify("ZZ(theta) XX(phi)", export).verdict == "different"


def test_a_spider_nest_is_the_identity():
    nest = " ".join("".join("IZ"[k >> q & 1] for q in range(4)) + "(pi/4)" for k in range(1, 16))
    assert proved(verify(nest, "ZIII(0)"))


@pytest.mark.parametrize(
    ("a", "b", "verdict"),
    [
        ("c = measure q;", "c[0] = measure q[1]; c[1] = measure q[0];", "different"),
        ("c = measure q;", "", "different"),
        ("c = measure q;", "t q[0]; cz q[0], q[1]; c = measure q;", "equal"),
        ("c = measure q;", "x q[0]; c = measure q; x q[0];", "different"),
        ("reset q[0]; x q[0]; c[0] = measure q[0];", "reset q[0]; x q[0];", "different"),
        ("reset q[0];", "h q[0]; reset q[0];", "equal"),
        ("reset q[0];", "cx q[0], q[1]; reset q[0];", "different"),
        ("cx q[0], q[1]; c[0] = measure q[0];", "c[0] = measure q[0]; if (c[0]) x q[1];", "equal"),
    ],
)
def test_measurements_and_resets(a, b, verdict):
    assert verify(qasm(a), qasm(b)).verdict == verify(qasm(b), qasm(a)).verdict == verdict


@pytest.mark.parametrize(
    "body",
    [
        "c[0] = measure q[1]; cx q[2], q[1]; reset q[1]; tdg q[2];",
        "reset q[1]; cx q[0], q[1]; c[1] = measure q[0]; ccx q[0], q[2], q[1]; ry(0.3) q[0];",
        "c[0] = measure q[0]; t q[0]; if (c == 0) { ccx q[1], q[2], q[0]; }",
    ],
)
@pytest.mark.parametrize("version", [2, 3])
def test_what_the_compiler_learns_from_measurements_is_proved_by_rewriting(body, version):
    source = qasm(body, 30)
    assert proved(verify(source, zxmgt.compile_circuit(source, resources="block").to_qasm(version)))


def test_registers_are_matched_by_name_and_then_by_order():
    def circuit(declared, first, second):
        return f"qreg q[2]; creg {declared[0]}[1]; creg {declared[1]}[1];\n" + (
            f"measure q[0] -> {first}[0]; measure q[1] -> {second}[0];"
        )

    assert verify(circuit("ab", "a", "b"), circuit("ba", "a", "b"))
    assert verify(circuit("ab", "a", "b"), circuit("uv", "u", "v"))
    assert not verify(circuit("ab", "a", "b"), circuit("uv", "v", "u"))


def test_an_ancilla_may_hold_garbage_but_not_the_data():
    assert proved(verify("t", qasm("t q[0]; h q[1]; t q[1]; h q[1]; c[0] = measure q[1];")))
    assert verify("t", qasm("t q[0]; cx q[0], q[1];")).verdict == "different"


def test_a_file_is_judged_on_the_stated_input_and_not_on_its_header():
    protocol = zxmgt.build("t", input="+")
    result = verify("t", protocol.to_qasm())
    assert result.verdict == "different" and "--input '+'" in result.notes[0]
    assert verify("t", protocol) and verify("t", protocol.to_json()).report()["input"] == "+"
    assert not verify("t", protocol, input="*")


def test_two_protocols_are_compared_on_their_data():
    assert verify(
        zxmgt.build("ccz").to_qasm(), zxmgt.compile_circuit(qasm("ccz q[0],q[1],q[2];", 3))
    )
    assert not verify(zxmgt.build("t").to_qasm(2), zxmgt.build("tdg").to_qasm())


def test_what_cannot_be_decided_is_unknown():
    # Measurements hide the remainder, and there are too many qubits for matrices.
    turned = "rz(0.3) q[0]; rx(0.4) q[0]; rz(0.5) q[0]; c = measure q;"
    result = verify(qasm(turned, 30, 30), qasm(turned.replace("0.4", "0.41"), 30, 30))
    assert result.verdict == "unknown" and not result and result.report()["equal"] is None


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        (("t", "absent.qasm"), {}, "B: .*absent.qasm"),
        (("Z(", "t"), {}, "A: "),
        (("ccz", zxmgt.build("t")), {}, "A has 3 data qubits and B has 1"),
        (("t", "t"), {"input": "00"}, "the input"),
        (("t", "t"), {"tolerance": float("nan")}, "tolerance"),
        ((qasm(""), "t"), {"data_qubits": 5}, "between 0 and 2"),
        ((3, "t"), {}, "not int"),
    ],
)
def test_bad_arguments_are_refused(arguments, options, message):
    with pytest.raises(ZxmgtError, match=message):
        verify(*arguments, **options)
