"""Uses an installed package, and with --self-contained checks what that loads from the system."""

import re
import sys
from pathlib import Path

import admit

# What the manylinux policy lets a wheel expect, and what Python's own modules may load.
SYSTEM = r"ld-linux|lib(c|m|dl|rt|pthread|util|z|gcc_s|stdc\+\+|expat|ffi|bz2|lzma|crypto|cuda)\."

flows = [[0, 1, 2], [1, 0, 3], [2, 3, 0]]
assert admit.bound_qap(flows, flows, method="sdp").objective == 20
assert list(admit.solve_batch([[[4, 1], [2, 9]]]).objectives) == [3]

if "--self-contained" in sys.argv:
    loaded = set(re.findall(r"/\S+\.so\S*", Path("/proc/self/maps").read_text()))
    foreign = [
        path
        for path in loaded
        if not path.startswith(sys.prefix)
        and not re.search("python", path)
        and not re.match(SYSTEM, Path(path).name)
    ]
    assert not foreign, foreign
