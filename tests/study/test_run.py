import getpass
import os
import platform
import shutil
import statistics
from pathlib import Path

import numpy as np
import pytest

from gavebench import gallery, load_run, solve_lcp
from gavebench.study import worker_choice
from gavebench.workers import machine
from helpers import FORMAT_1, FORMAT_2, ROOT, SLOW_PLUGIN, edit_info, numbers, records, results

OUT = Path("results/study")


@pytest.mark.processes
def test_a_run_stores_every_sample_and_goes_on_where_it_stopped(cli, study):
    assert cli("run", study, "--sizes", 6)[0] == 0
    samples = records(OUT, "sample")
    assert sorted(sample["cell"] for sample in samples) == ["1/36/MN"] * 2 + ["1/36/SSMN"] * 2
    assert all(s["cpu"] == pytest.approx(s["factorization"] + s["iteration"]) and s["backend"] for s in samples)
    seconds = [each["cpu"] for each in samples if each["cell"] == "1/36/MN"]
    assert float(results(OUT)[0]["cpu"]) == pytest.approx(statistics.geometric_mean(seconds))

    before = records(OUT)
    assert cli("run", study, "--sizes", 6)[0] == 0
    assert records(OUT) == before

    assert cli("run", study, "--sizes", 9)[0] == 0
    assert {row["n"] for row in results(OUT)} == {"36", "81"}
    assert all(record["cell"].startswith("1/81") for record in records(OUT)[len(before) :])


def test_more_repeats_and_retiming_do_not_sweep_again(cli, study):
    cli("run", study, "--sizes", 6)
    points, first = records(OUT, "point"), records(OUT, "sample")
    cli("run", study, "--sizes", 6, "--repeats", 4)
    assert [row["samples"] for row in results(OUT)] == ["4", "4"]
    cli("run", study, "--sizes", 6, "--methods", "ssmn", "--retime", "--repeats", 1)
    assert [row["samples"] for row in results(OUT)] == ["1", "1"]
    assert records(OUT, "point") == points
    assert records(OUT, "sample")[:4] == first


def test_a_newer_format_is_neither_reused_nor_overwritten(cli, study):
    cli("run", study, "--sizes", 6)
    stored = (OUT / "records.jsonl").read_bytes()
    edit_info(OUT, lambda info: info.update(format=99))
    status, output = cli("run", study)
    assert (status, "newer" in output) == (2, True)
    assert (OUT / "records.jsonl").read_bytes() == stored


def test_fresh_and_clean_remove_only_what_was_written(cli, study):
    shutil.copytree(FORMAT_1, OUT, ignore=shutil.ignore_patterns("*.yaml", "pinned"))
    cli("report", OUT)
    mine = [OUT / "notes.txt", OUT / "figures/mine.png", OUT / "tables/table-1-edited.tex"]
    for path in mine:
        path.write_text("mine")
    assert "set aside the whole stored run: 2 cells with 30 records" in cli("run", study, "--fresh", "--sizes", 6)[1]
    assert not (OUT / "tables/published-omega").exists()
    assert records(OUT / "discarded") == records(FORMAT_1)
    assert cli("clean", OUT)[0] == 0
    assert {path for path in OUT.rglob("*") if path.is_file()} == set(mine)


@pytest.mark.parametrize("name", ["report.md", "run.json", "records.jsonl"])
def test_someone_elses_files_are_left_alone(cli, study, name):
    OUT.mkdir(parents=True)
    (OUT / name).write_text("{}")
    assert cli("run", study, "--fresh")[0] == 2
    cli("clean", OUT)
    assert (OUT / name).read_text() == "{}"


@pytest.mark.parametrize("folder", ["results/reference", "Results/Reference"])
def test_the_reference_run_is_never_removed(cli, study, folder):
    shutil.copytree(FORMAT_1, folder)
    assert cli("run", study, "--fresh", "--out", f"{folder}/../../{folder}")[0] == 2
    assert cli("clean", folder)[0] == 2
    assert records(folder) == records(FORMAT_1)


