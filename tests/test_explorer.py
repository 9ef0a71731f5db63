"""The book's explorer, in a real browser: its numbers, its drawing, its controls and its prose."""

import re
import shutil
from contextlib import contextmanager
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from numpy.linalg import norm
from numpy.testing import assert_allclose

from corectron import ONS, CoRectron

pytestmark = pytest.mark.browser

BOOK = Path(__file__).parents[1] / "book"
OPENING = {"degrees": 30, "lam": 0.1, "eps": 0.1, "seed": 1}
PHONE = {"viewport": {"width": 390, "height": 844}, "has_touch": True, "is_mobile": True}


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    """The page's raw HTML and its scripts, laid out as in the built book."""
    site = tmp_path_factory.mktemp("site")
    shutil.copytree(BOOK / "_static", site / "_static")
    source = (BOOK / "explorer.md").read_text(encoding="utf-8")
    (html,) = re.findall(r"```\{raw\} html\n(.*?)```", source, re.DOTALL)
    head = (
        '<!doctype html><meta charset="utf-8"><meta name="viewport" content="width=device-width">'
    )
    file = site / "book" / "explorer.html"
    file.parent.mkdir()
    file.write_text(f'{head}<body style="max-width: 700px">{html}', encoding="utf-8")
    return file.as_uri()


@contextmanager
def visit(browser, address, **options):
    """The page, offline. Any error, console message or network request fails the test."""
    with browser.new_context(offline=True, **options) as context:
        page, trouble, requests = context.new_page(), [], []
        page.set_default_timeout(60_000)
        page.on("pageerror", lambda error: trouble.append(error))
        page.on("console", lambda message: trouble.append(message.text))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(address)
        yield page
        assert not trouble
        assert {url.split(":")[0] for url in requests} == {"file"}


@pytest.fixture(scope="module")
def desktop(browser, address):
    with visit(browser, address, viewport={"width": 1280, "height": 1000}) as page:
        yield page


@pytest.fixture
def page(desktop):
    desktop.dispatch_event("#explorer-reset", "click")
    return desktop


def run(page, **changes):
    return page.evaluate("settings => Learners.run(settings)", OPENING | changes)


def slide(page, **values):
    for name, value in values.items():
        position = np.log10(value).round(1) if name in ("lam", "eps") else value
        page.fill(f"#explorer-{name}", f"{position:g}")


def setting(page, name):
    return page.get_attribute(f"#explorer-{name}", "aria-valuetext")


def shown(page, panel, key):
    return float(page.inner_text(f"#explorer-{panel} [data-show={key}]").replace("−", "-"))


def replay(learner, action_sets, degrees):
    """The package's account of each round."""
    u, regret, rounds = np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))]), 0, []
    for actions in np.array(action_sets):
        w, projections = learner.weights, learner.projections
        chosen = actions[(actions @ u).argmax()]
        g = learner.learn(actions, chosen) - chosen
        regret -= u @ g
        rounds.append(
            {"w": w, "g": g, "next": learner.weights, "regret": regret, "mistake": g.any()}
            | {"nu": -w @ g, "projections": learner.projections, "chosen": chosen}
            | {"projected": learner.projections > projections}
        )
    return rounds


def column(rounds, key):
    return np.array([record[key] for record in rounds], dtype=float)


def turn(a, b):
    """The angle between two vectors, in degrees."""
    return abs(np.angle(complex(*a) / complex(*b), deg=True))


def test_every_round_agrees_with_the_package(page):
    rng, projections = np.random.default_rng(0), 0
    corners = [(0, 0.01, 0.01), (90, 10, 10), (30, 0.1, 0.1), (359, 2, 0.02)]
    drawn = [(int(rng.integers(360)), *(10 ** rng.uniform(-2, 0, 2)).tolist()) for _ in range(8)]
    for seed, (degrees, lam, eps) in enumerate(corners + drawn, 1):
        ours = run(page, degrees=degrees, lam=lam, eps=eps, seed=seed)
        assert norm(ours["actionSets"], axis=2).max() <= 0.5
        for name, learner, keys in [
            ("corectron", CoRectron(2, lam=lam), ["nu"]),
            ("ons", ONS(2, eps=eps), ["projected", "projections"]),
        ]:
            expected = replay(learner, ours["actionSets"], degrees)
            for key in ["w", "g", "next", "regret", "mistake", *keys]:
                assert_allclose(column(ours[name], key), column(expected, key), atol=1e-8)
            projections += learner.projections
    assert projections > 50


