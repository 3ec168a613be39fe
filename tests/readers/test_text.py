import pytest

from fragdash.errors import InputError
from fragdash.readers.text import decode

TEXT = "PGA (m/s²),Dérive\n0.2,0.4\n"


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_unicode_needs_no_note(encoding, end):
    assert decode(TEXT.replace("\n", end).encode(encoding), "a.csv") == (TEXT, ())


@pytest.mark.parametrize(
    ("text", "encoding"),
    [(TEXT, "cp1252"), ("Ускорение грунта,Межэтажный перекос здания\n0.2,0.4\n", "cp1251")],
)
def test_a_guessed_code_page_is_noted(text, encoding):
    found, (note,) = decode(text.encode(encoding), "a.csv")
    assert found == text
    assert encoding in note
    assert decode(text.encode(encoding), "a.csv", encoding) == (text, ())


def test_accents_are_composed():
    assert decode("De\u0301rive".encode(), "a.csv")[0] == "Dérive"


@pytest.mark.parametrize("encoding", ["ascii", "klingon", "zlib", "\0"])
def test_a_wrong_encoding_names_the_setting(encoding):
    with pytest.raises(InputError) as error:
        decode(TEXT.encode(), "a.csv", encoding)
    assert error.value.settings == ("encoding",)


def test_a_zeroed_stretch_is_damage_but_padding_is_not():
    assert decode(b"GM1\0\0,0.2,0.4,0.6,0.8\n", "a.csv")[0] == "GM1,0.2,0.4,0.6,0.8\n"
    with pytest.raises(InputError, match="damaged"):
        decode(b"0.2,0.4\n0.\0\0\0\0005\n", "a.csv")
