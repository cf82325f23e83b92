"""Input past a limit is refused by name, in a process that has too little memory to take it in."""

import gzip
import io
import json
import subprocess
import sys
import time
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pyarrow as pa
import pytest
from pyarrow import parquet

from support.reading import load, read
from tailhouse.ingest import limits
from tailhouse.ingest.errors import InputError

HEADER = b"account,symbol,quantity\n"
PRICES = "date,symbol,close\n2024-03-12,A,1\n"
CAPPED = """
import json, resource, sys, time
from pathlib import Path
import pandas, pyarrow
from tailhouse.ingest.record import Reading
from tailhouse.ingest.errors import InputError
from tailhouse.ingest.files.opening import read_file

# Each thread reserves a stack, and the cap must not depend on the number of cores.
pyarrow.set_cpu_count(1)
in_use = int(Path("/proc/self/statm").read_text().split()[5]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_DATA, (in_use + 2**29,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
refusals = {}
for path in Path(sys.argv[1]).iterdir():
    try:
        read_file(path, path.name, Reading())
    except InputError as error:
        refusals[path.name] = str(error)
print(json.dumps(refusals))
"""


def zipped(members, declared=None):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in members.items():
            archive.writestr(name, member)
            archive.getinfo(name).file_size = declared or len(member)
    return content.getvalue()


def workbook(cells="", declared=None):
    openpyxl.Workbook().save(content := io.BytesIO())
    with zipfile.ZipFile(content) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    sheet = "xl/worksheets/sheet1.xml"
    members[sheet] = members[sheet].replace(b"<sheetData>", f"<sheetData>{cells}".encode())
    return zipped(members, declared)


def repeated(text, rows, groups=1):
    table = pa.table({"account": pa.DictionaryArray.from_arrays(np.zeros(rows, np.int8), [text])})
    with parquet.ParquetWriter(content := io.BytesIO(), table.schema, store_schema=False) as writer:
        for _ in range(groups):
            writer.write_table(table)
    return content.getvalue()


def nested(depth):
    return zipped({"a.zip": nested(depth - 1)}) if depth else HEADER


def columnar(columns):
    parquet.write_table(pa.table(columns), content := io.BytesIO())
    return content.getvalue()


TOO_LARGE = {
    "sparse.csv": (bytes, limits.FILE_BYTES),
    # The archive uses up part of the limit, which saves time. What is left is still more than the process may hold.
    "gzip.zip": (lambda: zipped({"a.gz": gzip.compress(b"0" * 2**24) * 200}, 13 * 10**8), limits.UNPACKED_BYTES),
    "bomb.zip": (lambda: zipped(dict.fromkeys("abc", HEADER), declared=10**9), limits.UNPACKED_BYTES),
    "inner.zip": (lambda: zipped({"a.zip": zipped({"a": HEADER}, declared=2_000_000_000)}), limits.UNPACKED_BYTES),
    "deep.zip": (lambda: nested(4), limits.NESTING),
    "many.zip": (lambda: zipped({f"{n}/": b"" for n in range(50_001)}), limits.MEMBERS),
    "bomb.xlsx": (lambda: workbook(declared=10**8), limits.WORKBOOK_BYTES),
    "tall.xlsx": (lambda: workbook('<row r="999999999"><c><v>1</v></c></row>'), limits.SHEET_ROWS),
    "corner.xlsx": (
        lambda: workbook('<row r="1000000"><c r="XFD1000000"><v>1</v></c></row>'),
        limits.WORKBOOK_CELLS,
    ),
    "text.parquet": (lambda: repeated("A" * 30_000, 1_000_000), limits.UNPACKED_BYTES),
    "cell.parquet": (lambda: repeated("A" * 40_000, 1), limits.CELL_LENGTH),
    "wide.parquet": (lambda: columnar({str(n): pa.nulls(0) for n in range(20_001)}), limits.COLUMNS),
    "wide.csv": (lambda: b"a," * 5_000_000, limits.COLUMNS),
    "wide_below.csv": (lambda: HEADER + b"A,B,1\n" * 200 + b"," * 50_000_000, limits.COLUMNS),
    "padded.csv": (lambda: b"," * 19_000 + b"\n" + b"1\n" * 100_000, limits.CELLS),
    "ragged.csv": (lambda: HEADER * 100 + b"1\n" * 20_000_000, limits.IRREGULAR_ROWS),
    "cell.csv": (lambda: HEADER + b"A" * 32_768 + b",B,1\n", limits.CELL_LENGTH),
    "long_cell.csv": (lambda: HEADER + b"A,B,1\n" * 200 + b"A" * 20_000_000 + b",B,1\n", limits.CELL_LENGTH),
}


@pytest.fixture(scope="module")
def refusals(tmp_path_factory):
    if sys.platform != "linux":
        pytest.skip("only Linux caps a process's memory")
    folder = tmp_path_factory.mktemp("large")
    for name, (make, _) in TOO_LARGE.items():
        (folder / name).write_bytes(make())
    with (folder / "sparse.csv").open("wb") as file:
        file.truncate(2_000_000_001)
    outcome = subprocess.run([sys.executable, "-c", CAPPED, folder], capture_output=True, text=True, check=False)
    assert outcome.returncode == 0, outcome.stderr
    return json.loads(outcome.stdout)


@pytest.mark.parametrize("name", TOO_LARGE)
def test_a_file_past_a_limit_is_refused_by_name(refusals, name):
    limit = TOO_LARGE[name][1]
    assert refusals[name].startswith(name)
    assert f"limit of {limit.most:,} {limit.unit}" in refusals[name]


