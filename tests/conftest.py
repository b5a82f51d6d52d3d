import pytest
from hypothesis import settings

from gavebench.cli import main
from gavebench.linalg.compiling import always_compile
from gavebench.usercode.plugins import load_plugins
from helpers import SHARED, STUDY

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")
always_compile()  # so that no test depends on what is in the cache


@pytest.fixture
def shared():
    if not SHARED.is_dir():
        pytest.skip("other people's data is read from ../shared, which is absent")
    return SHARED


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch, request):
    """Runs a command in an empty folder, and returns its exit status and all that it printed."""
    monkeypatch.chdir(tmp_path)
    if not request.node.get_closest_marker("renders"):  # rendering takes longer than most of these runs
        monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda *_, **__: None)

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        printed = capsys.readouterr()
        return status, printed.out + printed.err

    yield run
    load_plugins([])


@pytest.fixture
def study(tmp_path):
    path = tmp_path / "study.yaml"
    path.write_text(STUDY)
    return path


@pytest.fixture
def saved(tmp_path):
    def save(content, name="data.txt"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return str(tmp_path / name)

    return save
