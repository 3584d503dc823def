"""What is public stays: add names here and to docs/reference.md, and never take one away."""

import importlib
import inspect
import re
from pathlib import Path

import attrs
import pytest

import vrpfn
from vrpfn.methods import AutoSettings

ROOT = Path(__file__).parent.parent
PUBLIC = {
    "vrpfn": """
        Break Customer Depot Evaluation InputError Instance Key NoPlanError Profile Reload Result Route RoutePool Rule
        Shipment Solution StepError Tour UnsupportedRuleError VehicleType Violation VrpfnError evaluate read
        read_solution replan schedule solve write write_solution
    """,
    "vrpfn.model": """
        Break Customer Depot InputError Instance Key NoPlanError Profile Reload Route RoutePool Shipment Solution
        StepError Tour UnsupportedRuleError VehicleType VrpfnError
    """,
    "vrpfn.rules": """
        CLASSIC REGISTRY RouteRule RuleEntry Scope route_rule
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
    "vrpfn.replanning": """
        Lock locked locks_at replan
    """,
    "vrpfn.methods": """
        AutoSettings Method acs auto auto_search auto_settings bolanos exact karagul minmax_ants ochi stepwise_mip
    """,
    "vrpfn.construct": """
        cheapest_insertion cycle_crossover lin_kernighan nearest_tour order_based_crossover order_crossover
        partially_mapped_crossover random_tour regret_insertion savings_tour sweep_plan sweep_tour
    """,
    "vrpfn.split": """
        batch_split karagul_split limited_split makespan_split ochi_split optimal_split
    """,
    "vrpfn.moves": """
        Move Neighbourhood Piece PlanView Step add_optional change_type cross_exchange cross_strings divide
        drop_optional exchange_strings exchange_tails exchange_trips exchange_types insert_cheapest insert_regret
        insertion_price merge neighbourhood neighbours open_route optimise_routes place_reloads rebalance refit reinsert
        removal removal_gain remove_nearby remove_random remove_related remove_route remove_strings remove_vehicle
        remove_worst resplit rotate sequence_exactly shift swap swap_star three_opt two_opt unserved with_route
        with_visit without
    """,
    "vrpfn.accept": """
        Acceptance Context anneal improving late_acceptance record_to_record
    """,
    "vrpfn.search": """
        Individual Outcomes Search State Stop StopLike adapt chain choose chu_beasley descend diverse_survivors evolve
        idle iterate iterations race recombining restart seconds serve_everyone shed_vehicles stages tabu target
        tournament until
    """,
    "vrpfn.ants": """
        Colony Deployment Pheromone Trails assign_at_random assign_by_trail blank_trails build_colony build_routes
        deposit evaporate feasibility_mask global_table global_update initial_pheromone limit_trails local_update
        myopic_table transition_table
    """,
    "vrpfn.jax": """
        Ant Colony Pheromone RouteBatch RoutePrices SolutionPrices Tables Trails build_colony build_routes deposit
        evaporate feasibility_mask global_table global_update initial_pheromone limit_trails local_update myopic_table
        price_routes price_solutions stack_tables tables_of transition_table
    """,
    "vrpfn.mip": """
        Progress append best_amounts change_window cover enumerate_routes extend longest_and_shortest model_fits
        priority_order recombine reroute sift solve_flow solve_partition write_model
    """,
    "vrpfn.bounds": """
        certified_bound has_bound lower_bound proves
    """,
    "vrpfn.columns": """
        Master Pricing Relaxation branch_and_price capacity_cuts generate_columns subset_row_cuts
    """,
    "vrpfn.generate": """
        ALL_RULES RULES fleet_mix minmax_regions minmax_windows mixed multi_depot open_fleet planted working_day
    """,
    "vrpfn.testing": """
        LawError Tried check_acceptance check_construction check_crossover check_neighbourhood check_rule check_split
        check_step enumerated_optimum instances keys planted_instances solutions tours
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
    "Lock": ["visits"],
    "Piece": ["reverse"],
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
    """A function of `vrpfn.jax` may share its name with the one that does the same job on records."""
    seen = {}
    others = [module for module in PUBLIC if module != "vrpfn.jax"]
    assert [
        n for module in others for n, member in members(module).items() if seen.setdefault(n, member) != member
    ] == []
    twins = {name for name, member in members("vrpfn.jax").items() if seen.get(name, member) != member}
    assert twins <= {name for name in members("vrpfn.ants") | members("vrpfn.evaluation.batch") if name[0].islower()}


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
            arguments = arguments.replace("**settings", " ".join(attrs.fields_dict(AutoSettings)))
            assert set(re.findall(r"\w+", arguments)) == {p.name for p in parameters(offered[name])}, name
