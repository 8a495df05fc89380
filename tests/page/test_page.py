"""The page of a table: its data, and what Chromium makes of it."""

import base64
import io
import json
import re
import shutil
from pathlib import Path

import forced_studies
import numpy as np
import pandas as pd
import pytest
from external_models import kept_plate, plate_backbone
from tube_models import TUBES

from asterlite import InputError
from asterlite.commands import *
from asterlite.commands.concepts.table import stacked
from asterlite.page import document

HOSTILE = '=1+1</script><img src=x onerror="window.hit=1"><b>&amp;$x'


def u_bend(**keywords):
    tube = TUBES["U2 soft"]()
    study = {
        "AMOR_REDUIT": 0.05,
        "RESOLUTION": _F(METHODE="SANS_REGUL", PRECISION=1e-3),
        "ARRET": _F(ENER_MAX=10 * tube.grazing),
    }
    return MODE_NON_LINE(**tube.keywords | study | keywords)


def data_of(table):
    table.to_html("page.html")
    text = Path("page.html").read_text(encoding="utf-8")
    return json.loads(re.search(r'type="application/json">(.*?)</script>', text)[1])


def unpacked(packed):
    integers = np.frombuffer(base64.b64decode(packed["data"]), "<i2")
    return integers.reshape(len(packed["scales"]), -1) * np.array(packed["scales"])[:, None]


def test_the_motion_drawn_is_the_orbit_s_about_its_static_deflection():
    tube = TUBES["U2 soft"]().keywords
    weight = CALC_CHAR_SEISME(MATR_MASS=tube["MATR_MASS"], DIRECTION=(0, 0, 1), MONO_APPUI="OUI")
    weight.values = 0.1 * weight.values
    table = u_bend(**tube, CHARGE_STAT=weight, ARRET=_F(ENER_MAX=1e-4))
    data, last = data_of(table), table.get_nrow()
    motion, orbit = data["motions"][str(last - 1)], table.orbit(last)
    drawn = unpacked(motion["frames"]).T @ unpacked(data["scenes"][0]["structure"]["shapes"])
    field = REST_MODE_NONL(MODE_NON_LINE=table, NUME_ORDRE=last, NB_INST=64).to_pandas()
    expected = field[["DX", "DY", "DZ"]].to_numpy().reshape(64, -1)
    assert drawn == pytest.approx(expected, abs=3e-3 * abs(expected).max())

    forces = unpacked(motion["forces"])
    history = orbit.to_pandas(instants=forces.shape[1])
    assert forces[0] == pytest.approx(history["FORCE P9 DZ"], abs=1e-4 * table["FORCE_MAX", last])
    assert unpacked(motion["displacements"])[1] == pytest.approx(history["DEPL P19 DZ"], abs=1e-7)
    assert (
        motion["switches"][0] == np.flatnonzero(np.diff(history["FORCE P9 DZ"] != 0, prepend=False)).tolist()
    )
    assert motion["shares"][1] == pytest.approx(table["PART_FONDAMENTAL", last], abs=1e-3)


def test_a_stepped_sine_shows_the_orbit_of_harmonic_balance():
    study = forced_studies.oscillator()
    curve = forced_studies.respond(study, (0.15, 0.17))
    steps = forced_studies.respond(study, (0.15, 0.17), "TEMPORELLE", 1e-3, count=2)
    orbit, step = (data_of(table)["motions"]["0"] for table in (curve, steps))
    assert step["duration"] == pytest.approx(1 / 0.15, rel=2e-3)
    for name, tolerance in (("displacements", 0.01), ("forces", 0.03)):
        expected, found = unpacked(orbit[name])[0], unpacked(step[name])[0]
        phases = [np.arange(len(each)) / len(each) for each in (found, expected)]
        assert expected.max() > 0.1
        assert found == pytest.approx(np.interp(*phases, expected, period=1), abs=tolerance * expected.max())


