"""Two real market days, against an independent implementation of the method."""

import shutil

import duckdb
import numpy as np
import pytest

from support.results import paths, pnl

SHORTFALLS = {
    "LONG_100": (384_000, 0.03),
    "LONG_SHORT": (77_800, 0.03),
    "ONE_NAME": (520_000, 0.03),
    "SHORT_BA": (131_400, 0.03),
    "INDEX_ETF": (134_900, 0.03),
    "PUT_WRITER": (660_000, 0.15),
    "LONG_PUTS": (116_000, 0.15),
    "CONDOR": (45_000, 0.15),
    "COLLAR": (70_000, 0.15),
}


@pytest.fixture(scope="module")
def july(replay, shared):
    return replay(shared / "markets/2019-07-03", [shared / "markets/2019-07-03/books/all_products.csv"])


def inside_share(run):
    rows = run.rows("smoothed_options", "bid > 0 and ask >= bid and expiry > (select as_of from settings)")
    return len(rows), np.mean([row["price"] is not None and row["bid"] <= row["price"] <= row["ask"] for row in rows])


def cut_down(shared, tmp_path, where):
    """The July market with only some of its prices."""
    source = shared / "markets/2019-07-03"
    for name in ("positions.csv", "option_quotes.parquet", "rates.csv", "treasury_yields.parquet", "tailhouse.toml"):
        shutil.copyfile(source / name, tmp_path / name)
    prices = duckdb.read_parquet(str(source / "prices/*.parquet"), union_by_name=True)
    prices.filter(where).write_parquet(str(tmp_path / "prices.parquet"))
    lines = (source / "positions.csv").read_text().splitlines(keepends=True)
    (tmp_path / "positions.csv").write_text("".join(x for x in lines if x.startswith(("account", "LONG_100", "PUT_W"))))
    return tmp_path


def test_shortfalls_agree_with_the_independent_implementation(replay, shared, tmp_path):
    source = shared / "markets/2019-07-03"
    lines = (source / "positions.csv").read_text().splitlines(keepends=True)
    (tmp_path / "book.csv").write_text("".join(line for line in lines if not line.startswith("MARKET_MAKER")))
    run = replay(source, [tmp_path / "book.csv"], seed=1)
    # Built before any change of seed, the market's tables are remembered for the other tests of this day.
    draws = [run.by("shortfalls", "account")]
    draws += [run.with_seed(seed).by("shortfalls", "account") for seed in range(2, 13)]
    assert len({draw["ONE_NAME"]["es"] for draw in draws}) == 12
    for account, (expected, within) in SHORTFALLS.items():
        assert np.mean([draw[account]["es"] for draw in draws]) == pytest.approx(expected, rel=within), account


def test_every_july_account_is_margined(july):
    assert list(july.column("status").values()) == ["ok"] * 18
    assert july.column("nav")["LONG_PUTS"] == pytest.approx(178_700, rel=0.002)
    assert {july.by("risk_factors", "factor")[name]["treatment"] for name in ("DOW", "CTVA", "FOXA")} == {"default"}


def test_july_stresses(july):
    workings, margin = july.by("stress_workings", "account"), july.by("margin", "account")
    assert margin["ONE_NAME"]["concentration"] > 0
    assert workings["LONG_100"]["perfect_es"] > workings["LONG_100"]["historical_es"] > workings["LONG_100"]["zero_es"]
    assert (workings["INDEX_ETF"]["first_stock"], margin["INDEX_ETF"]["concentration"]) == (None, 0)


def test_july_box_pays_the_minimum_and_the_collar_nets(july):
    box = july.by("margin", "account")["BOX"]
    assert box["liquidation_cost"] == pytest.approx(80, abs=3)
    assert 80 <= box["total"] < 500
    (collar,) = july.rows("liquidation_costs", "account = 'COLLAR'")
    assert collar["sub_portfolio"] == "SPX"
    assert 0 < collar["net_delta"] < 0.6 * july.column("nav")["INDEX_ETF"]


def test_july_surface_is_inside_the_quotes_and_free_of_arbitrage(july):
    count, share = inside_share(july)
    assert count == 13_126
    assert share >= 0.99
    rows = july.rows("smoothed_options", "price is not null order by strike")
    for expiry in july.rows("smoothed_expiries"):
        chain = [row for row in rows if (row["root"], row["expiry"]) == (expiry["root"], expiry["expiry"])]
        calls, puts = ({row["strike"]: row["price"] for row in chain if row["option_type"] == kind} for kind in "CP")
        discount = np.exp(-expiry["terms"]["rate"] * expiry["years"])
        for sign, curve in ((-1, calls), (1, puts)):
            slopes = np.diff(list(curve.values())) / np.diff(list(curve))
            assert np.all((sign * slopes > -1e-9) & (sign * slopes < discount + 1e-9))
            assert np.diff(slopes).min() > -1e-9
        for strike in calls.keys() & puts.keys():
            assert calls[strike] - puts[strike] == pytest.approx(discount * (expiry["forward"] - strike), abs=1e-8)


