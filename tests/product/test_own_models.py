"""How a team's own dbt models fail. test_install.py builds some that work."""

import shutil

import pytest

import tailhouse
from support.command import called
from tailhouse.building.team.models import TeamModels


def written(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return folder


def test_each_failure_names_its_file_and_nothing_is_published(demo, tmp_path, caplog):
    warehouse = shutil.copytree(demo[1], tmp_path / "w's {{ 1 + }} [x]", symlinks=True)
    before = sorted(warehouse.rglob("*"))
    (tmp_path / "book.csv").write_text("account,symbol,quantity\nNEW,SPY,1\n")
    files = {
        "desk/typo.sql": "select totl from {{ ref('margin') }}",
        "unknown.sql": "select {{ nothing() }}",
        "tidy.sql": "{{ config(post_hook='update ' ~ 'tailhouse.main.margin set total = 0') }} select 1 as one",
        "twice.sql": "select unnest([account, account]) as account from {{ ref('margin') }}",
        "twice.yml": "models: [{name: twice, columns: [{name: account, data_tests: [unique]}]}]",
        "seeds/o'd[1].csv": "desk\n{{ 1 + }}\nit's\n",
        "{% d %}/{{1+}}.sql": """select * from {{ ref("o'd[1]") }}""",
        "tests/text.sql": "select * from {{ ref('{{1+}}') }} where desk in ('it''s', '{' || '{ 1 + }' || '}')",
        "tests/mild.sql": "{{ config(severity='warn') }} select * from {{ source('input', 'positions') }}",
    }
    folder = written(tmp_path / "it's {{ mine }}", files)
    with pytest.raises(tailhouse.InputError) as raised:
        tailhouse.run(from_run="latest", positions=tmp_path / "book.csv", warehouse=warehouse, models=folder)
    for words in (
        f'The model typo ({folder / "desk/typo.sql"}) failed: Binder Error: Referenced column "totl"',
        f"The model unknown ({folder / 'unknown.sql'}) failed: 'nothing' is undefined",
        f"The model tidy ({folder / 'tidy.sql'}) failed",
        "read-only",
        f"The test unique_twice_account ({folder / 'twice.yml'}) found 1 row.",
        f"The test text ({folder / 'tests/text.sql'}) found 2 rows.",
    ):
        assert words in str(raised.value)
    assert "mild" not in str(raised.value)
    assert f"The test mild ({folder / 'tests/mild.sql'}) found 1 row." in caplog.text
    assert sorted(warehouse.rglob("*")) == before


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({"Margin.sql": ""}, "Margin.sql: tailhouse has a table named margin already"),
        ({"desk/returns.py": ""}, "a table named returns"),
        ({"seeds/positions.csv": ""}, "a table named positions"),
        ({"position_pnl.sql": ""}, "a table named position_pnl"),
        ({"dbt_project.yml": "", "models/mine.sql": ""}, "dbt_project.yml would not be read"),
        ({"notes.md": "", ".old/mine.sql": ""}, "holds no model or test"),
        ({}, "is not a folder"),
    ],
)
def test_a_folder_that_cannot_be_built_is_refused_before_the_run(tmp_path, files, words):
    with pytest.raises(tailhouse.InputError, match=words):
        TeamModels.read(written(tmp_path / "models", files))


def test_models_beside_the_input_get_a_hint_and_are_not_read(tmp_path):
    outcome = called("run", written(tmp_path / "book", {"models/margin.sql": ""}), "--warehouse", tmp_path / "w")
    assert f"built only if you ask: --models {tmp_path / 'book' / 'models'}" in outcome.stderr
    assert "has no positions" in outcome.stderr
    assert "margin.sql" not in outcome.stderr
