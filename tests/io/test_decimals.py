import pytest

import nsga_core as nc
from nsga_core.io.code_pages import guess_code_page
from nsga_core.io.decimals import Decimals
from nsga_core.io.text import decode


@pytest.mark.parametrize(
    ("text", "value"),
    [
        *(("1234.5", 1234.5), ("1234,5", 1234.5), ("1,234.5", 1234.5), ("1.234,5", 1234.5)),
        *(("1 234,5", 1234.5), ("1\xa0234", 1234), ("1'234.5", 1234.5), ("12,34,567", 1234567)),
        *(("1.234.567", 1234567), ("0,123", 0.123), ("\u22121,5E3", -1500), ("007", 7)),
        *(("+.5", 0.5), ("7 %", 0.07), ("1234.567", 1234.567)),
    ],
)
def test_numbers_with_one_reading(text, value):
    assert Decimals(list).read(text) == value


@pytest.mark.parametrize(
    "text", ["nan", "inf", "1e999", "1_000", "1 2", "1,2,3", "1.2.3", "5$5", "\u0663", "-", "%"]
)
def test_what_is_no_number(text):
    with pytest.raises(nc.InputError, match="is not a number"):
        Decimals(list).read(text)


def test_other_numbers_decide_a_doubtful_one():
    assert Decimals(lambda: ["2,5"]).read("1.234") == 1234
    assert Decimals(lambda: ["2.5"]).read("1.234") == 1.234
    assert Decimals(lambda: ["3"], Decimals(lambda: ["2,5"])).read("1,234") == 1.234
    for others, cause in (([], "do not show"), (["2,5", "2.5"], "use both")):
        with pytest.raises(nc.InputError, match=f"{cause}.*write 1,2340 or 1234"):
            Decimals(others.copy).read("1,234")


@pytest.mark.parametrize(
    ("code_page", "text"),
    [
        *(
            ("cp1252", text)
            for text in ("Müller,Köln", "São Paulo", "Tromsø", "Peña €", "Île d\u2019Yeu")
        ),
        *(("cp1250", text) for text in ("Łódź\nKraków", "Plzeň\nČeské Budějovice")),
        ("cp1254", "İstanbul\nŞişli\nMuğla"),
        ("cp850", "Müller,Köln"),
        ("mac_roman", "Müller,Köln,Gießen"),
        ("cp1251", "Москва\nКазань"),  # noqa: RUF001
        ("cp932", "東京\n大阪倉庫"),
    ],
)
def test_code_pages_are_guessed_aloud(code_page, text):
    assert guess_code_page(text.encode(code_page)) == code_page
    with pytest.warns(nc.InputWarning, match=f"read as {code_page}"):
        assert decode(text.encode(code_page), "file") == text


def test_broken_utf8_is_not_taken_for_a_code_page():
    with pytest.raises(nc.InputError, match=r"line 2.*cut short"):
        decode("Łódź\nKöln ü".encode()[:-1], "file")