def drawn_points(page, panel, shape):
    """A polygon's corners, or a marker's centre, in units of the panel's own circle."""
    points, (x, y, radius) = page.evaluate(
        """([panel, shape]) => {
          const find = (selector) => document.querySelector(`#explorer-${panel} svg ${selector}`);
          const [ring, found] = [find(":is(.ball, .dial)"), find(shape)];
          const { x, y, width, height } = found.getBBox();
          const points = found.points ? [...found.points] : [{x: x + width/2, y: y + height/2}];
          const circle = ["cx", "cy", "r"].map((name) => +ring.getAttribute(name));
          return [points.map((p) => [p.x, p.y]), circle];
        }""",
        [panel, shape],
    )
    return (np.array(points) - [x, y]) * [1, -1] / radius


def lengths(vectors, A):
    return np.sqrt(np.einsum("ij,jk,ik->i", vectors, A, vectors))


@pytest.mark.parametrize(("t", "lam", "eps"), [(2, 0.1, 0.1), (6, 0.5, 0.01)])
def test_what_is_drawn_and_written_is_the_packages_round(page, t, lam, eps):
    slide(page, round=t, lam=lam, eps=eps)
    action_sets, status = run(page)["actionSets"], page.get_by_role("status").inner_text()
    for name, learner in [("corectron", CoRectron(2, lam=lam)), ("ons", ONS(2, eps=eps))]:
        rounds = replay(learner, action_sets, 30)[:t]
        now, G = rounds[-1], column(rounds, "g")
        assert shown(page, name, "length") == round(norm(now["next"]), 3)
        assert shown(page, "regret", name) == round(now["regret"], 3)
        assert f"{now['regret']:.3f} for {type(learner).__name__}" in status
        assert_allclose(drawn_points(page, name, ".before")[0], now["w"], atol=1e-4)
        assert_allclose(drawn_points(page, name, ".after")[0], now["next"], atol=1e-4)
        sides = drawn_points(page, name, ".half-plane") @ now["g"]
        assert_allclose(sides[:2], 0, atol=1e-4)
        assert (sides[2:] > 1).all()
        (recommended,) = drawn_points(page, "actions", f".recommended.{name}")
        chosen = drawn_points(page, "actions", ".chosen").mean(axis=0)
        assert turn(chosen, now["chosen"]) < 0.01
        assert turn(recommended - chosen, now["g"]) < 0.01

        ellipse = drawn_points(page, name, ".metric")
        if name == "corectron":
            assert shown(page, name, "nu") == round(now["nu"], 3) < 0
            A = lam * np.eye(2) + G.T @ G
            assert_allclose(lengths(ellipse - now["next"], A), np.sqrt(lam), rtol=1e-3)
        else:
            assert shown(page, name, "projections") == now["projections"]
            M = eps * np.eye(2) + learner.eta**2 * G.T @ G
            y = now["w"] - learner.eta / learner.gamma * np.linalg.solve(M, now["g"])
            assert f"reaches length {norm(y):.3f} and is projected" in status
            assert_allclose(drawn_points(page, name, ".unprojected")[0], y, atol=1e-4)
            assert_allclose(lengths(ellipse - y, M), lengths([now["next"] - y], M)[0], rtol=1e-3)
            assert norm(ellipse, axis=1).min() == pytest.approx(1, abs=5e-3)  # it touches the ball


def test_every_round_can_be_drawn_at_the_ends_of_the_sliders(page):
    for angle, regulariser in [(0, 0.01), (60, 10), (359, 0.01)]:
        slide(page, angle=angle, lam=regulariser, eps=regulariser)
        broken = page.evaluate(
            """() => Array.from({ length: 30 }, (_, s) => s + 1).filter((t) => {
              const slider = document.getElementById("explorer-round");
              slider.value = t;
              slider.dispatchEvent(new Event("input"));
              return /NaN|Infinity|undefined/.test(document.getElementById("explorer").innerHTML);
            })"""
        )
        assert broken == []


