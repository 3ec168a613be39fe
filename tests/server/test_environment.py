import pytest

from fragdash import InputError
from fragdash.cli import main
from fragdash.server.environment import store_limit, worker_limit


@pytest.mark.parametrize(
    ("text", "megabytes"),
    [("", 1024), ("500", 500), ("2GB", 2048), (" 2 gb ", 2048), ("1.5G", 1536), ("512KiB", 0.5)],
)
def test_the_stores_size_may_have_a_unit(monkeypatch, text, megabytes):
    monkeypatch.setenv("FRAGDASH_STORE_MB", text)
    assert store_limit() == pytest.approx(megabytes * 2**20)


@pytest.mark.parametrize("text", ["lots", "0", "-5", "1,024", "nan", "inf", "1e400", "2 PB"])
def test_what_is_no_size_is_refused(monkeypatch, text):
    monkeypatch.setenv("FRAGDASH_STORE_MB", text)
    with pytest.raises(InputError, match="such as 2GB"):
        store_limit()


def test_workers_are_counted(monkeypatch):
    monkeypatch.setenv("FRAGDASH_WORKERS", " 3")
    assert worker_limit() == 3


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("FRAGDASH_STORE_MB", "big"),
        ("FRAGDASH_WORKERS", "two"),
        ("FRAGDASH_WORKERS", "0"),
        ("FRAGDASH_MODELS", "no-such-folder"),
        ("FRAGDASH_STORE", __file__),
    ],
)
def test_a_bad_setting_stops_the_server_before_it_starts(monkeypatch, capsys, name, text):
    monkeypatch.setenv(name, text)
    monkeypatch.setattr("panel.serve", lambda *_, **__: pytest.fail("the server started"))
    assert main(["serve", "known-truth", "--no-browser", "--port", "0"]) != 0
    assert f"{name} is" in capsys.readouterr().err
