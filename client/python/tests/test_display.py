"""What notebooks and terminals show."""

import re
import subprocess
import sys
from html.parser import HTMLParser

import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

import linkwave
from helpers import bridge_or_bypass, two_roads, wait_until
from linkwave import _gather, _progress

MARKUP = '"><script>alert(1)</script>'


class Parsed(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.texts = {}, []
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags[tag] = dict(attrs)

    def handle_data(self, data):
        self.texts.append(data)

    def after(self, label, count=1):
        start = self.texts.index(label) + 1
        return self.texts[start : start + count]


@pytest.fixture
def ax():
    return Figure().subplots()


def test_summaries(client):
    scenario = bridge_or_bypass(2, name=MARKUP, notes=[MARKUP])
    shown = Parsed(scenario._repr_html_())
    assert shown.after("Trips") == ["480 in 2 intervals of 300 s"]
    assert MARKUP in shown.texts
    assert "script" not in shown.tags
    base, plan = client.load(scenario), client.load(scenario.with_wider_links("bridge", 2))
    assert Parsed(base._repr_html_()).after("Delay, veh h") == ["24.00"]
    assert set(base.notices) <= set(Parsed(base._repr_html_()).texts)
    assert Parsed(linkwave.Comparison(base, plan)._repr_html_()).after("Mean trip, min", 3) == ["5.50", "2.50", "-3.00"]


def test_the_report_shows_inline_in_a_sandbox(client, tmp_path):
    report = client.report(two_roads(), title=MARKUP)
    shown = Parsed(report._repr_html_())
    assert set(shown.tags) == {"div", "iframe"}
    assert (shown.tags["iframe"]["sandbox"], shown.tags["iframe"]["srcdoc"]) == ("allow-scripts", report.html)
    assert report.html.rstrip().endswith("</html>")
    written = client.report(two_roads(), tmp_path / "page.html")
    assert written.html.encode() == (tmp_path / "page.html").read_bytes()


def test_a_map_puts_each_value_on_its_link(client, ax):
    result = client.load(bridge_or_bypass(2, settings={"report_interval_s": 20}), fields="all")
    (lines,) = result.plot_map("queue_veh", 700, ax=ax).collections
    drawn = {
        tuple(line[-1] - line[0]): value for line, value in zip(lines.get_segments(), lines.get_array(), strict=True)
    }
    assert drawn == pytest.approx({(1600, 1200): 180, (600, -800): 0, (2200, 400): 0})
    bypass, street, _ = lines.get_linewidths()
    assert street > 3 * bypass
    assert np.dot(lines.get_offsets()[1], (1200, -1600)) > 0  # to the right of the traffic
    with pytest.raises(linkwave.InvalidInputError, match="the nearest is 700"):
        result.plot_map("queue_veh", 701, ax=ax)
    with pytest.raises(linkwave.InvalidInputError, match="queue_veh changes with time"):
        result.plot_map("queue_veh", ax=ax)
    with pytest.raises(linkwave.InvalidInputError, match="needs coordinates"):
        two_roads().plot_map(ax=ax)


def test_a_difference_map_is_centred_on_no_change(client, ax):
    base = bridge_or_bypass(2)
    comparison = linkwave.Comparison(client.load(base), client.load(base.with_links("bridge", length_m=9000)))
    (lines,) = comparison.plot_map(ax=ax).collections
    assert_allclose(sorted(lines.get_array()), [-480, -480, 480])
    assert lines.norm(0) == 0.5


def test_curves(client, ax):
    result = client.load(two_roads())
    entered, left = result.plot_link("near", ax=ax).lines
    assert_allclose([entered.get_xydata()[2], left.get_xydata()[2]], [[100 / 60, 80], [100 / 60, 25]])
    ax.clear()
    assert_allclose([line.get_ydata()[2] for line in result.plot_totals(ax=ax).lines], [75, 15, 0], atol=1e-9)


def test_a_long_call_shows_its_progress_and_wipes_it(client, monkeypatch, capsys):
    monkeypatch.setattr(_progress, "_DELAY_S", 0.001)
    client.load(two_roads())
    assert capsys.readouterr().err == ""  # It is neither a terminal nor a notebook.
    add, shown = _gather.Gathered.add, []

    def add_slowly(gathered, part):
        if gathered._steps and gathered._steps[-1].time_s == 100:
            wait_until(lambda: shown.append(capsys.readouterr().err) or "at 100 s" in "".join(shown))
        add(gathered, part)

    monkeypatch.setattr(_gather.Gathered, "add", add_slowly)
    with linkwave.connect(client.address, progress=True) as watched:
        watched.load(two_roads())
    assert re.search(r"\rLoading \[0:\d\d\] at 100 s, 25 vehicles arrived", "".join(shown))
    assert re.search(r"\r +\r$", capsys.readouterr().err)


def test_the_heavy_libraries_are_optional():
    script = """
import sys
sys.modules.update(dict.fromkeys(["pandas", "geopandas", "shapely", "matplotlib", "h5py", "networkx", "pyproj"]))
import linkwave, pytest
scenario = linkwave.Scenario()
scenario.add_link(1, 1, 2, length_m=1000, free_speed_mps=20, capacity_vps=1, jam_density_vpm=0.2)
result = linkwave.start().load(scenario.with_matrix([[0, 36], [0, 0]], [1, 2]))
assert round(result.link_measures["volume_veh"][0]) == 36 and "Arrived" in result._repr_html_()
with pytest.raises(ImportError, match="pip install pandas, or the extra 'pandas'"):
    result.link_frame()
"""
    subprocess.run([sys.executable, "-c", script], check=True, timeout=60)