def centre(page, selector):
    box = page.locator(selector).bounding_box()
    return np.array([box["x"] + box["width"] / 2, box["y"] + box["height"] / 2])


def test_mouse(page):
    for button, expected in [("Forward", 3), ("Back", 2), ("Back", 1), ("Back", 1)]:
        page.get_by_role("button", name=button).click(force=True)
        assert setting(page, "round") == f"{expected} of 30"
    page.click("#explorer-lam")  # its middle
    assert setting(page, "lam") == "0.32"

    origin, before = centre(page, "#explorer-actions svg"), page.inner_text("#explorer-status")
    page.hover("#explorer-handle")
    page.mouse.down()
    page.mouse.move(*origin + np.array([-90, 90]), steps=3)
    page.mouse.up()
    page.hover("#explorer-handle", position={"x": 10, "y": 10})  # no longer a drag
    assert setting(page, "angle") == "225°"
    assert turn(centre(page, "#explorer-handle") - origin, [-1, 1]) < 1
    assert page.inner_text("#explorer-status") != before

    page.get_by_role("button", name="Draw new actions").click()
    slide(page, round=30)
    redrawn = run(page, degrees=225, lam=0.32, seed=2)["corectron"][-1]["regret"]
    assert shown(page, "regret", "corectron") == round(redrawn, 3)


def test_keyboard_reaches_every_control_by_its_name(page):
    page.focus("#explorer-back")
    for role, name, key, slider, expected in [
        ("button", "Back", "Enter", "round", "1 of 30"),
        ("button", "Forward", "Space", "round", "2 of 30"),
        ("button", "Next mistake", "Enter", "round", "3 of 30"),
        ("slider", "Round", "End", "round", "30 of 30"),
        ("slider", "Angle of u", "ArrowRight", "angle", "31°"),
        ("slider", "CoRectron’s λ", "ArrowLeft", "lam", "0.079"),
        ("slider", "ONS’s ε", "Home", "eps", "0.01"),
        ("button", "Draw new actions", "Enter", "round", "30 of 30"),
        ("button", "Reset", "Enter", "eps", "0.1"),
    ]:
        page.keyboard.press(key)
        assert setting(page, slider) == expected
        assert page.get_by_role(role, name=name).evaluate("e => e === document.activeElement")
        page.keyboard.press("Tab")


def test_touch_on_a_phone(browser, address):
    with visit(browser, address, **PHONE) as page:
        assert page.evaluate("document.documentElement.scrollWidth") == 390
        page.tap("#explorer-forward")
        page.tap("#explorer-eps")
        assert (setting(page, "round"), setting(page, "eps")) == ("3 of 30", "0.32")
        device = page.context.new_cdp_session(page)  # Playwright itself can only tap

        def swipe(start, end):
            for kind, points in [
                ("touchStart", [start]),
                *(("touchMove", [point]) for point in np.linspace(start, end, 5)[1:]),
                ("touchEnd", []),
            ]:
                touches = [{"x": x, "y": y} for x, y in points]
                device.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": touches})

        origin = centre(page, "#explorer-actions svg")
        swipe(centre(page, "#explorer-handle"), origin - np.array([0, 140]))
        page.wait_for_selector("#explorer-angle[aria-valuetext='90°']")
        assert page.evaluate("scrollY") == 0
        swipe(origin, origin - np.array([0, 120]))  # away from the handle, a finger scrolls
        page.wait_for_function("scrollY > 0")
        assert setting(page, "angle") == "90°"


def test_play_runs_to_the_last_round_and_stops_for_any_other_choice(browser, address):
    with visit(browser, address) as page:
        page.clock.install(time=0)
        page.clock.pause_at(3600)

        def press_and_wait(button, seconds):
            page.dispatch_event(f"#explorer-{button}", "click")
            page.clock.run_for(1000 * seconds)
            return int(page.input_value("#explorer-round")), page.inner_text("#explorer-play")

        assert press_and_wait("play", 2) == (4, "Pause")
        assert press_and_wait("play", 2) == (4, "Play")
        assert press_and_wait("play", 30) == (30, "Play")
        assert press_and_wait("play", 1) == (2, "Pause")
        assert press_and_wait("back", 2) == (1, "Play")


