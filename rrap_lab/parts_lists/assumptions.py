"""What reading a table takes for granted: refused where it cannot hold, and said where it may not."""

import re
from fractions import Fraction

from rrap_core._plumbing.checks import as_float, shown
from rrap_lab.parts_lists.cells import word
from rrap_lab.parts_lists.columns import choosing
from rrap_lab.parts_lists.headings import CHANCES, KEYS, LIVES, PRICES, TIMES, letters
from rrap_lab.parts_lists.layout import Table
from rrap_lab.parts_lists.sheet import listed
from rrap_lab.parts_lists.units import currencies, hours_in

WEIBULL_ADVICE = (
    "alpha and beta are the cost law, price = alpha * (-mission_time / ln r) ** beta; if they are Weibull "
    "parameters, head them weibull_scale and weibull_shape, and give a price"
)
_CURRENCY_COLUMNS = ("currency", "curr", "ccy", "währung", "devise", "suppliercurrency1")
_PRICE_TERMS = re.compile(r"^in |( ?[,/]| (per|each|net|ex|incl)).*")  # as in (EUR, net) and (USD/unit)
_HOW = {"required": " (that many units must work)", "price": " of one unit"}
_UNIT_NAMES = {1: "hours", 24: "days", 168: "weeks", 730: "months", 8760: "years", Fraction(1, 60): "minutes"}


def check_placeholders(table: Table) -> None:
    """A program that writes formulas cannot work them out, and saves 0 as each one's result."""
    for key, column in table.columns.items():
        rows = [row for row in table.rows if (row.number, column.index) in table.sheet.zero_formulas]
        advice = "open the workbook in a spreadsheet, recalculate and save it"
        if rows and not table.sheet.calculated and key in ("name", "part", "required", "n_min", *PRICES):
            raise table.error(rows[0], key, f"the formula's saved result, 0, is only a placeholder; {advice}")
        if rows:
            found = f"in {table.named(rows)}, the formula under {column.heading!r} has the saved result 0"
            table.notice(f"{found}; if that is a placeholder, {advice}")


def one_currency(table: Table) -> str:
    """The prices' currency, as a heading, a cell, its format or a column gives it. All must agree."""
    named = [i for i, heading in enumerate(table.header) if letters(heading) in _CURRENCY_COLUMNS]
    possible, label = set[str](), ""
    for row in table.rows:
        for key in filter(row.has, PRICES):
            stated = _PRICE_TERMS.sub("", table.columns[key].unit)
            own = [row.signs[key], *(str(row.cells[i] or "") for i in named)]
            for sign in (stated, *own):
                is_code = sign in own and sign.isalpha() and len(sign) <= 3
                codes = currencies(sign) or ({sign.casefold()} if is_code else set())
                if codes and label and not codes & possible:
                    clash = f"a price in {sign.upper()} follows prices in {label.upper()}"
                    raise table.error(row, key, f"{clash}; give them all in one currency")
                if codes and (not label or codes < possible):  # CAD says more than $
                    possible, label = codes, sign
    return label.upper() if label.casefold() in possible or "$" in label else label


def find_mixed_units(table: Table) -> None:
    """Weights and other amounts are never converted, so a cell in a unit of its own is a fault."""
    for key, column in table.columns.items():
        if key in KEYS and key not in ("volume", "weight"):
            continue
        units = {row: row.signs[key].casefold().removesuffix("s") for row in table.rows if key in row.signs}
        is_typed = any(unit and isinstance(row.cells[column.index], str) for row, unit in units.items())
        stated = column.unit.removesuffix("s") if is_typed else ""  # a format may abbreviate the heading's
        usual = stated or next(filter(None, units.values()), "")
        for row, unit in units.items():
            if (unit or stated) != usual and (unit or is_typed):
                row.faults[key] = f"the amount is not in {usual}, as others are; give them all in one unit"


