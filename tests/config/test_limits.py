"""Each of these would exhaust the machine if it were not refused. They run under a cap on memory and time."""

import gzip
import sys

import numpy as np
import pytest

from helpers import STUDY, run_capped

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on the address space")
LAUGHS = "a0: &a0 [x, x]\n" + "".join(f"a{k + 1}: &a{k + 1} [{', '.join([f'*a{k}'] * 9)}]\n" for k in range(12))


def refusal(arguments, folder):
    done = run_capped(arguments, folder)
    assert done.returncode == 2, done.stderr
    assert "Traceback" not in done.stderr, done.stderr
    assert not (folder / "results").exists()
    return done.stderr


def test_n_given_for_m(tmp_path):
    assert "A size is m, where n = m²: for n = 250,000, give 500" in refusal(["run", "--sizes", 250000], tmp_path)


@pytest.mark.parametrize(
    ("config", "message"),
    [
        (STUDY.replace("step: 1", "step: 3e-8"), "limit is 100,000"),
        (STUDY.replace("[6, 9]", "1e300"), "sizes"),
        ("a: " + "[" * 100_000, "nested"),
        (LAUGHS, "aliases expand"),
        ("a: &a [*a]", "aliases expand"),
        (
            f"sizes: 4\ntables: {{example: 1, mu: '1:1000', cases: {[{'label': k} for k in range(999)]}}}",
            "10,000 cells",
        ),
    ],
    ids=["grid", "size", "nesting", "expansion", "cycle", "cases"],
)
def test_configs(tmp_path, config, message):
    (tmp_path / "study.yaml").write_text(config)
    assert message in refusal(["run", "study.yaml"], tmp_path)


@pytest.mark.parametrize("name", ["sparse.mtx", "dense.mtx", "triplets.csv", "m.npy", "m.npz", "m.mat", "bomb.gz"])
def test_files_that_claim_too_much(tmp_path, name):
    (tmp_path / "sparse.mtx").write_text(
        "%%MatrixMarket matrix coordinate real general\n2000000000 2000000000 1\n1 1 1"
    )
    (tmp_path / "dense.mtx").write_text("%%MatrixMarket matrix array real general\n100000 100000\n1")
    (tmp_path / "triplets.csv").write_text("1,1,1.5\n1e12,1,2.5")
    with (tmp_path / "m.npy").open("wb") as stream:
        np.lib.format.write_array_header_1_0(stream, {"descr": "<f8", "fortran_order": False, "shape": (10**5, 10**5)})
    np.savez(tmp_path / "m.npz", format="coo", shape=[10**10] * 2, data=[1.0], row=[0], col=[0])
    with pytest.importorskip("h5py").File(tmp_path / "m.mat", "w") as file:
        file.create_dataset("M", (10**5, 10**5), float, chunks=True).attrs["MATLAB_class"] = np.bytes_("double")
    (tmp_path / "bomb.gz").write_bytes(gzip.compress(b"0 " * 5_000_000) * 500)
    message = "too large to read" if name == "bomb.gz" else "GB of memory"
    assert message in refusal(["solve", "--M", name, "--q", name], tmp_path)
