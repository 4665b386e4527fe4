import runpy
from pathlib import Path

import pytest

faults_of = runpy.run_path(str(Path(__file__).parents[2] / ".ci" / "layers.py"))["faults_of"]


@pytest.mark.parametrize(
    ("name", "line"),
    [
        ("host/base/a.hpp", '#include "runtime/executor.hpp"'),
        ("host/backends/cpu/a.cpp", '#include "solvers/qap/subproblem.hpp"'),
        ("host/backends/reference/a.cpp", '#include "backends/cpu/lines.hpp"'),
        ("host/io/a.cpp", '#include "solvers/lap/rules.hpp"'),
        ("host/solvers/qap/a.cpp", '#include "verify/a.hpp"'),
        ("host/solvers/qap/a.cpp", '#include "solvers/multi_index/run.hpp"'),
        ("host/solvers/qap/bounds/a.cpp", '#include "solvers/qap/tree/brancher.hpp"'),
        ("host/solvers/lap/a.cpp", "if (on.kind() == backend::cuda) return;"),
        ("host/apps/cli/a.cpp", '#include "admit/detail/basics.hpp"'),
    ],
)
def test_the_linter_refuses_what_points_up_or_sideways(name, line):
    assert len(faults_of(name, line)) == 1
    assert not faults_of(name, '#include "admit/common.hpp"')