def test_a_record_waits_while_a_virus_scanner_holds_the_file(cli, study, monkeypatch):
    refusals, usual = [], Path.open

    def held(path, mode="r", *arguments, **options):
        if mode == "ab" and len(refusals) < 2:
            refusals.append(path)
            raise PermissionError(13, "The file is being used by another process")
        return usual(path, mode, *arguments, **options)

    monkeypatch.setattr(Path, "open", held)
    assert (cli("run", study, "--sizes", 6)[0], len(refusals)) == (0, 2)


def test_format_1_opens_for_report_and_compare(cli):
    shutil.copytree(FORMAT_1, "old")
    assert cli("report", "old")[0] == cli("compare", "old", "paper")[0] == 0
    assert [row[3:5] for row in numbers("old")] == [["5.1", "11"], ["4.9", "11"], ["19.5", "16"], ["19.0", "16"]]
    assert records("old") == records(FORMAT_1)


def test_format_2_opens_whole(cli):
    shutil.copytree(FORMAT_2, "old")
    assert cli("report", "old")[0] == cli("compare", "old", "old")[0] == 0
    assert len(load_run("old").points) == len(records(FORMAT_2, "point"))
    assert records("old") == records(FORMAT_2)
    for ours, theirs in zip(results("old"), results(FORMAT_2), strict=True):  # as its own release wrote them
        ours["noisy"] = theirs["noisy"]  # an opinion, whose rule has changed
        assert list(ours.items())[: len(theirs)] == list(theirs.items())


def test_a_cell_that_differs_from_the_paper_gives_status_1(cli):
    shutil.copy(FORMAT_1 / "study.yaml", ".")
    Path("published.csv").write_text((ROOT / "configs/published.csv").read_text().replace("5.77e-08", "5.78e-08"))
    status, output = cli("run", "study.yaml", "--repeats", 1)
    assert status == 1
    assert "the paper has IT 11, RES 5.78e-08; we find IT 11, RES 5.77e-08" in output


def test_files_are_found_beside_the_config_and_no_path_is_stored(cli, tmp_path):
    folder, lcp = tmp_path / "my study", gallery.example2(4, 2)
    folder.mkdir()
    np.savez(folder / "lcp.npz", M=lcp.M.toarray(), q=lcp.q)
    (folder / "own.yaml").write_text(
        "tables: {files: {M: lcp.npz, q: lcp.npz}}\nmethods: [{name: MN, omega: 3}, GN, auto]"
    )
    assert cli("run", folder / "own.yaml")[0] == 0
    rows = results("results/own")
    assert [(row["omega_source"], row["omega"]) for row in rows] == [("fixed", "3.0"), ("fixed", ""), ("fixed", "")]
    assert int(rows[0]["it"]) == solve_lcp(lcp.M, lcp.q, method="mn", omega=3).iterations
    stored = Path("results/own/run.json").read_text("utf-8")
    assert not any(secret in stored for secret in (str(tmp_path), f'"{platform.node()}"', f'"{getpass.getuser()}"'))

    np.savez(folder / "lcp.npz", M=lcp.M.toarray(), q=2 * lcp.q)
    assert "The problem changed, so 3 cells" in cli("run", folder / "own.yaml")[1]


def test_a_fact_that_cannot_be_read_is_left_empty(monkeypatch):
    for name in ("processor_name", "arm_processor_name"):
        monkeypatch.setattr(machine.computer, name, lambda: 1 / 0)
    described = machine.describe_machine("desk", 1)
    assert described.cpu == ""
    assert described.label == "desk"
    assert 1 <= described.cores <= os.cpu_count()


def test_the_number_of_workers_respects_free_memory(monkeypatch):
    monkeypatch.setattr(worker_choice, "free_memory", lambda: 8e9)
    assert [worker_choice.worker_count(need, jobs=8) for need in (3e8, 3e9, 9e9)] == [8, 2, 1]


@pytest.mark.processes
def test_the_log_names_the_point_that_a_slow_method_is_at(run, monkeypatch):
    monkeypatch.setattr("gavebench.report.formats.terminal._SECONDS_BETWEEN_LINES", 0)
    Path("slow.py").write_text(SLOW_PLUGIN.replace("0.04", "2.5 * (self.omega == 7)"))
    output = run("tables: {example: 1, mu: 4}\nsizes: 4\nmethods: slow\nomega: [5, 7]", "--plugin", "slow.py")[1]
    assert "Sweeping Table 1, n = 4², slow, ω = 7.0 (" in output
