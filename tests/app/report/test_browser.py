import re
import shlex
import shutil
from dataclasses import replace

import pandas as pd
import pytest

import gasnlp
from gasnlp.codegen.formats import read_network
from gasnlp.report import report_html
from gasnlp.report.html import fixed, template_file
from support import networks as build
from support.browser import chromium

HOSTILE = [
    "</script><script>hit=1</script>",
    "<img src=x onerror=hit=1>",
    '<a href="x">b</a><br><!--',
    "%{x} &amp; $a$ {{7*7}} '\"",
]


@pytest.fixture(scope="module")
def browser():
    with chromium() as running:
        yield running


@pytest.fixture
def show(browser):
    """Opens a report, and afterwards checks that it asked for nothing and logged no error."""
    opened = []

    def open_report(folder, **size):
        opened.append(folder.resolve() / "report.html")
        browser.open(opened[0], **size)
        browser.wait_for("document.body.dataset.drawn")
        browser.wait_for_frames(3)  # tables are fitted in the frame after the first layout

    yield open_report
    assert browser.complaints() == []
    asked = [url for url in browser.requests() if not url.startswith("data:")]
    assert asked == [opened[0].as_uri()]


def span(browser):
    """The pixels from the westernmost running station to the easternmost."""
    starts = mark(browser, "Running station")
    return max(x for x, _ in starts) - min(x for x, _ in starts)


def mark(browser, name):
    """Where the map draws it, in pixels of the window."""
    path = browser.find(f"#map [aria-label='{name}']").get_attribute("d")
    box = browser.run("return document.getElementById('map').getBoundingClientRect()")
    starts = re.findall(r"M([-\d.]+),([-\d.]+)", path)
    return [(box["x"] + float(x), box["y"] + float(y)) for x, y in starts]


def centre(browser, selector):
    script = "const box = document.querySelector(arguments[0]).getBoundingClientRect();"
    return browser.run(f"{script} return [box.x + box.width/2, box.y + box.height/2]", selector)


def strokes(browser):
    script = "return [...document.querySelectorAll('#map path[stroke]')]"
    return browser.run(f"{script}.map(path => path.outerHTML)")


def look_up(browser, text):
    """Search, and point at the middle of the map, where the match is then."""
    field = browser.find("#search input")
    field.clear()
    field.send_keys(text + "\n")
    browser.mouse("mouseMoved", *centre(browser, "#map"))


def test_each_colouring_repaints_the_map_and_its_scale(browser, show, winter):
    show(winter.folder)
    paintings = set()
    for name, values in {
        "flow": winter.arcs["normal_flow_m3_h"].abs() / 1000,
        "temperature": winter.nodes["temperature_k"] - 273.15,
        "calorific": winter.nodes["calorific_value_mj_m3"],
        "pressure": winter.nodes["pressure_bar"] - 1.01325,
    }.items():
        browser.find(f"#colouring [value={name}]").click()
        ends = [float(text.split()[0]) for text in browser.texts("#scale span")]
        assert ends == pytest.approx([values.min(), values.max()], abs=0.006)
        assert browser.texts("#colouring [aria-pressed=true]")[0].lower().startswith(name)
        paintings.add(tuple(strokes(browser)))
    assert len(paintings) == 4


def test_search_and_hover_find_nodes_and_arcs(browser, show, winter):
    show(winter.folder)
    values = {
        "city": winter.units.value(
            "pressure", winter.nodes.set_index("id")["pressure_bar"]["city"]
        ),
        "city_line": winter.arcs.set_index("id")["normal_flow_m3_h"]["city_line"] / 1000,
    }
    for name, value in values.items():
        look_up(browser, name.upper())
        assert browser.texts("#selected h3") == browser.texts("#hovered h3") == [name]
        numbers = map(float, re.findall(r"\d+\.\d+", browser.find("#hovered").text))
        assert pytest.approx(value, abs=0.006) in numbers

    look_up(browser, "nowhere")
    assert browser.find("#matches").text == "Nothing matches"
    browser.find("#search input").clear()
    browser.find("#search input").send_keys("_station")
    browser.find("#matches button:nth-child(2)").click()
    assert browser.texts("#selected h3") == ["hill_station"]


def test_zoom_drag_and_click(browser, show, winter):
    show(winter.folder)
    whole, middle = span(browser), centre(browser, "#map")
    browser.find("#zoom-in").click()
    assert span(browser) == pytest.approx(2 * whole, rel=0.01)

    look_up(browser, "hub")
    x, y = middle
    browser.mouse("mousePressed", x, y, button="left", clickCount=1)
    browser.mouse("mouseMoved", x + 60, y + 30, button="left", buttons=1)
    browser.mouse("mouseReleased", x + 60, y + 30, button="left", clickCount=1)
    browser.run("document.getElementById('selected').replaceChildren()")
    browser.click_at(x + 60, y + 30)
    assert browser.texts("#selected h3") == ["hub"]

    browser.find("#zoom-fit").click()
    assert span(browser) == pytest.approx(whole, rel=0.01)
    browser.run("window.stale = document.querySelector('#map path')")
    browser.mouse("mouseWheel", *middle, deltaX=0, deltaY=-200)
    browser.wait_for("document.querySelector('#map path') !== window.stale")
    assert span(browser) > 1.2 * whole


