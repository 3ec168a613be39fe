import pytest

from fragdash import InputError, known_truth
from fragdash.server import store
from fragdash.server.logins import logins_now, read_logins
from fragdash.studies.examples import open_example


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_logins_file_is_read_however_it_was_saved(tmp_path, encoding):
    (tmp_path / "logins.json").write_bytes('{"Zoë": "Straße"}\r\n'.encode(encoding))
    assert read_logins(tmp_path / "logins.json") == {"Zoë": "Straße"}


@pytest.mark.parametrize("text", ["", "[]", '{"a": ""}', '{"a": 1234}', '{"": "b"}', "a: b"])
def test_a_damaged_logins_file_admits_nobody(tmp_path, text):
    (tmp_path / "logins.json").write_text(text)
    with pytest.raises(InputError, match="no list of logins"):
        read_logins(tmp_path / "logins.json")
    assert logins_now(tmp_path / "logins.json") == {}


def test_an_upload_opens_only_under_its_own_login():
    secret = store.new_token()
    key = store.keep(open_example("known-truth"), store.visitor_of(secret, "first"))
    for other, asked in (("second", key), (None, key), (None, f"first/{key}")):
        with pytest.raises(InputError, match="under another login"):
            store.recall(asked, store.visitor_of(secret, other))
    assert len(store.recall(key, store.visitor_of(secret, "first")).dataset) == len(known_truth())


def test_an_upload_stored_without_a_login_goes_to_the_first_that_opens_it():
    secret = store.new_token()
    key = store.keep(open_example("known-truth"), secret)
    for _ in range(2):
        assert len(store.recall(key, store.visitor_of(secret, "first")).dataset) == 2000
    with pytest.raises(InputError, match="under another login"):
        store.recall(key, store.visitor_of(secret, "second"))