def test_a_long_table_is_thinned_to_fit_and_says_so():
    table = u_bend()
    long = table.with_frame(stacked([table.frame] * (1 + 1500 // table.get_nrow())))
    data = data_of(long)
    assert 8e6 < Path("page.html").stat().st_size < 1e7
    assert f"{len(data['motions'])} of the {long.get_nrow():,} rows" in data["notes"][0]
    assert data["csv"].count("\n") == long.get_nrow() + 1


def test_no_arc_stands_for_rows_that_were_taken_out():
    kept = CALC_TABLE(
        TABLE=u_bend(), ACTION=_F(OPERATION="FILTRE", NOM_PARA="NUME_ORDRE", CRIT_COMP="NE", VALE_I=3)
    )
    assert data_of(kept)["curve"]["arcs"][:3] == [0, -1, 0]


def test_what_cannot_be_shown():
    table = plate_backbone(*kept_plate(), energy=4e-3)
    with pytest.raises(InputError, match="no row"):
        table.with_frame(table.frame[:0]).to_html("a.html")
    with pytest.raises(InputError, match="no column 'ENERGIE'"):
        table.with_frame(table.frame.drop(columns="ENERGIE")).to_html("a.html")
    with pytest.raises(InputError, match="is a folder"):
        table.to_html(".")


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    if not (program := shutil.which("chromium") or shutil.which("google-chrome")):
        pytest.skip("Chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def opened(browser):
    """Open a table's page. In the end it must have asked for nothing, and complained of nothing."""
    page, faults = browser.new_page(viewport={"width": 1366, "height": 700}), []
    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(error.message))
    page.on("request", lambda request: request.is_navigation_request() or faults.append(request.url))

    def open_page(table, **options):
        table.to_html("page.html", **options)
        page.goto(Path("page.html").absolute().as_uri())
        page.wait_for_selector("#numbers dd")
        return page

    yield open_page
    page.close()
    assert faults == []


def numbers(page):
    names, values = (page.locator(f"#numbers {tag}").all_text_contents() for tag in ("dt", "dd"))
    return dict(zip(names, values, strict=True))


def click(page, x, y):
    """On the curve, at a point in the units of its axes."""
    area = page.locator("#curve .nsewdrag").first.bounding_box()
    (left, right), (bottom, top) = page.evaluate("['xaxis', 'yaxis'].map((a) => curve.layout[a].range)")
    across, down = (x - left) / (right - left), (top - y) / (top - bottom)
    page.mouse.move(area["x"] + across * area["width"], area["y"] + down * area["height"])
    page.wait_for_selector("#curve .hovertext")
    page.mouse.down()
    page.mouse.up()


def saved(page):
    with page.expect_download() as download:
        page.click("#save")
    return Path(download.value.path()).read_text(encoding="utf-8-sig")


def test_a_click_and_the_keys_show_the_right_row(opened):
    table = u_bend()
    table = CALC_STABILITE(MODE_NON_LINE=table)
    page, rows = opened(table), table.to_pandas()
    assert {"stable", "unstable", "fold"} <= set(page.locator("#curve .legendtext").all_text_contents())
    alone = np.minimum(rows.FREQUENCE.diff(), -rows.FREQUENCE.diff(-1)).idxmax()
    row = rows.loc[alone]
    click(page, np.log10(row.ENERGIE), row.FREQUENCE)
    shown = numbers(page)
    assert (shown["NUME_ORDRE"], shown["STABILITE"]) == (str(row.NUME_ORDRE), row.STABILITE)
    for name in ("FREQUENCE", "ENERGIE", "ERREUR", "FORCE_MAX"):
        assert float(shown[name]) == pytest.approx(row[name], rel=1e-5)
    drawn = page.evaluate("forces.data.flatMap((curve) => curve.y)")
    assert max(map(abs, drawn)) == pytest.approx(row.FORCE_MAX, rel=0.01)

    steps = {"ArrowLeft": alone, "ArrowRight": alone + 1, "End": len(rows), "Home": 1, "Shift+ArrowRight": 11}
    for key, number in steps.items():
        page.keyboard.press(key)
        assert numbers(page)["NUME_ORDRE"] == str(number)
    page.select_option("#ordinate", "FORCE_MAX")
    assert page.text_content("#curve .ytitle") == "FORCE_MAX"

    copy = pd.read_csv(io.StringIO(saved(page)), float_precision="round_trip")
    assert copy.FREQUENCE.tolist() == rows.FREQUENCE.tolist()
    assert copy.STABILITE.tolist() == rows.STABILITE.tolist()


def test_the_structure_moves_and_its_stops_light_up(opened):
    page = opened(u_bend())
    for closed in (2, 0, 2):
        page.wait_for_selector(f"#structure[data-closed='{closed}']")
    page.keyboard.press("Home")  # too small a motion to touch
    picture = page.evaluate("structure.toDataURL()")
    page.wait_for_selector("#structure[data-closed='0']")
    page.wait_for_timeout(200)
    assert page.evaluate("structure.toDataURL()") != picture


@pytest.mark.parametrize("method", ["HARMONIQUE", "TEMPORELLE"])
def test_a_forced_response(opened, method):
    table = forced_studies.respond(forced_studies.oscillator(), (0.1, 0.2), method, count=4)
    page = opened(table)
    click(page, table["FREQUENCE", 1], table["X_MAX", 1])
    assert float(numbers(page)["X_MAX"]) == pytest.approx(table["X_MAX", 1], rel=1e-5)
    observed = page.evaluate("document.getElementById('history').data.find((curve) => curve.name === 'X').y")
    assert max(observed) == pytest.approx(table["X_MAX", 1], rel=0.01)


def test_without_a_mesh_the_plots_stand_alone_and_names_stay_text(opened):
    node = "=<b>A</b></script>"
    table = plate_backbone(*external_matrices([[1e4]], [[1.0]], [(node, "DZ")]), node=node)
    table.frame[HOSTILE] = HOSTILE
    page = opened(table, title=HOSTILE)
    assert page.is_hidden("#structure-panel")
    assert page.locator("#history .legendtext").all_text_contents() == [f"{node} DZ"]
    assert page.title() == page.text_content("h1") == numbers(page)[HOSTILE] == HOSTILE
    assert page.evaluate("[window.hit, document.images.length]") == [None, 0]
    copy = pd.read_csv(io.StringIO(saved(page)))
    assert copy.columns[-1] == copy.iloc[0, -1] == "'" + HOSTILE


def test_a_row_without_its_motion_says_whose_is_shown(opened, monkeypatch):
    monkeypatch.setattr(document, "MOST_MOTIONS", 2)
    table = plate_backbone(*kept_plate(), energy=4e-3)
    page = opened(table)
    page.keyboard.press("Home")
    page.keyboard.press("ArrowRight")
    assert "that of row 1" in page.text_content("footer")
    page = opened(table.with_frame(table.frame[["ENERGIE", "FREQUENCE"]]))
    assert page.is_hidden("#motion")
    assert "curve is shown alone" in page.text_content("footer")