def test_the_wheel_scrolls_the_page_until_the_map_is_clicked(browser, show, winter):
    show(winter.folder)
    whole = span(browser)
    browser.mouse("mouseWheel", *centre(browser, "#map"), deltaX=0, deltaY=200)
    browser.wait_for("scrollY > 0")
    assert span(browser) == whole


def test_marks_diagrams_and_links_to_the_map(browser, show, overload):
    show(overload.folder)
    states = overload.arcs["state"]
    assert len(mark(browser, "Closed")) == (states == "closed").sum()
    active = mark(browser, "Running station") + mark(browser, "Active control valve")
    assert len(active) == (states == "active").sum()
    assert len(mark(browser, "Violation")) == overload.simulation.violations["element"].nunique()
    assert len(browser.texts(".diagram .point")) == len(overload.machines) == 2
    assert {"Surge line", "Choke line"} <= set(browser.texts(".diagram text"))

    browser.find("#legend :last-child:is(button)").click()
    browser.find("#violations a").click()
    assert not browser.texts("#map [aria-label=Violation]")
    assert browser.texts("#selected h3") == ["city_line"]
    assert "Missed by" in browser.find("#selected").text


def test_tables_sort_filter_and_lead_to_the_map(browser, show, winter):
    show(winter.folder)
    first_column, pressures = (
        "#elements td:first-child",
        winter.nodes.set_index("id")["pressure_bar"],
    )
    for sign in (1, -1):
        browser.find("#elements th:nth-child(3)").click()
        assert (sign * pressures[browser.texts(first_column)].diff().dropna() > -0.011).all()
    browser.find("#elements .switch :last-child").click()
    assert set(browser.texts(first_column)) == set(winter.decisions)
    browser.find("#elements input").send_keys("HILL_ST")
    browser.find("#elements a").click()
    assert browser.texts(first_column) == browser.texts("#selected h3") == ["hill_station"]


def test_fingers_select_pan_and_pinch(browser, show, winter):
    show(winter.folder, phone=True)
    browser.run("document.getElementById('map').scrollIntoView({block: 'center'})")
    whole, (x, y) = span(browser), min(mark(browser, "Running station"))
    browser.touch([(x, y - 9)])
    assert browser.texts("#selected h3") == ["moor_station"]
    assert browser.find("#selected").is_displayed()

    x, y = min(mark(browser, "Running station"))
    browser.touch([(150, y + 40)], [(170, y + 50)], [(210, y + 70)])
    assert min(mark(browser, "Running station")) == pytest.approx((x + 60, y + 30), abs=1)
    browser.touch([(160, y), (220, y)], [(145, y), (235, y)], [(130, y), (250, y)])
    assert span(browser) == pytest.approx(2 * whole, rel=0.02)
    assert browser.texts("#selected h3") == ["moor_station"]


@pytest.mark.parametrize("page", ["run", "study", "outages", "capacity", "capacities"])
def test_a_page_sent_alone_fits_a_phone(browser, show, pages, page, tmp_path):
    shutil.copy(pages[page], tmp_path)
    show(tmp_path, phone=True)
    browser.run("document.querySelectorAll('details').forEach(part => part.open = true)")
    shown = "[...document.querySelectorAll('#map text, img, th, td, svg text')]"
    boxes = browser.run(f"return {shown}.map(part => part.getBoundingClientRect())")
    assert len(boxes) > 20
    assert all(box["left"] >= 0 and box["right"] <= 390 for box in boxes)
    assert browser.run("return document.documentElement.scrollWidth") == 390
    if page == "study":
        widths = browser.run("return [...document.images].map(image => image.naturalWidth)")
        assert widths and all(0 < width < 400 for width in widths)
    else:
        assert "city" in [text.partition(": ")[0] for text in browser.texts("#map text")]


def test_a_way_out_is_copied_as_the_shell_takes_it(browser, show, overload):
    show(overload.folder)
    browser.find("button.copy").click()
    browser.find("#search input").send_keys("\ue009v")  # Ctrl+V
    pasted = browser.find("#search input").get_property("value")
    assert tuple(shlex.split(pasted)) == overload.ways_out[0].options


def test_the_map_follows_the_printed_layout(browser, show, overload):
    show(overload.folder)
    whole = span(browser)
    browser.run("window.stale = document.querySelector('#map path')")
    browser.driver.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print"})
    try:
        browser.wait_for("document.querySelector('#map path') !== window.stale")
        assert span(browser) != whole
        assert not browser.find("#search").is_displayed()
    finally:
        browser.driver.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": ""})


