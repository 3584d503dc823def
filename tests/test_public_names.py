"""What is public stays: add names here and to docs/reference.md, and never take one away."""

import importlib
import inspect
import re
from pathlib import Path

import pytest

import vrpfn

ROOT = Path(__file__).parent.parent
PUBLIC = {
    "vrpfn": """
        Customer Depot Evaluation InputError Instance Key NoPlanError Result Route RoutePool Rule Solution StepError
        Tour UnsupportedRuleError VehicleType Violation VrpfnError evaluate read read_solution schedule solve write
        write_solution
    """,
    "vrpfn.model": """
        Customer Depot InputError Instance Key NoPlanError Route RoutePool Solution StepError Tour UnsupportedRuleError
        VehicleType VrpfnError
    """,
    "vrpfn.evaluation": """
        Evaluation RouteReport Rule Violation evaluate schedule
    """,
    "vrpfn.evaluation.batch": """
        RouteBatch RoutePrices SolutionPrices price_routes price_solutions
    """,
    "vrpfn.solver": """
        Result solve
    """,
    "vrpfn.io": """
        case read read_solution write write_solution
    """,
    "vrpfn.methods": """
        Method acs auto bolanos exact karagul minmax_ants ochi stepwise_mip
    """,
    "vrpfn.construct": """
        cheapest_insertion cycle_crossover lin_kernighan nearest_tour order_based_crossover order_crossover
        partially_mapped_crossover random_tour regret_insertion savings_tour sweep_tour
    """,
    "vrpfn.split": """
        batch_split karagul_split limited_split makespan_split ochi_split optimal_split
    """,
    "vrpfn.moves": """
        Move Neighbourhood Step change_type cross_exchange divide exchange_tails exchange_types insert_cheapest
        insert_regret merge open_route rebalance refit reinsert remove_nearby remove_random remove_route remove_strings
        resplit rotate sequence_exactly shift swap swap_star three_opt two_opt unserved with_route with_visit without
    """,
    "vrpfn.accept": """
        Acceptance Context anneal improving late_acceptance record_to_record
    """,
    "vrpfn.search": """
        Individual Outcomes Search State Stop StopLike adapt chain choose chu_beasley descend diverse_survivors evolve
        idle
        iterate iterations race recombining restart seconds stages target tournament until
    """,
    "vrpfn.ants": """
        Colony Deployment Pheromone Trails assign_at_random assign_by_trail blank_trails build_colony build_routes
        deposit evaporate feasibility_mask global_table global_update initial_pheromone limit_trails local_update
        myopic_table transition_table
    """,
    "vrpfn.mip": """
        Progress append best_amounts change_window cover enumerate_routes extend longest_and_shortest model_fits
        priority_order recombine reroute sift solve_flow solve_partition write_model
    """,
    "vrpfn.bounds": """
        lower_bound
    """,
    "vrpfn.generate": """
        RULES fleet_mix minmax_regions minmax_windows mixed multi_depot open_fleet planted
    """,
    "vrpfn.testing": """
        LawError check_acceptance check_construction check_crossover check_neighbourhood check_split check_step
        enumerated_optimum instances keys planted_instances solutions tours
    """,
    "vrpfn.experiments": """
        Experiment Results Run Summary load run summarise
    """,
    "vrpfn.plot": """
        convergence gantt overview route_map save trails
    """,
    "vrpfn.cli": """
        main
    """,
}
# Optional arguments that may go by position: each is the data, or the number that names its operator.
POSITIONAL = {
    "Customer": ["x", "y"],
    "Depot": ["x", "y"],
    "Instance.from_arrays": ["coordinates"],
    "Key.split": ["count"],
    "RoutePool": ["routes"],
    "Search.stream": ["solution"],
    "Solution": ["routes"],
    "State.advance": ["found"],
    "diverse_survivors": ["size"],
    "lin_kernighan": ["tour"],
    "main": ["arguments"],
    "shift": ["size"],
    "swap": ["size", "other_size"],
    "tournament": ["size"],
}
PRIVATE_CONSTRUCTORS = {"Neighbourhood", "Rule", "Stop"}


def members(module):
    found = importlib.import_module(module)
    return {name: getattr(found, name) for name in found.__all__}


def parameters(function):
    return inspect.signature(getattr(function, "func", function)).parameters.values()  # through toolz's curry


def callables(module):
    """The functions, constructors and methods that a module offers, by name."""
    for name, member in members(module).items():
        if name[0].islower():
            yield name, member
        elif inspect.isclass(member):
            if inspect.isfunction(member.__init__) and name not in PRIVATE_CONSTRUCTORS:
                yield name, member
            for method in vars(member):
                if not method.startswith("_") and inspect.isroutine(getattr(member, method)):
                    yield f"{name}.{method}", getattr(member, method)


def reference(module):
    """The rows of a module's section, as names and their arguments."""
    sections = (ROOT / "docs" / "reference.md").read_text(encoding="utf-8").split("\n## ")
    text = "".join(section for section in sections if section.startswith(f"`{module}`"))
    return dict(re.findall(r"^\| `(\w+)(\(.*?\))?` \| \S", text, re.MULTILINE))


def test_every_module_without_an_underscore_is_pinned():
    paths = (path.relative_to(ROOT).with_suffix("").parts for path in (ROOT / "vrpfn").rglob("*.py"))
    names = {".".join(parts).removesuffix(".__init__") for parts in paths}
    assert {name for name in names if "._" not in name} - {"vrpfn.conftest"} == set(PUBLIC)


@pytest.mark.parametrize("module", PUBLIC)
def test_a_module_offers_the_pinned_names(module):
    assert sorted(members(module)) == PUBLIC[module].split()


def test_a_name_means_one_thing_in_every_module():
    seen = {}
    assert [
        n for module in PUBLIC for n, member in members(module).items() if seen.setdefault(n, member) != member
    ] == []


@pytest.mark.parametrize("module", PUBLIC)
def test_options_are_keyword_only(module):
    for name, function in callables(module):
        optional = [p.name for p in parameters(function) if p.default is not p.empty and p.kind is not p.KEYWORD_ONLY]
        assert optional == POSITIONAL.get(name, []), name


@pytest.mark.parametrize("module", PUBLIC)
def test_the_key_comes_first_and_no_catch_all_hides_a_misspelt_option(module):
    for name, function in callables(module):
        assert "key" not in [p.name for p in parameters(function) if p.name != "self"][1:], name
        assert all(p.kind is not p.VAR_KEYWORD for p in parameters(function)), name


@pytest.mark.parametrize("module", PUBLIC)
def test_the_reference_has_every_name_with_its_arguments(module):
    offered, rows = members(module), reference(module)
    assert set(rows) == set(offered) - (set() if module == "vrpfn" else set(vrpfn.__all__))
    for name, arguments in rows.items():
        if arguments or name[0].islower():
            assert set(re.findall(r"\w+", arguments)) == {p.name for p in parameters(offered[name])}, name
