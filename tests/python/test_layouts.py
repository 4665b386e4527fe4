"""Layouts beyond a plain matrix, and lists of fixed or forbidden cells, through the command."""

import itertools
import struct
import zipfile
import zlib
from pathlib import Path

import numpy as np
import pytest
from test_tables import _in_a_fresh_folder, answer, as_text, refusal, run, saved, solved  # noqa: F401

FLOWS = np.array([[0, 8, 0, 2], [0, 0, 6, 0], [0, 0, 0, 5], [1, 0, 0, 0]])
METRES = abs(np.arange(4)[:, None] - np.arange(4)) * 3
MACHINES = ["Band saw", "Lathe", "#3 press", "Oven, large"]
BAYS = ["N", "E", "S", "W"]
CUBE = np.random.default_rng(7).integers(10, 99, (4, 4, 4))


def named_table(names, matrix):
    quoted = [f'"{name}"' for name in names]
    return as_text([["", *quoted], *([x, *row] for x, row in zip(quoted, matrix, strict=True))])


def best_layout(allowed=lambda _: True, flows=FLOWS, distances=METRES):
    orders = filter(allowed, itertools.permutations(range(len(flows))))
    return min((flows * distances[np.ix_(p, p)]).sum() for p in orders)


def best_triples(allowed=lambda *_: True):
    orders = list(itertools.permutations(range(4)))
    plans = ([(i, p[i], q[i]) for i in range(4)] for p in orders for q in orders)
    return min(sum(CUBE[x] for x in plan) for plan in plans if all(allowed(*x) for x in plan))


@pytest.fixture
def layout():
    return saved(named_table(MACHINES, FLOWS), "f.csv"), saved(named_table(BAYS, METRES), "d.csv")


def notes(result):
    return " ".join(result["read"]["notes"])


@pytest.mark.parametrize(
    "cells",
    [
        "Band saw,N\nBand saw,W\n",
        "machine;bay\r\nBand saw;N\r\nBand saw;W;\r\n",
        'Forbidden placements\n# why\n"Band saw" N\nBand saw\tW\n',
        "0 0\n(0, 3)  # far\n",
        "i,j\n0,N\nBand saw,3\n",
        "0\n0\n0\n3\n",
        "Band saw,N\nBand saw,W".encode("utf-16"),
    ],
)
def test_forbidden_pairs_by_name_or_index(layout, cells):
    found = answer("solve", *layout, "--forbidden", saved(cells, "no.txt"), "--check")
    assert found["objective"] == best_layout(lambda p: p[0] in (1, 2)) > best_layout()
    assert found["read"]["forbidden"] == 2


def test_fixed_names_may_hold_any_sign_and_come_from_a_plan(layout):
    cells = saved('#3 press,N\n"Oven, large",W\n', "yes.csv")
    found = answer("solve", *layout, "--fixed", cells, "--output", "plan.csv")
    assert found["objective"] == best_layout(lambda p: p[2:] == (0, 3))
    assert answer("solve", *layout, "--fixed", "plan.csv")["assignment"] == found["assignment"]
    assert "as 2 fixed pairs" in run("solve", *layout, "--fixed", cells).stderr


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ("Lathe,N\nLath,E\n", "no.txt:2: 'Lath' is none of the names"),
        ("lathe,n\nLathe,E\n", "no.txt:1: 'lathe' is none of the names"),
        ("Mill,Z\n", "no.txt:1: 'Mill'"),
        ("Mill,Z\n0,1\n", "no.txt:1: 'Mill'"),
        ("N,Lathe\n", "no.txt:1: 'N'"),
        ("Lathe,N,E\n", "no.txt:1: a line must hold the 2"),
        ("0.9 1.9\n", "no.txt:1:"),
        ("0 4\n", "within 0..3"),
    ],
)
def test_an_unknown_name_is_refused_by_line(layout, cells, cause):
    assert cause in refusal("solve", *layout, "--forbidden", saved(cells, "no.txt"))