def test_july_forward_and_volatilities(july):
    expiries = {(row["root"], str(row["expiry"])): row for row in july.rows("smoothed_expiries")}
    assert expiries["SPX", "2019-09-20"]["forward"] == pytest.approx(3000.9, abs=0.1)
    vols = [expiries["SPXW", day]["atm_vol"] for day in ("2019-08-02", "2020-06-30")]
    assert vols == pytest.approx([0.104, 0.140], abs=0.001)


def test_deleting_the_future_changes_nothing(july, replay, shared, tmp_path):
    es = replay(cut_down(shared, tmp_path, "date <= '2019-07-03'")).column("es")
    assert es == pytest.approx({account: july.column("es")[account] for account in es}, rel=1e-9)


@pytest.mark.parametrize(
    ("account", "where"),
    [
        ("LONG_100", "date > '2018-07-03'"),
        ("LONG_100", "volume is not null and symbol not in ('SPY', 'QQQ')"),
        ("LONG_100", "date > '2018-07-03' and volume is not null and symbol not in ('SPY', 'QQQ')"),
        ("PUT_WRITER", "symbol in ('SPX', 'RUT')"),
    ],
)
def test_less_data_does_not_make_a_book_look_safe(july, replay, shared, tmp_path, account, where):
    assert (
        replay(cut_down(shared, tmp_path, where)).by("shortfalls", "account")[account]["es"]
        > 0.7 * july.column("es")[account]
    )


def test_june_accounts_and_american_chains(replay, shared):
    june = replay(shared / "markets/2023-06-01", [shared / "markets/2023-06-01/books/all_products.csv"])
    assert list(june.column("status").values()) == ["ok"] * 11
    assert june.column("total")["CRUDE_SPREAD"] < june.column("total")["CRUDE"] / 2
    assert june.by("option_spots", "underlying")["SPY"]["spot"] == pytest.approx(422.16, abs=0.05)
    assert june.by("risk_factors", "factor")["RIVN"]["treatment"] == "conditional"
    june.build("smoothed_options")
    june.connection.execute("delete from smoothed_options where underlying in ('SPX', 'NDX', 'VIX')")
    assert inside_share(june)[1] >= 0.95


def futures_book(source, tmp_path, extra):
    lines = (source / "books/all_products.csv").read_text().splitlines(keepends=True)
    (tmp_path / "book.csv").write_text("".join(x for x in lines if x.startswith(("account", "VIX"))) + extra)
    return [tmp_path / "book.csv"]


def test_july_vix_futures_offset_each_other_and_options(replay, shared, tmp_path):
    source = shared / "markets/2019-07-03"
    straddle = "STRADDLE,SPX190920P03000000,100,\nSTRADDLE,SPX190920C03000000,100,\n"
    run = replay(source, futures_book(source, tmp_path, straddle))
    total = run.column("total")
    assert total["VIX_HEDGED"] < 0.6 * (total["VIX_SHORT"] + total["STRADDLE"])
    assert total["VIX_CALENDAR"] < total["VIX_SHORT"]
    query = "select 100 * sqrt(total_variance(smile_at(slices, 30 / 365), 30 / 365) * 365 / 30) from sp500_volatility"
    assert run.connection.sql(query).fetchone()[0] == pytest.approx(12.57, abs=0.3)
    shares = {row["bound"]: row["share"] for row in run.rows("surface_arbitrage")}
    assert (shares["vertical"], shares["butterfly"] < 0.01) == (0, True)
    assert run.by("surface_arbitrage", "bound")["calendar"]["mean_expiry_share"] < 0.01


def test_the_day_after_crude_went_negative(replay, shared, tmp_path):
    source = shared / "markets/2023-06-01"
    (tmp_path / "april.csv").write_text("account,symbol,quantity\nMAY,CLK20,1\nJUNE,CLM20,1\n")
    es = replay(source, [tmp_path / "april.csv"], as_of="2020-04-21").column("es")
    assert es["MAY"] == 0
    assert 0 < es["JUNE"] <= 11_570
    earlier = replay(source, [tmp_path / "april.csv"], as_of="2020-04-20", methodology=2017)
    assert earlier.column("es")["MAY"] > 1000


