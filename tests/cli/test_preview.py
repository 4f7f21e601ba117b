import pytest

from funanmart.cli import main


@pytest.fixture
def preview(tmp_path, capsys):
    def run(content, *flags):
        (tmp_path / "sales.csv").write_text(content, encoding="utf-8")
        main(["preview", str(tmp_path / "sales.csv"), *flags])
        return capsys.readouterr()

    return run


def test_prints_daily_sales_and_says_what_was_left_out(preview):
    printed = preview(
        "Date,SKU,Item,Category,Subcategory,Qty,Status\n"
        "2026-05-14,007,=Teh,Drinks,Hot,1.5,Paid\n"
        "2026-05-13,G1,Gula,,,1,Paid\n"
        "2026-05-13,G1,Gula,,,1,Paid\n"
        "2026-05-13,G1,Gula,,,9,Void\n"
    )
    assert printed.out.splitlines() == [
        "date,code,name,category,quantity",
        "2026-05-13,G1,Gula,,2",
        "2026-05-14,007,'=Teh,Drinks > Hot,1.5",
    ]
    assert "line 5: The sale was cancelled." in printed.err
    assert "6=quantity (Qty)" in printed.err


@pytest.mark.parametrize(
    ("content", "flags", "row"),
    [
        ("Date,Item,Qty\n04/03/2026,Teh,1", ["--date-order", "mdy"], "2026-04-03,Teh,Teh,,1"),
        ("Date,Item,Qty\n2026-05-13,Teh,1.200", ["--decimal-mark", "comma"], "2026-05-13,Teh,Teh,,1200"),
        ("Date,Item,Store\n2026-05-13,Teh,A\n2026-05-13,Teh,B", ["--outlet", "B"], "2026-05-13,Teh,Teh,,1"),
        ("Date,Item,Piraan\n2026-05-13,Teh,4", ["--column", "3=quantity"], "2026-05-13,Teh,Teh,,4"),
    ],
)
def test_a_question_names_the_flag_that_settles_it(preview, content, flags, row):
    with pytest.raises(SystemExit, match=" ".join(flags)):
        preview(content)
    assert preview(content, *flags).out.splitlines()[1:] == [row]


def test_a_wrong_column_flag_lists_the_roles(preview, capsys):
    with pytest.raises(SystemExit):
        preview("", "--column", "3=units")
    assert "quantity, returned" in capsys.readouterr().err