def test_a_written_table_sorts_numbers_as_numbers_and_blanks_last(browser, tmp_path):
    cells = "".join(f'<tr><td class="number">{fixed(x)}</td></tr>' for x in (None, 1200, -3, 90))
    table = f'<table class="sortable"><thead><tr><th>x</th></tr></thead>{cells}</table>'
    script = template_file("report/scripts/sorting.js")
    page = f'<meta charset="utf-8">{table}<script>{script}</script>'
    (tmp_path / "table.html").write_text(page, encoding="utf-8")
    browser.open(tmp_path / "table.html")
    for order in ((-3, 90, 1200, None), (1200, 90, -3, None)):
        browser.find("th").click()
        assert browser.texts("td") == list(map(fixed, order))


def test_the_map_of_capacities_has_a_disc_for_each_amount(browser, show, pages):
    folder = pages["capacities"].parent
    amounts = pd.read_csv(folder / "capacities.csv").set_index("node")["capacity"].dropna()
    show(folder)
    assert len(browser.texts("#map .disc")) == len(amounts) > 0
    labels = dict(text.split(": ") for text in browser.texts("#map text") if ": " in text)
    assert {node: float(x) for node, x in labels.items()} == pytest.approx(dict(amounts), abs=0.01)


def test_without_an_operating_point_or_coordinates(browser, show, tmp_path):
    too_thin = build.pipe("p", "s", "t", diameter=50)  # so that no simulation has a point either
    net = build.write_network(
        tmp_path, build.source("s", pressureMax=30), build.sink("t"), too_thin
    )
    nominated = build.entry("s", 100, pressure=(50, None)), build.exit_("t", 100)
    result = gasnlp.validate(net, build.write_scenario(tmp_path, *nominated), tmp_path / "out")
    assert result.nodes["pressure_bar"].isna().all()
    show(result.folder)
    assert "no operating point" in browser.find("#scale").text
    assert "laid out automatically" in browser.find("#network").text
    assert not browser.texts("#colouring button")
    look_up(browser, "s")
    assert "Missed by 20.0 bar" in browser.find("#hovered").text


def test_the_map_names_what_is_built_and_for_which_day(browser, show, example, tmp_path):
    (workbook,) = gasnlp.write_example(tmp_path / "grid", tables=True)
    gasnlp.expand(workbook, example / "overload.scn", tmp_path / "plan", sequence="basic")
    show(tmp_path / "plan")
    assert len(mark(browser, "Built")) == 1
    assert "city_loop_150 for overload" in browser.texts("#map text")


def test_text_stays_text(browser, show, tmp_path):
    a, b, c, d = HOSTILE
    net = build.write_network(
        tmp_path,
        *(build.source(a, pressureMax=50), build.innode(b), build.sink(d, pressureMin=60)),
        *(build.pipe(a, a, b), build.station(c, b, d)),
    )
    build.write_stations(
        tmp_path, build.machinery(c, [build.turbo(b, "d")], [build.drive("d")], **{d: [[b]]})
    )
    scn = build.write_scenario(tmp_path, build.entry(a, 500), build.exit_(d, 500))
    solved, words = gasnlp.validate(net, scn), " ".join(HOSTILE)
    stage = replace(solved.stages[0], name=words, message=words, folder=words)
    texts = {"reason": words, "network": words, "nomination": words, "warnings": (words,)}
    texts["nodes"] = solved.nodes.assign(**{words: ["owned by " + words, "", ""]})
    result = replace(solved, **texts, stages=(stage,), aspects={words: words})
    (tmp_path / "report.html").write_text(report_html(result, read_network(net)), encoding="utf-8")

    show(tmp_path)
    assert browser.texts("#reason") == browser.texts("#warnings li") == [words]
    assert browser.texts("#machines h3") == [f"{c} · {b}"]
    assert set(browser.texts("#map text")) == {a[:28] + "…", b, c, d}
    for name in HOSTILE:
        look_up(browser, name)
        assert browser.texts("#selected h3") == browser.texts("#hovered h3") == [name]
    look_up(browser, "owned by")
    assert browser.texts("#selected h3") == [a]
    assert words in browser.texts("#selected dt") and words in browser.texts("#elements th")
    assert "owned by " + words in browser.texts("#elements td")
    assert browser.run("return [window.hit, document.scripts.length]") == [None, 2]
    assert browser.texts("img, #map a") == []


def test_a_large_network_is_drawn_with_few_shapes(browser, show, tmp_path):
    net, scn = build.write_large(tmp_path, 2000)
    result = gasnlp.validate(net, scn)
    (tmp_path / "report.html").write_text(report_html(result, read_network(net)), encoding="utf-8")
    show(tmp_path)
    assert len(browser.texts("#map path")) < 400
    look_up(browser, "n1234")
    assert browser.texts("#hovered h3") == ["n1234"]
    assert "n1234" in browser.texts("#map text")