def june_with(shared, tmp_path, **tables):
    """The June market, with these rows in place of its positions and added to its other tables."""
    folder = shutil.copytree(shared / "markets/2023-06-01", tmp_path / "june", copy_function=shutil.copyfile)
    (folder / "positions.csv").write_text("account,symbol,quantity\n")
    for name, rows in tables.items():
        with (folder / f"{name}.csv").open("a") as file:
            file.write(rows)
    return folder


def test_equivalent_positions_agree_on_a_real_smile(replay, shared, tmp_path):
    month_ends = (
        "2022-07-29 2022-08-31 2022-09-30 2022-10-31 2022-11-30 2022-12-30 "
        "2023-01-31 2023-02-28 2023-03-31 2023-04-28 2023-05-31 2023-06-30"
    )
    contracts = f"""\
symbol,kind,underlying,expiry,option_type,strike,exercise,multiplier,start,fixings,strike_pct,floor_pct,cap_pct
STARTED,forward_start,SPX,2023-06-30,P,,,,2022-10-12,,100,,
FLEX,flex,SPX,2023-06-30,P,3577.03,european,,,,,,
ASIAN,asian,SPX,2023-06-30,C,4030.6559,,1200,,{month_ends},,,
CLIQUET,cliquet,SPX,2023-06-30,,,,422102,2023-06-01,2023-06-30,,0,2
LOW,flex,SPX,2023-06-30,C,4221.02,european,,,,,,
HIGH,flex,SPX,2023-06-30,C,4305.4404,european,,,,,,
"""
    positions = """started,STARTED,-10
flex,FLEX,-10
asian,ASIAN,10
listed,SPXW230630C04400000,10
cliquet,CLIQUET,-10
spread,LOW,-10
spread,HIGH,10
index,SPX241220C04200000,1
fund,SPY241220C00420000,10
"""
    rows = replay(june_with(shared, tmp_path, positions=positions, contracts=contracts)).by("margin", "account")
    for one, other, tolerance in [
        ("started", "flex", 1e-4),
        ("asian", "listed", 1e-4),
        ("cliquet", "spread", 1e-4),
        ("index", "fund", 0.04),
    ]:
        for figure in ("nav", "es"):
            assert rows[one][figure] == pytest.approx(rows[other][figure], rel=tolerance), (one, figure)


def test_a_vix_future_that_settles_at_the_open_is_no_hedge_for_spys_session(replay, shared, tmp_path):
    run = replay(june_with(shared, tmp_path, positions="vix,VXK23,1\n"), as_of="2023-05-16")
    spy = paths(run, "SPY")
    assert np.corrcoef(pnl(run, "vix"), spy["open_1"])[0, 1] < -0.5
    assert abs(np.corrcoef(pnl(run, "vix"), spy["close_1"] / spy["open_1"])[0, 1]) < 0.1


def test_a_vix_future_follows_the_real_night_of_the_market(replay, shared, tmp_path):
    cut_down(shared, tmp_path, "symbol in ('SPY', 'SPX', 'VIX', 'VVIX')")
    shutil.copy(shared / "markets/2019-07-03/futures_prices.parquet", tmp_path)
    (tmp_path / "positions.csv").write_text("account,symbol,quantity\nvix,VXM19,1\n")
    run = replay(tmp_path, as_of="2019-06-18")
    spy = paths(run, "SPY")
    assert run.rows("factor_models", "factor = 'SPY:OVERNIGHT' and treatment = 'copula'")
    assert np.corrcoef(pnl(run, "vix"), spy["open_1"])[0, 1] < -0.5
    assert abs(np.corrcoef(pnl(run, "vix"), spy["close_1"] / spy["open_1"])[0, 1]) < 0.1


@pytest.mark.parametrize("has_dates", [True, False])
def test_on_the_eve_of_a_report_we_simulate_what_the_options_imply(replay, shared, tmp_path, has_dates):
    folder = shutil.copytree(shared / "markets/2023-05-24", tmp_path / "may", copy_function=shutil.copyfile)
    if has_dates:
        shutil.copyfile(shared / "history/earnings_NVDA.csv", folder / "events.csv")
    run = replay(folder)
    (smile,) = run.rows("smiles")
    assert np.log(paths(run, "NVDA")["close_2"]).var() > 0.8 * smile["atm_vol"] ** 2 * smile["years"]
    assert pnl(run, "SHORT_STRADDLE").mean() < -0.2 * run.column("nav")["SHORT_STRADDLE"]