def test_zero_has_no_sign(page):
    assert -5e-4 < run(page, degrees=270, lam=10)["corectron"][29]["nu"] < 0
    slide(page, angle=270, lam=10, round=30)
    assert page.inner_text("[data-show=nu]") == "0.000"


def test_no_control_covers_another_on_the_narrowest_phone(browser, address):
    with visit(browser, address, viewport={"width": 300, "height": 640}) as page:
        boxes = [part.bounding_box() for part in page.locator(".controls :is(button, input)").all()]
        for a, b in combinations(boxes, 2):
            assert a["x"] + a["width"] <= b["x"] or a["y"] + a["height"] <= b["y"]
        assert page.evaluate("document.documentElement.scrollWidth") == 300


def test_it_fits_a_laptops_window(page):
    assert page.locator("#explorer").bounding_box()["height"] < 620


def test_the_colours_follow_the_theme(page):
    fill = "name => getComputedStyle(document.querySelector(`.after.${name}`)).fill"
    colours = {}
    for theme in ("dark", "light"):
        page.evaluate("theme => document.documentElement.dataset.theme = theme", theme)
        colours[theme] = [page.evaluate(fill, name) for name in ("corectron", "ons")]
    assert colours["light"] == ["rgb(0, 114, 178)", "rgb(213, 94, 0)"]
    assert not set(colours["dark"]) & set(colours["light"])


def test_without_scripts_there_is_a_message_and_no_dead_control(browser, address):
    with visit(browser, address, java_script_enabled=False) as page:
        assert page.is_visible("noscript strong")
        assert not page.is_visible("#explorer")


def test_next_mistake_visits_the_mistakes_of_either_learner(page):
    opening, visited = run(page), []
    wrong = column(opening["corectron"], "mistake") + column(opening["ons"], "mistake")
    expected = [t for t in np.flatnonzero(wrong) + 1 if t > 2]
    for _ in range(len(expected) + 1):
        page.dispatch_event("#explorer-mistake", "click")
        visited.append(int(page.input_value("#explorer-round")))
    assert visited == [*expected, expected[-1]]
    assert page.get_attribute("#explorer-mistake", "aria-disabled") == "true"


def test_the_things_to_try_come_out_as_the_page_says(page):
    prose = " ".join((BOOK / "explorer.md").read_text(encoding="utf-8").split())
    assert [setting(page, name) for name in ("angle", "lam", "eps")] == ["30°", "0.1", "0.1"]
    opening = run(page)
    assert (norm(column(opening["corectron"], "next"), axis=1) > 1).all()
    assert f"ONS projects {opening['ons'][-1]['projections']} times" in prose

    stops = [float(f"{lam:.2g}") for lam in np.logspace(-2, 1, 31)]
    ends = page.evaluate(
        "([opening, stops]) => stops.map((lam) => Learners.run({...opening, lam}).corectron[29])",
        [OPENING, stops],
    )
    assert f"length of {norm(ends[0]['next']):.1f} to {norm(ends[-1]['next']):.2f}." in prose
    assert max(turn(end["next"], opening["u"]) for end in ends) < 6
    assert "between 0.75 and 1." in prose
    assert all(0.75 < end["regret"] < 1 for end in ends)

    bold, careful = run(page, eps=0.01)["ons"][22], run(page, eps=0.2)["ons"][-1]
    assert f"here by {turn(bold['y'], bold['next']):.0f}°" in prose
    assert careful["projections"] == 0
    regrets = careful["regret"], opening["corectron"][-1]["regret"]
    assert "regret of {:.3f}, below CoRectron's {:.3f}".format(*regrets) in prose

    for name in ("corectron", "ons"):
        for degrees in (26, 35):
            assert run(page, degrees=degrees)[name][1]["next"] == opening[name][1]["next"]
        assert norm(column(run(page, lam=2, eps=2)[name], "next"), axis=1).max() < 0.99
    turned = run(page, degrees=60)
    assert turned["ons"][-1]["regret"] < turned["corectron"][-1]["regret"]
    assert opening["ons"][-1]["regret"] > opening["corectron"][-1]["regret"]