def test_cells_of_a_list_by_name_and_by_id():
    cells = list(itertools.product(range(4), repeat=3))
    right = best_triples(lambda i, j, k: i != 1 or (j, k) == (2, 3))
    named = "job,worker,machine,cost\n" + as_text(
        [f"J{i}", f"W{j}", f"M{k}", CUBE[i, j, k]] for i, j, k in cells
    )
    saved("job,worker,machine\nJ1,W2,M3\n", "yes.csv")
    assert solved(named, "--fixed yes.csv")["objective"] == right
    ids = "job,worker,machine,cost\n" + as_text(
        [i + 1, j + 1, k + 1, CUBE[i, j, k]] for i, j, k in cells
    )
    saved("2,3,4\n", "yes.csv")
    assert solved(ids, "--fixed yes.csv")["objective"] == right
    saved("1,2,3\n", "yes.csv")
    by_index = solved(ids, "--fixed yes.csv")
    assert by_index["objective"] == right
    assert "--cells-by names" in notes(by_index)
    assert ["1", "2", "3"] in solved(ids, "--fixed yes.csv --cells-by names")["cells"]


TRIPLES = [[0, 0, 7.5], [0, 1, 2.5], [1, 0, 3.5], [1, 2, 9.5], [2, 1, 1.5], [2, 2, 4.5]]


@pytest.mark.parametrize("base", [0, 1])
@pytest.mark.parametrize("name", ["a.smat", "a.csv"])
def test_triples_below_their_size(base, name):
    text = as_text([[3, 3, 6], *([i + base, j + base, cost] for i, j, cost in TRIPLES)])
    assert solved(text, name=name)["objective"] == 10.5
    assert solved(text, "--layout list", name)["objective"] == 10.5
    assert solved(text, "--layout matrix", name)["read"]["shape"] == [7, 3]


@pytest.mark.parametrize("repeat", [[0, 0, 7.5], [0, 0, 1.25]])
def test_a_repeated_line_does_not_silence_the_note(repeat):
    assert "--layout list" in notes(solved(as_text([*TRIPLES, repeat])))


@pytest.mark.parametrize(
    ("text", "objective"), [("3 3\n9 4 7\n3 11 5\n8 6 2\n", 9), ("2,3\n9,4,7\n3,11,5\n", 7)]
)
def test_a_matrix_below_its_size(text, objective):
    assert solved(text, name="a.txt")["objective"] == objective


@pytest.mark.parametrize("header", ["", "3 4\n", "4 4 4\n", "4\n"])
@pytest.mark.parametrize("width", [1, 4, 16])
def test_a_cube_with_any_header(header, width):
    text = header + as_text(CUBE.reshape(-1, width)).replace(",", " ")
    assert solved(text, "--problem axial", "a.txt")["objective"] == best_triples()


def test_ranked_choices():
    found = solved(
        "pupil,1st choice,2nd choice,3rd choice\nIda,Art,Judo,\nJon,Art,Film,Judo\nKim,Judo,Art\n"
    )
    assert found["objective"] == 4
    assert [pair["column"] for pair in found["pairs"]] == ["Art", "Film", "Judo"]


def test_names_are_not_assigned_to_themselves():
    text = 'login,name,weight,wishes\nida,Ida Berg,1,"a;b"\njon,Jon Dahl,1,"b;a"\n'
    assert "lists several choices" in refusal("solve", saved(text))
    text = text.replace("login", "student").replace("wishes", "remarks")
    assert "nothing is left to choose" in refusal("solve", saved(text))


@pytest.mark.parametrize(
    ("labels", "names"),
    [
        (["t1,Berg,Ida", "t1,Berg,Jon", "t1,Dahl,Kim"], ["Ida", "Jon", "Kim"]),
        (["Berg,Ida", "Berg,Jon", "Dahl,Ida"], ["Berg Ida", "Berg Jon", "Dahl Ida"]),
    ],
)
def test_rows_get_distinct_names(labels, names):
    costs = ["1,2,3,4,5", "1,3,2,5,4", "2,1,3,4,5"]
    found = solved(as_text(zip(labels, costs, strict=True)))
    assert [pair["row"] for pair in found["pairs"]] == names


