"""Plan a relief operation after a storm, so that the last site is helped as early as possible.

    python examples/relief.py [FOLDER]

The plan and its pictures go to FOLDER (default: relief). The places are invented. Distances are in kilometres,
speeds in kilometres an hour, and times in hours from midnight.
"""

import sys
from pathlib import Path

import attrs

import vrpfn
from vrpfn import Customer, Depot, Instance, VehicleType, plot

MORNING = [(6, 11)]
HIGH_TIDES = [(6, 8.5), (13, 16)]  # a shallow landing can be entered twice a day
AFTER_SURVEY = [(10, None)]
ANY_TIME = []

# A team stays in one region. It treats patients, or pumps cubic metres of water.
SITES = {
    "coast": [
        ("Ashby", -38, 12, "treat", 14, MORNING),
        ("Brook", -52, 26, "pump", 90, ANY_TIME),
        ("Cliff", -44, 44, "treat", 46, ANY_TIME),
        ("Dune", -25, 33, "pump", 60, HIGH_TIDES),
        ("Elm", -62, 6, "treat", 10, AFTER_SURVEY),
        ("Ford", -20, 14, "pump", 40, MORNING),
        ("Gate", -63, 42, "treat", 6, AFTER_SURVEY),
    ],
    "islands": [
        ("Holm", 18, 38, "treat", 16, MORNING),
        ("Inch", 34, 56, "pump", 70, HIGH_TIDES),
        ("Jetty", 50, 40, "treat", 22, ANY_TIME),
        ("Key", 10, 58, "pump", 45, ANY_TIME),
        ("Light", 56, 60, "treat", 8, AFTER_SURVEY),
        ("Moor", 36, 24, "pump", 80, MORNING),
    ],
    "delta": [
        ("Nook", 14, -18, "pump", 75, HIGH_TIDES),
        ("Oxbow", 36, -34, "pump", 480, ANY_TIME),
        ("Pool", 50, -10, "treat", 18, MORNING),
        ("Quay", -8, -32, "treat", 12, ANY_TIME),
        ("Reed", 12, -46, "treat", 15, AFTER_SURVEY),
        ("Silt", 58, -28, "pump", 55, HIGH_TIDES),
    ],
}
TEAMS = [
    VehicleType("helicopter", count=2, speed=120, service_rates={"treat": 8}, returns=False),
    VehicleType("barge", count=3, speed=20, service_rates={"pump": 45}, returns=False),
    VehicleType("cutter", count=2, speed=35, service_rates={"treat": 7, "pump": 30}, returns=False),
]


def operation() -> Instance:
    """Every visit takes a quarter of an hour to set up, and then as long as its share of the work needs."""
    sites = [
        Customer(name, x, y, demand=work, service_type=need, service_time=0.25, region=region, windows=windows)
        for region, rows in SITES.items()
        for name, x, y, need, work, windows in rows
    ]
    harbour = Depot("Harbour", 0, 0, window=(6, None))
    return Instance([harbour], sites, TEAMS, name="relief", objective="makespan", split_service=True)


def clock(hours: float) -> str:
    return "{:02d}:{:02d}".format(*divmod(round(60 * hours), 60))


def print_orders(result: vrpfn.Result) -> None:
    for route in result.solution.routes:
        print(result.instance.vehicle_types[route.vehicle_type].id)
        for position, amount, start in zip(route.customers, route.amounts, route.starts, strict=True):
            site = result.instance.customers[position]
            print(f"  {clock(start)}  {site.id:<6} {site.service_type} {amount:.1f} of {site.demand:g}")


def main(folder: Path) -> None:
    instance = operation()

    # What is sharing worth? Plan with one team a site first, then let teams share, starting from that plan.
    alone = vrpfn.solve(attrs.evolve(instance, split_service=False), iterations=5000)
    result = vrpfn.solve(instance, iterations=5000, start=alone.solution)
    print_orders(result)
    print(f"With one team a site, the work ends at {clock(alone.objective)}.")
    print(f"With shared sites it ends at {clock(result.objective)}; no plan ends before {clock(result.lower_bound)}.")

    # What if only two teams can sail?
    try:
        vrpfn.solve(attrs.evolve(instance, vehicle_types=TEAMS[2:]), iterations=5000)
    except vrpfn.NoPlanError as error:
        print(f"With the cutters alone, {error}")

    folder.mkdir(parents=True, exist_ok=True)
    vrpfn.write(instance, folder / "instance.json")
    for name in ("plan.json", "plan.xlsx"):
        vrpfn.write_solution(instance, result.solution, folder / name)
    plot.save(plot.route_map(instance, result.solution), folder / "map.png")
    plot.save(plot.gantt(instance, result.solution, clock=True), folder / "timetable.png")
    print(f"The plan and its pictures are in {folder}.")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "relief"))
