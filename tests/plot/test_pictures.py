import subprocess
import sys

import attrs
import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure

from vrpfn import Customer, Depot, InputError, Instance, Key, Route, Solution, VehicleType, generate, plot, solve
from vrpfn.search import State

INSTANCE = Instance(
    [Depot("port", 0, 0)],
    [
        Customer("a", 3, 4, demand=6, service_time=2, region="north", windows=[(0, 1), (5, 9)]),
        Customer(r"$\nope$", 3, 8, service_time=1, region="north", windows=[(14, 20)]),
        Customer("left", -5, -5, region="south"),
    ],
    [VehicleType("_van"), VehicleType(r"$\boat$", returns=False)],
    split_service=True,
    name=r"$\name$",
)
PLAN = Solution([Route([0, 1], amounts=[4, 0]), Route([0], amounts=[2], vehicle_type=1)])


def drawn(ax, name):
    return [artist for artist in ax.get_children() if artist.get_gid() == name]


def bars(ax, name):
    """Each as (row, from, to)."""
    boxes = [path.get_extents() for collection in drawn(ax, name) for path in collection.get_paths()]
    return [(round((box.y0 + box.y1) / 2), box.x0, box.x1) for box in boxes]


def settings():
    """Asking for the backend would choose one."""
    return {name: matplotlib.rcParams[name] for name in matplotlib.rcParams if name != "backend"}


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_the_map_shows_types_regions_and_who_is_shared_or_left_out():
    given = Figure().add_subplot()
    assert plot.route_map(INSTANCE, PLAN, ax=given) is given
    assert legend(given) == ["_van (1 route)", r"$\boat$ (1 route)", "depot", "shared", "not served", "region"]
    assert drawn(given, "shared")[0].get_offsets().tolist() == [[3, 4]]
    assert drawn(given, "not served")[0].get_offsets().tolist() == [[-5, -5]]
    assert len(drawn(given, "region")) == 2
    assert len(drawn(given, "depot legs")[0].get_segments()) == 3  # the boat does not return
    assert len(np.unique(drawn(given, "routes")[0].get_colors(), axis=0)) == 2


def test_the_gantt_chart_shows_the_schedule():
    ax = plot.gantt(INSTANCE, PLAN)
    assert bars(ax, "service") == [(0, 5, 7), (0, 14, 15), (1, 5, 7)]
    assert bars(ax, "waiting") == [(0, 11, 14)]
    assert bars(ax, "shared") == [(0, 5, 7), (1, 5, 7)]
    assert bars(ax, "windows") == [(0, 5, 9), (0, 14, 20), (1, 5, 9)]


def test_the_gantt_chart_can_tell_the_time():
    assert plot.gantt(INSTANCE, PLAN, clock=True).xaxis.get_major_formatter()(8.5) == "08:30"


@pytest.mark.parametrize("closed", [False, True])
def test_places_without_coordinates_are_laid_out_by_their_distances(closed):
    points = Key(1).numpy().uniform(0, 100, (250, 2))
    distances = Instance.from_arrays(points).distance_matrix().copy()
    instance = Instance.from_arrays(distances=np.where(closed & (distances > 40), np.inf, distances))
    placed = drawn(plot.route_map(instance, Solution()), "not served")[0].get_offsets()
    again = Instance.from_arrays(np.asarray(placed)).distance_matrix()
    assert np.abs(again - distances[1:, 1:]).max() < (2 if closed else 1e-6)


def test_a_plan_across_the_date_line_stays_in_one_piece():
    instance = Instance.from_arrays([(179.5, -17), (-179.5, -16.5)], metric="haversine")
    assert drawn(plot.route_map(instance, Solution([Route([0])])), "served")[0].get_offsets()[0, 0] == 180.5


def test_convergence_steps_down_the_trace_to_the_end_of_the_search():
    square = Instance.from_arrays([(0, 0), (0, 3), (4, 3), (4, 0)])

    def method(key, instance):
        for iteration, order in ((1, [0, 2, 1]), (5, [0, 1, 2]), (9, [0, 1, 2])):
            yield attrs.evolve(State.of(instance, Solution([Route(order)])), iteration=iteration, lower_bound=13.0)

    result = solve(square, method=method)
    ax = plot.convergence(result, by="iterations", labels=["mine"])
    assert ax.lines[0].get_xydata().tolist() == [[1, 16], [5, 14], [9, 14]]
    assert legend(ax) == ["mine: 14", "lower bound: 13"]
    with pytest.raises(InputError, match="one label for each"):
        plot.convergence(result, result, labels=["mine"])


def test_trails_keep_only_the_arcs_that_stand_out():
    instance, pheromone = generate.mixed(Key(1), 30), np.ones((31, 31))
    pheromone[4, 2] = 9
    [lines] = drawn(plot.trails(instance, pheromone), "trails")
    assert [segment.tolist() for segment in lines.get_segments()] == [instance.coordinates[[2, 4]].tolist()]
    with pytest.raises(InputError, match="31 by 31"):
        plot.trails(instance, pheromone[1:, 1:])


@pytest.mark.parametrize(("suffix", "mark"), [("png", b"\x89PNG"), ("SVG", b"<?xml"), ("pdf", b"%PDF")])
def test_names_are_never_formulas_and_no_setting_changes(tmp_path, suffix, mark):
    before = settings()
    figure = plot.overview(INSTANCE, PLAN)
    plot.save(figure, path := tmp_path / f"plan.{suffix}", dpi=30)
    assert "NOT FEASIBLE" in figure.get_suptitle()
    assert path.read_bytes().startswith(mark)
    assert list(tmp_path.iterdir()) == [path]
    assert settings() == before


def test_another_suffix_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"must end in \.png"):
        plot.save(Figure(), tmp_path / "plan.jpg")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "places",
    [
        {"coordinates": [(0, 0)]},
        {"coordinates": [(1e9, 1e9)] * 3},
        {"distances": [[0]]},
        {"distances": [[0, None], [None, 0]]},
    ],
)
def test_degenerate_instances_are_drawn(places):
    instance = Instance.from_arrays(**places, objective="makespan")
    assert plot.overview(instance, Solution([Route(range(len(instance.customers)))]))._repr_png_()[1:4] == b"PNG"


def test_matplotlib_is_imported_late_and_pyplot_never():
    code = (
        "import sys; from vrpfn import Instance, Solution, plot; plot.save; assert 'matplotlib' not in sys.modules;"
        "plot.route_map(Instance.from_arrays([(0, 0)]), Solution()); assert 'matplotlib.pyplot' not in sys.modules"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_the_pictures_show_reloads_breaks_lateness_shipments_and_what_is_left_out(day):
    chart, plan = plot.gantt(*day), plot.route_map(*day)
    assert (bars(chart, "reload"), bars(chart, "break")) == ([(0, 10.5, 11)], [(0, 12, 12.5)])
    assert drawn(chart, "late")[0].get_offsets()[:, 0].tolist() == [13.5]
    marks = {name: drawn(plan, name)[0].get_offsets().tolist() for name in ("pickup", "delivery", "left out")}
    assert marks == {"pickup": [[-1, 0]], "delivery": [[-2, 0]], "left out": [[0, -40]]}
    legs = [leg.tolist() for leg in drawn(plan, "depot legs")[0].get_segments()]
    assert [[1, 0], [0, 0]] in legs and [[0, 0], [0, 2]] in legs and [[-2, 0], [-3, 0]] in legs