def test_a_member_that_holds_more_than_it_declares_is_refused(tmp_path):
    with pytest.raises(InputError, match="cannot be read"):
        read(tmp_path, "positions", zipped({"a.csv": HEADER + b"A,B,100\n"}, declared=len(HEADER) + 5), ".zip")


def test_a_cell_is_measured_in_characters_and_its_row_is_named(tmp_path):
    assert read(tmp_path, "accounts", "account\n" + "é" * 32_767)[0][0] == "é" * 32_767
    with pytest.raises(InputError, match=r"accounts\.csv, row 3 is over the limit"):
        read(tmp_path, "accounts", "account\nA\n" + "é" * 32_768)


@pytest.mark.parametrize(
    "cell", ["(" + " " * 32_000 + "x", "1" + " " * 32_000 + "x", "a" * 32_000, "1," * 16_000 + "x"], ids=range(4)
)
def test_the_longest_cell_is_judged_at_once(tmp_path, cell):
    start = time.process_time()
    with pytest.raises(InputError, match="row"):
        read(tmp_path, "positions", f'account,symbol,quantity\nA,"{cell}","{cell}"\n"{cell}"\n')
    assert time.process_time() - start < 3


@pytest.mark.parametrize(
    ("accounts", "scenarios", "refusal"),
    [
        (200, 100_000, None),
        (50_000, 10_000, None),
        (50_001, 10_000, "50,001 accounts in 10,000 scenarios is over the limit"),
        (1, 1_000_001, "scenarios cannot be 1000001"),
    ],
)
def test_accounts_times_scenarios(tmp_path, accounts, scenarios, refusal):
    positions = HEADER.decode() + "".join(f"A{n},A,1\n" for n in range(accounts))
    files = {"positions.csv": positions, "prices.csv": PRICES, "tailhouse.toml": f"scenarios = {scenarios}"}
    if refusal:
        with pytest.raises(InputError, match=refusal):
            load(tmp_path, files)
    else:
        assert load(tmp_path, files).sql("select count(*) from input.positions").fetchall() == [(accounts,)]


def numbered(header, row, count):
    return f"{header}\n" + "".join(f"{row.format(n)}\n" for n in range(count))


def stresses(count, name="S{}"):
    return {"stress_scenarios.csv": numbered("scenario,rate_bp", f"{name},50", count)}


def held(row, count):
    return {"positions.csv": numbered("account,symbol,quantity", row, count)}


def halves(table, header, count):
    """Two files that together have more than so many rows."""
    half = columnar({name: pa.repeat(cell, count // 2 + 1) for name, cell in header.items()})
    return {f"{table}/a.parquet": half, f"{table}/b.parquet": half}


TOO_MANY = {
    limits.STRESS_ROWS: lambda: {"stress_scenarios.parquet": columnar({"scenario": pa.repeat("S", 1_000_001)})},
    limits.EVENT_ROWS: lambda: {"events.parquet": columnar({"symbol": pa.repeat("A", 1_000_001)})},
    limits.LIMIT_ROWS: lambda: halves("limits", {"account": "A", "measure": "total", "maximum": 1}, 100_000),
    limits.STRATEGY_ROWS: lambda: {"strategies.csv": numbered("account", "A", 10_001)},
    limits.STRESS_SCENARIOS: lambda: stresses(10_001),
    limits.SCENARIO_NAME: lambda: stresses(1, "S" * 201),
    limits.STRESS_RESULTS: lambda: stresses(1000) | held("A{},A,1", 5000),
    limits.STRESS_PRICES: lambda: stresses(2000) | held("A,A240419C{:08d},1", 50_001),
    limits.SYMBOL_EVENTS: lambda: {"events.csv": numbered("date,symbol,kind", "2024-03-13,A,kind {}", 10_001)},
    limits.LIMIT_FIGURES: lambda: {
        "accounts.csv": numbered("account,member", "A{},M", 1000),
        "limits.csv": numbered("member,measure,maximum", "M,worst_stress_loss,{}", 667),
    },
}


@pytest.mark.parametrize("limit", TOO_MANY, ids=lambda limit: limit.unit)
def test_a_table_past_a_limit_is_refused_by_name(tmp_path, limit):
    with pytest.raises(InputError, match=f"limit of {limit.most:,} {limit.unit}. {limit.remedy}"):
        load(tmp_path, held("A,A,1", 1) | {"prices.csv": PRICES} | TOO_MANY[limit]())


def test_tables_at_their_limits_are_read(tmp_path):
    files = held("A{},A,1", 499) | {"prices.csv": PRICES} | stresses(10_000, "{:S>200}")
    assert load(tmp_path, files).sql("select count(*) from input.stress_scenarios").fetchall() == [(10_000,)]


@pytest.mark.parametrize(
    ("text", "refusal"),
    [("#" * 100_001, "bytes of settings"), ("seed = " + "[" * 5000, "key = value")],
    ids=["long", "deep"],
)
def test_settings_that_are_too_long_or_too_deep_are_refused(tmp_path, text, refusal):
    with pytest.raises(InputError, match=refusal):
        load(tmp_path, {"tailhouse.toml": text})


def test_the_manual_states_every_limit():
    page = (Path(__file__).parents[2] / "docs/limits.md").read_text(encoding="utf-8").lower()
    stated = [
        f"| {limit.unit} | {limit.most:,} |" for limit in vars(limits).values() if isinstance(limit, limits.Limit)
    ]
    assert [row for row in [*stated, f"| scenarios | {limits.SCENARIOS:,} |"] if row not in page] == []