def report_reading(table: Table, hours: Fraction) -> None:
    """One notice, of the columns that were read by an alias or converted."""
    unit_name = _UNIT_NAMES.get(hours, f"units of {float(hours):.6g} hours")
    read, sentences = [], []
    for key, column in table.columns.items():
        rows = [row for row in table.rows if key in row.written and key in row.values]
        how = _HOW.get(key, "") if column.is_alias else ""
        if any(row.values[key] != row.written[key] for row in rows) and key not in CHANCES:
            units = {**dict.fromkeys(TIMES, unit_name), "fit": "FIT"}
            how = f" converted to {units.get(key, 'a share')}"
        elif key in TIMES and hours != 1:
            how = f" in {unit_name}"
        if (how or column.is_alias) and any(key in row.values for row in table.rows):
            read.append(f"{column.heading!r} as {key}{how}")
        if rows and column.unit and key in TIMES and not hours_in(column.unit):
            sentences.append(f"{column.heading!r} counts as {unit_name}, so give mission_time in its unit")
        elif key in PRICES and currencies(column.unit):
            continue  # every cost is then shown in that currency
        elif rows and column.unit and (key in (*PRICES, "volume", "weight") or key not in KEYS):
            sentences.append(f"nothing is converted in {column.heading!r}, so a limit must be in its unit")
    if hours != 1:
        sentences.append(f"a mission time with no unit is in {unit_name}")
    if read or sentences:
        table.notice("; ".join([f"read {', '.join(read)}", *sentences] if read else sentences))


def report_doubts(table: Table) -> None:
    """Notices of what is read as it stands, though it may not be meant so."""
    for key, column in table.columns.items():
        has_period = column.unit.strip("% ") not in ("", "-", "percent", "pct")
        if key.startswith("reliability") and has_period and any(row.has(key) for row in table.rows):
            table.notice(
                f"the figures in {column.heading!r} are taken to hold for the whole mission, "
                "whatever its length; set --mission-time to their period, or give mtbf instead"
            )
    if any(as_float(row.values.get("alpha")) >= 0.01 for row in table.rows):  # the literature's are near 1e-5
        table.notice(WEIBULL_ADVICE)
    unbounded = [row for row in table.rows if not (row.values.get("owned") or row.has("n_max"))]
    free = [row for row in unbounded if row.values.get("price") == 0]
    if free and table.columns["price"].is_alias:
        advice = "give a price, or the units that you have in a column headed owned"
        table.notice(f"the price is 0 in {table.named(free)}, so spares are free; {advice}")
    if hashed := [row for row in table.rows if re.match(r"#(?!\d)", str(row.values.get("name")))]:
        table.notice(f"read {table.named(hashed)} as a part, since it holds numbers; delete it if a comment")
    spellings: dict[str, set[str]] = {}
    for name in (str(row.values.get("name")) for row in table.rows if row.has("part")):
        spellings.setdefault("".join(word(name).split()).rstrip("."), set()).add(" ".join(name.split()))
    for names in (sorted(names) for names in spellings.values() if len(names) > 1):
        table.notice(f"{listed(names)} are separate subsystems; spell them alike to make them one")
    _report_blanks(table)
    _report_unseen(table)


def _report_blanks(table: Table) -> None:
    """A forgotten amount would let a design past its limit."""
    for key, column in table.columns.items():
        is_quantity = key == "required" and column.is_alias
        if is_quantity or key in ("volume", "weight") or key not in KEYS:
            given = {row.values.get("name") for row in table.rows if is_quantity and key in row.values}
            blank = [row.values.get("name") for row in table.rows if key not in row.values]
            blank = [name for name in blank if name not in given]
            if 0 < len(blank) < len(table.rows):
                amount = "quantity" if is_quantity else key
                table.notice(f"no {amount} is given for {listed(blank, 5)}; it counts as {int(is_quantity)}")


def _report_unseen(table: Table) -> None:
    sheet, name = table.sheet, table.columns["name"].index
    if hidden := [row for row in table.rows if row.number in sheet.hidden_rows]:
        table.notice(f"read the hidden {table.named(hidden)}; to leave a row out, delete it")
    if struck := [row for row in table.rows if (row.number, name) in sheet.struck]:
        table.notice(f"read the struck-out {table.named(struck)}; to leave a row out, delete it")
    for key, column in table.columns.items():
        if column.index in sheet.hidden_columns:
            advice = "" if key in ("name", "price", *LIVES) else f"; {choosing(key, '')} leaves it out"
            table.notice(f"read the hidden column {shown(column.heading)}{advice}")
