"""The columns that are known by their cells and by the other tables: ids, depots, skills, promises and deadlines."""

from collections.abc import Collection

from vrpfn.io._sheet import is_blank, text_of
from vrpfn.io._tables import shapes
from vrpfn.io._tables.claims import both_mean
from vrpfn.io._tables.columns import CHOSEN, CLEAR, CUED, Column, column_option, folded, ignore_option
from vrpfn.io._tables.table import Table, listed, names_in
from vrpfn.io._tables.titles import title_of

_DRIVERS = {"van", "truck", "lorry", "driver", "technician", "engineer", "assigned", "assignee", "vehicle"}
_THINGS = {"job", "order", "store", "shop", "town", "city", "node", "task", "company", "plate", "registration"}


def choose_id(table: Table, labels: Collection[str], named: Collection[str] = ()) -> None:
    """The id is the column that holds the matrix's `labels`; else the best title; else what others have `named`."""
    claims = table.claims.get("id", [])
    if claims and claims[0].rank == CHOSEN:
        table.columns["id"] = claims[0]
        return
    if len(claims) > 1 and claims[0].rank <= CLEAR and folded(claims[0].title) == folded(claims[1].title):
        raise both_mean("id", claims[0], claims[1])
    others = [column for column in table.unused if column not in claims and column.rank == CUED]
    others.sort(key=lambda column: not _names_things(column))
    rows = [at for at in range(len(table)) if any(not is_blank(column.cells[at]) for column in table.columns.values())]
    distinct = [column for column in claims + others if _is_distinct(column, rows)]
    matching = [column for column in distinct if labels and column.values <= set(labels)]
    if len(matching) > 1 and matching[0].rank > CLEAR:
        for rival in matching[1:]:
            if rival.texts != matching[0].texts and (rival in claims or _names_things(rival) or matching[0] in others):
                raise both_mean("id", matching[0], rival)
    clear = [column for column in claims if column.rank == claims[0].rank <= CLEAR]
    titled = [column for column in clear or claims if column in distinct] + clear
    called = [column for column in distinct if named and set(named) <= column.values]
    guessed = [column for column in others if column in distinct and (_names_things(column) or _leads(column, table))]
    if claims and not (clear or set(named) <= claims[0].values):
        titled = called + titled
    for column in (matching or titled or called or guessed or claims)[:1]:
        table.columns["id"] = column


def find_kind(places: Table) -> None:
    """Where nothing marks the depots, a column in which some cells say `depot` does."""
    if not places.columns.keys() & {"kind", "is_depot"}:
        for column in places.unused:
            marked = sum(shapes.DEPOT.fullmatch(text.lower()) is not None for text in column.texts)
            sorts = len(column.values) <= max(2, len(column.texts) / 2) and 0 < marked <= len(places) / 2
            if sorts and not title_of(column.title).ideas & {"contact", "depot", "id"}:
                places.columns["kind"] = column
                return


def find_depots(fleet: Table, places: Collection[str]) -> None:
    """A column such as `Starts at`, whose cells are places."""
    for column in fleet.unused:
        ideas = title_of(column.title).ideas
        field = "end_depot" if "end" in ideas else "depot"
        is_titled = ideas & {"start", "end", "depot", "based"} and not ideas & {"reload", "record"}
        if is_titled and field not in fleet.columns and column.values and column.values <= set(places):
            fleet.columns[field] = column


def find_promises(places: Table, vehicles: Collection[str]) -> None:
    """A column such as `Driver`, whose cells are vehicles."""
    for column in places.unused if "vehicle" not in places.columns else ():
        words = set(title_of(column.title).words)
        if words and words <= _DRIVERS | {"id", "name", "to"} and words & _DRIVERS and column.values & set(vehicles):
            places.columns["vehicle"] = column
            return


def settle_skills(places: Table | None, fleet: Table | None) -> None:
    """One skill a customer is its service type, to which a vehicle's skills may give a rate."""
    needs = {} if places is None else places.columns
    fields = [field for field in ("skills", "service_type") if field in needs]
    if len(fields) == 1 and (column := needs[fields[0]]).rank != CHOSEN:
        several = any(len(names_in(text)) > 1 for text in column.values)
        needs["skills" if several else "service_type"] = needs.pop(fields[0])
    if fleet is not None and "skills" in fleet.columns and "service_rates" not in fleet.columns:
        has_rates = any("=" in text or ":" in text for text in fleet.columns["skills"].values)
        if has_rates or "skills" not in needs:
            fleet.columns["service_rates"] = fleet.columns.pop("skills")


def settle_deadline(places: Table) -> None:
    """A deadline is soft where being late has a price, and otherwise closes the window."""
    columns = places.columns
    if "late_cost" in columns:
        title = title_of(columns["latest"].title) if "latest" in columns else None
        if (
            title
            and "due" not in columns
            and columns["latest"].rank != CHOSEN
            and {"due", "deadline", "by"} & {*title.words}
        ):
            columns["due"] = columns.pop("latest")
        if "due" not in columns:
            places.warn(f"no column is due, so {columns['late_cost'].title!r} is paid from time 0 on")
    elif "due" in columns and "latest" not in columns and columns["due"].rank != CHOSEN:
        columns["latest"] = columns.pop("due")


def settle_group(places: Table) -> None:
    """`Group` is also how a business sorts its customers, and then nearly all of them have one."""
    if not (column := places.columns.get("group")) or not column.texts or column.rank == CHOSEN:
        return
    if column.title != "group" and len(column.texts) >= len(places) - 1 > 2:
        del places.columns["group"]
        advice = f"to serve only one customer of each group, add {column_option('group', column.title)}"
        places.warn(f"{column.title!r} is taken for a label; {advice}")
    else:
        places.warn(
            f"only one customer of each {column.title!r} is served; to serve all, add {ignore_option(column.title)}"
        )


def leave_out_inactive(table: Table) -> None:
    if column := table.columns.get("active"):
        texts = [text_of(cell).lower() for cell in column.cells]
        off = [
            at for at, text in enumerate(texts) if shapes.FLAGS.get(text) is False or shapes.INACTIVE.fullmatch(text)
        ]
        if off:
            rows = listed([str(table.rows[at].number) for at in off])
            table.warn(f"left out because of {column.title!r}: row {rows}")
            table.leave_out(set(off))
        if other := next(
            (text for text in column.sample if not (text in shapes.FLAGS or shapes.ACTIVE.fullmatch(text))), None
        ):
            table.warn(f"rows whose {column.title!r} is {other!r:.40} are kept")


def _is_distinct(column: Column, rows: list[int]) -> bool:
    texts = [text_of(column.cells[at]) for at in rows] or column.texts
    return bool(texts) and all(texts) and len(set(texts)) == len(texts)


def _names_things(column: Column) -> bool:
    title = title_of(column.title)
    if title.is_of_an_id and title.words[-1] != "name":
        return not title.ideas & {"contact", "money", "load", "stop", "max"}
    things = bool(title.words) and set(title.words) <= _THINGS | _DRIVERS | {"name"}
    return things and column.is_mostly(shapes.WORDS)


def _leads(column: Column, table: Table) -> bool:
    """Whether it is the first column, and holds names."""
    timed = column.has(shapes.HOLDS_CLOCK) or column.has(shapes.DATE)
    remark = "contact" in title_of(column.title).ideas
    return column is table.all[0] and column.is_mostly(shapes.WORDS) and not (timed or remark)
