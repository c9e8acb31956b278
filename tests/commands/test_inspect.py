import json

from tests.reading.sheets import MONTHLY, columns, months, save_xlsx
from tests.tools import DATA
from xl_deseason.cli import main


def test_inspect_says_what_was_read_and_assumed(capsys):
    assert main(["inspect", str(DATA / "usgas.csv"), str(DATA / "small_quarterly.csv"), "--lang", "en"]) == 0
    shown = capsys.readouterr().out
    assert "Period 12; 238 values, from Jan 2000 to Oct 2019." in shown
    assert "Warning: The series ends with 2 zeros" in shown
    assert "Left out as margins" in shown


def test_inspect_in_french(capsys):
    assert main(["inspect", str(DATA / "three_years.csv"), "--lang", "fr"]) == 0
    assert "Période 4 ; 12 valeurs" in capsys.readouterr().out


def test_one_bad_file_fails_the_run_but_not_the_others(tmp_path, capsys):
    save_xlsx(tmp_path / "a.xlsx", columns(months(), range(1, 37), MONTHLY, header=["Date", "t", "Ventes"]))
    (tmp_path / "b.xlsx").write_bytes(b"PK\x03\x04")
    before = sorted(tmp_path.iterdir())
    assert main(["inspect", str(tmp_path), "--json", "--lang", "en"]) == 1
    document = json.loads(capsys.readouterr().out)
    (series,), (aside,), (error,) = document["series"], document["set_aside"], document["errors"]
    assert (series["values"], series["start"], series["range"]) == (MONTHLY, {"year": 2019, "season": 1}, "A1:C37")
    assert (aside["name"], aside["where"]) == ("t", "Feuil1!B2:B37")
    assert error["file"].endswith("b.xlsx") and "damaged" in error["message"]
    assert sorted(tmp_path.iterdir()) == before


def test_a_bad_option_is_wrong_usage(capsys):
    assert main(["inspect", str(DATA / "wheat.csv"), "--zeros", "drop"]) == 2
    assert "keep" in capsys.readouterr().err