@pytest.mark.parametrize("line", ["{} {}", "n{},n{}"])
def test_edge_lists_are_undirected_without_weights(line):
    edges = [(0, 1), (1, 2), (2, 3), (3, 0), (1, 3), (3, 4)]
    first = saved("\n".join(line.format(*edge) for edge in edges), "a.txt")
    second = saved("\n".join(line.format(4 - j, 4 - i) for i, j in edges), "b.txt")
    assert answer("solve", first, second, "--maximize")["objective"] == 12
    assert answer("solve", first, first, "--maximize", "--edges", "directed")["objective"] == 6


def test_a_list_of_flows_is_directed(layout):
    lines = [[f'"{MACHINES[i]}"', f'"{MACHINES[k]}"', FLOWS[i, k]] for i, k in np.argwhere(FLOWS)]
    found = answer("solve", saved("from,to,flow\n" + as_text(lines)), layout[1])
    assert found["objective"] == best_layout()
    assert "5 directed edges" in notes(found)


@pytest.mark.parametrize(("start", "end"), [("4 90 88", ""), ("4", "90\n"), ("4 90", "\n90\n")])
@pytest.mark.parametrize("name", ["a.dat", "a.txt"])
def test_qaplib_with_further_numbers(start, end, name):
    text = f"{start}\n{as_text(FLOWS)}\n{as_text(METRES)}{end}".replace(",", " ")
    found = solved(text, name=name)
    assert found["objective"] == best_layout()
    assert "skipped the number 90" in notes(found)


def test_three_decimals_between_blanks_are_read_with_a_note():
    found = solved("1.400 500\n2.250 700\n", name="a.txt")
    assert found["objective"] == 502.25
    assert "--decimal comma" in notes(found)


def test_fortran_exponents():
    text = "%%MatrixMarket matrix array real general\n2 2\n1.0D+00\n3.d1\n2.5D+01\n5D-01\n"
    assert solved(text, name="a.mtx")["objective"] == 1.5


def test_zip64_fields_in_the_directory():
    name, data, full = b"a.csv", b"9,4\n3,11\n", 2**32 - 1
    crc = zlib.crc32(data)
    local = struct.pack("<4s5H3L2H", b"PK\3\4", 45, 0, 0, 0, 33, crc, len(data), len(data), 5, 0)
    extra = struct.pack("<2H3Q", 1, 24, len(data), len(data), 0)
    fields = 45, 45, 0, 0, 0, 33, crc, full, full, 5, len(extra), 0, 0, 0, 0, full
    entry = struct.pack("<4s6H3L5H2L", b"PK\1\2", *fields) + name + extra
    body = local + name + data
    end = struct.pack("<4sQ2H2L4Q", b"PK\6\6", 44, 45, 45, 0, 0, 1, 1, len(entry), len(body))
    end += struct.pack("<4sLQL", b"PK\6\7", 0, len(body + entry), 1)
    end += struct.pack("<4s4H2LH", b"PK\5\6", 0, 0, 65535, 65535, full, full, 0)
    assert zipfile.ZipFile(saved(body + entry + end, "a.zip")).read("a.csv") == data
    assert answer("solve", "a.zip")["objective"] == 7


def test_a_second_array_in_a_file_is_noted():
    with Path("a.npy").open("wb") as file:
        np.save(file, FLOWS)
        np.save(file, METRES)
    assert "follows the first array" in notes(answer("solve", "a.npy"))


def test_thousands_of_text_columns_get_few_notes():
    rows = [["", *"ABCDEF", *(f"remark {j}" for j in range(12_500))]]
    rows += [
        [name, a, b, *[50] * 4, *["ok"] * 12_500] for name, a, b in (("Ida", 9, 4), ("Jon", 3, 11))
    ]
    found = solved(as_text(rows))
    assert (found["objective"], len(found["read"]["notes"])) == (7, 6)


@pytest.mark.parametrize("sign", ["\x9b", "\u202e", "\u2066", "\x7f"])
def test_controls_in_names_do_not_reach_the_terminal(sign):
    table = saved(f",A,B\nI{sign}da,9,4\nJ\u00f6n,3,11\n")
    for options in ((), ("--json",)):
        printed = run("solve", table, *options).stdout
        assert sign not in printed
        assert "J\u00f6n" in printed
    assert answer("solve", table)["pairs"][0]["row"] == f"I{sign}da"
