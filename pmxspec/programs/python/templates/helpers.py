"""A generated Python program takes the definitions that it calls."""

import csv
import io
import re
import sys

import numpy as np
import pandas as pd
import pyreadstat

# Each program has its own.
COLUMNS, SORT_KEYS, DERIVED = {}, [], []


def finite(x):
    """Division by zero and overflow give a missing value, and -0 is 0."""
    x = np.asarray(x, dtype=float)
    return np.where(np.isfinite(x), x + 0.0, np.nan)


def values(x):
    return np.asarray(x, dtype=object if isinstance(x, str) else None)


def each(function, *columns):
    """Record by record. Blanks at the end of a text are nothing, and an empty text is missing."""

    def apply(*items):
        result = np.nan if any(map(pd.isna, items)) else function(*items)
        return (result.rstrip(" ") or np.nan) if isinstance(result, str) else float(result)

    results = np.asarray(np.frompyfunc(apply, len(columns), 1)(*map(values, columns)), dtype=object)
    return results if any(isinstance(item, str) for item in results.flat) else finite(results)


def compare(a, sign, b):
    """Numbers that agree to 12 digits are equal, so 1.8 is not above 1.5 * 1.2."""
    a, b = finite(a), finite(b)
    side = np.sign(a - b) * (abs(a - b) > 1e-12 * np.maximum(abs(a), abs(b)))
    sides = {"<": [-1], "<=": [-1, 0], "=": [0], ">=": [0, 1], ">": [1]}[sign]
    return np.where(np.isnan(side), np.nan, np.isin(side, sides))


def same_text(a, b):
    return each(str.__eq__, a, b)


def is_missing(x):
    return finite(pd.isna(values(x)))


def is_in(x, codes):
    return each(set(codes).__contains__, x)


def holds(condition):
    return finite(finite(condition) == 1)


def negate(condition):
    return 1 - finite(condition)


def all_of(*conditions):
    """One that is false decides, even if another is unknown."""
    stacked = np.array(np.broadcast_arrays(*map(finite, conditions)))
    return np.where((stacked == 0).any(axis=0), 0.0, stacked.min(axis=0))


def any_of(*conditions):
    return negate(all_of(*map(negate, conditions)))


def when(condition, value):
    return finite(condition), values(value)


def cases(*branches, otherwise=np.nan):
    """The value of the first true condition. Reaching an unknown one gives a missing value."""
    result = values(otherwise)
    for condition, value in reversed(branches):
        result = np.where(condition == 1, value, np.where(condition == 0, result, np.nan))
    return result


def coalesce(*options):
    return cases(*(when(negate(is_missing(option)), option) for option in options))


def lookup(x, codes, results):
    table = dict(zip(codes, results, strict=True))
    return each(lambda code: table.get(code, np.nan), x)


def least(*numbers):
    return finite(np.min(np.broadcast_arrays(*map(finite, numbers)), axis=0))


def greatest(*numbers):
    return finite(np.max(np.broadcast_arrays(*map(finite, numbers)), axis=0))


def power(base, exponent):
    base, exponent = finite(base), finite(exponent)
    undefined = np.isnan(base + exponent) | ((base == 0) & (exponent == 0))
    return finite(np.where(undefined, np.nan, base**exponent))


def natural_log(x):
    return finite(np.log(x))


def common_log(x):
    return finite(np.log10(x))


def square_root(x):
    return finite(np.sqrt(x))


def exponential(x):
    return finite(np.exp(x))


def round_to(x, step):
    """As in SAS, halves go away from zero: 2.675 is 2.68. Python's round() gives 2.67."""
    x, step = finite(x), finite(step)
    steps = abs(x) / step
    whole = np.floor(steps + 0.5 + np.minimum(steps * 1e-12, 0.001))
    inverse = np.round(1 / step)
    exact = compare(inverse, "=", 1 / step) == 1
    return finite(np.sign(x) * np.where(exact, whole / inverse, whole * step))


def round_significant(x, digits):
    x = finite(x)
    return np.where(x == 0, 0.0, round_to(x, 10 ** (np.floor(np.log10(abs(x))) - digits + 1)))


def round_down(x):
    return finite(np.where(abs(x - np.round(x)) < 1e-12, np.round(x), np.floor(x)))


def round_up(x):
    return finite(np.where(abs(x - np.round(x)) < 1e-12, np.round(x), np.ceil(x)))


def upper(text):
    return each(lambda text: text.encode().upper().decode(), text)


def lower(text):
    return each(lambda text: text.encode().lower().decode(), text)


def trim(text):
    return each(lambda text: text.strip(" "), text)


def text_length(text):
    return each(len, text)


def text_part(text, start, count):
    return each(lambda text: text[start - 1 : start - 1 + count], text)


def contains(text, part):
    return each(str.__contains__, text, part)


def starts_with(text, part):
    return each(str.startswith, text, part)


def ends_with(text, part):
    return each(str.endswith, text, part)


def concat(*texts):
    return each(lambda *parts: "".join(parts), *texts)


def as_number(text):
    number = re.compile(r" *[+-]?([0-9]+([.][0-9]*)?|[.][0-9]+)([eE][+-]?[0-9]+)?")
    return each(lambda text: float(text) if number.fullmatch(text) else np.nan, text)


def as_text(x, decimals):
    rounded = np.where(abs(finite(x)) < 1e12, round_to(x, 10.0**-decimals), np.nan)
    return each(lambda number: f"{number:.{decimals}f}", rounded)


def sas_date(text):
    """Days since 1960, if the text starts with a whole ISO 8601 date."""

    def days(text):
        if not re.fullmatch(r"(1[6-9]|2[0-9])[0-9]{2}-[0-9]{2}-[0-9]{2}([T ].*)?", text):
            return np.nan
        try:
            return (np.datetime64(text[:10]) - np.datetime64("1960-01-01")).astype(int)
        except ValueError:
            return np.nan

    return each(days, text)


def sas_datetime(text):
    """Seconds since 1960, if the text has a whole date and at least hours and minutes."""

    def seconds(text):
        time = re.fullmatch(
            r"[T ]([01][0-9]|2[0-3]):([0-5][0-9])(?::([0-5][0-9](?:[.][0-9]+)?))?", text[10:]
        )
        return int(time[1]) * 3600 + int(time[2]) * 60 + float(time[3] or 0) if time else np.nan

    return sas_date(text) * 86400 + each(seconds, text)


def iso(seconds):
    """From seconds since 1960, within the years 1600 to 2999."""
    known = np.where((seconds >= -11360476800) & (seconds < 32819299200), np.floor(seconds), np.nan)
    return each(lambda x: str(np.datetime64("1960-01-01T00:00:00") + int(x)), known)


def groups(data, *keys):
    """A number for each combination of the keys. A missing key is a value like any other."""
    numbered = [pd.factorize(np.broadcast_to(values(key), len(data)))[0] for key in keys]
    return np.unique(np.column_stack(numbered), axis=0, return_inverse=True)[1].ravel()


def summarise(figure, x, group, among):
    """Each record gets the figure of the known values in its group, or NaN if there are none."""
    chosen = np.broadcast_to(np.where(holds(among), finite(x), np.nan), len(group))
    grouped = pd.Series(chosen).groupby(group)
    return finite(grouped.transform(figure).where(grouped.transform("count") > 0))


def lowest(x, group, among=1):
    return summarise("min", x, group, among)


def highest(x, group, among=1):
    return summarise("max", x, group, among)


def total(x, group, among=1):
    return summarise("sum", x, group, among)


def position(group, among=1, by=()):
    rows = ordering(by, len(group))
    rows = rows[np.broadcast_to(holds(among), len(group))[rows] == 1]
    result = np.full(len(group), np.nan)
    result[rows] = pd.Series(rows).groupby(group[rows]).cumcount() + 1
    return result


def ordering(keys, size):
    """As SAS sorts: missing values first, text by its bytes, and ties as they came."""
    ranks = [pd.factorize(np.broadcast_to(values(key), size), sort=True)[0] for key in keys]
    return np.lexsort([np.arange(size), *reversed(ranks)])


def in_order(data):
    return data.iloc[ordering([data[key] for key in SORT_KEYS], len(data))].reset_index(drop=True)


def warn(message):
    print(f"Warning: {message}", file=sys.stderr)


def read_source(path, wanted=None):
    readers = {".xpt": pyreadstat.read_xport, ".sas7bdat": pyreadstat.read_sas7bdat}
    if path.suffix.lower() in readers:
        data, _ = readers[path.suffix.lower()](path, disable_datetime_conversion=True)
    elif path.suffix.lower() == ".csv":
        try:
            data = read_table(path, set(wanted or COLUMNS))
        except (UnicodeDecodeError, csv.Error) as error:
            sys.exit(f"{path} is not CSV in UTF-8: {error}")
    else:
        sys.exit(f"{path} must be a .csv, .xpt or .sas7bdat file.")
    if data.empty and not wanted:
        sys.exit(f"{path} has no records.")
    return data


def read_table(path, wanted):
    """All is read as text, so that an ID keeps its zeros and the text NA stays a text.

    The header is the line near the top that names the most columns. Empty rows are left out.
    """
    wide = path.read_bytes()[:2] in (b"\xff\xfe", b"\xfe\xff")
    with path.open(encoding="utf-16" if wide else "utf-8-sig", newline="") as file:
        lines = list(file) or [""]
    named = [len(wanted.intersection(re.findall(r"\w+", line.upper()))) for line in lines[:20]]
    above = named.index(max(named))
    sign = max(",;\t", key=lines[above].count)
    spaced = f"{sign} " in lines[above]
    lines = lines[above:]
    if lines[0].startswith('"'):  # R quotes the text NA, and not a missing value.
        bare = r'("[^"]*")|(?<![^,;\t\n])NA(?![^,;\t\r\n])'
        lines = io.StringIO(re.sub(bare, r"\1", "".join(lines)), newline="")
    header, *rows = csv.reader(lines, delimiter=sign, skipinitialspace=spaced, strict=True)
    filled = {line: row for line, row in enumerate(rows, above + 2) if "".join(row).strip()}
    for line, row in filled.items():
        if len(row) != len(header):
            sys.exit(f"Line {line} of {path} has {len(row)} columns.")
    return pd.DataFrame(list(filled.values()), columns=header, dtype=object)


def load_source(folder, name, texts, numbers, units=(), copies=()):
    """Files of one name are stacked: pc-101.xpt and pc-102.xpt, or one in each study's folder."""
    endings = ".xpt .sas7bdat .csv .parquet .json .ndjson .dsjc .xlsx .rds .rda .rdata".split()

    def found(pattern):
        paths = (path for path in folder.glob(pattern) if path.suffix.lower() in endings)
        shown = (path for path in paths if "/." not in f"/{path.relative_to(folder).as_posix()}")
        return [path for path in shown if re.split("[-. ]", path.name)[0].upper() == name]

    paths = sorted(
        found("*") or found("**/*"), key=lambda path: -endings.index(path.suffix.lower())
    )
    if not paths:
        sys.exit(f"The source {name} is not in {folder}.")
    parts = []
    for _, path in sorted({str(path.with_suffix("")).upper(): path for path in paths}.items()):
        data = read_source(path, texts + numbers).rename(columns=lambda x: x.strip().upper())
        if absent := [column for column in texts + numbers if column not in data]:
            sys.exit(f"{path} has no column {', '.join(absent)}.")
        if twice := [column for column in texts + numbers if list(data).count(column) > 1]:
            sys.exit(f"{path} has two columns named {twice[0]}.")
        for column in (each for each in texts if pd.api.types.is_numeric_dtype(data[each])):
            data[column] = data[column].map(lambda x: f"{x + 0.0:.15g}", na_action="ignore")
        typed = {column: texts_of(data[column], column) for column in texts}
        for column, copy in zip(units, copies, strict=True):  # One that is absent is empty.
            given = data.get(column, pd.Series(None, data.index, object))
            typed[copy] = texts_of(given.map(str, na_action="ignore"), column)
        parts.append(
            pd.DataFrame(typed | {column: numbers_of(data[column], column) for column in numbers})
        )
    return pd.concat(parts, ignore_index=True)


def with_number(data, name, value):
    return data.assign(**{name: np.broadcast_to(finite(value), len(data))})


def with_text(data, name, value):
    texts = np.broadcast_to(np.asarray(value, dtype=object), len(data))
    return data.assign(**{name: pd.Series(texts, dtype=object)})


def rows_where(data, condition):
    return data[np.broadcast_to(holds(condition) == 1, len(data))].reset_index(drop=True)


def without(data, gone):
    return data.drop(columns=gone)


def stacked(upper, lower):
    def part(data, name):
        return data[name].to_numpy() if name in data else np.full(len(data), np.nan)

    names = dict.fromkeys([*upper, *lower])
    return pd.DataFrame({n: np.concatenate([part(upper, n), part(lower, n)]) for n in names})


def repeated(data, count):
    """Each record as often as its column `count` says, which then counts them from 0."""
    if (data[count] > 1e5).any():
        sys.exit("One record would become more than 100,000.")
    data = data.loc[data.index.repeat(data[count].astype(int))]
    numbers = data.groupby(level=0).cumcount().to_numpy()
    return with_number(data.reset_index(drop=True), count, numbers)


def described(data, row, shown):
    values = {name: data[name].iloc[row] for name in shown}
    return ", ".join(f"{name} = {'missing' if pd.isna(x) else x}" for name, x in values.items())


def refusing(data, mark, reason, shown):
    if len(rows := np.flatnonzero(data[mark] == 1)):
        sys.exit(f"{reason}: " + described(data, rows[0], shown))
    return data


def joined(data, other, keys, wanted, called):
    every = stacked(data[keys], other[keys])
    own, theirs = np.split(groups(every, *(every[key] for key in keys)), [len(data)])
    other = other[wanted].set_axis(theirs)
    if len(twice := np.flatnonzero(np.isin(own, theirs[other.index.duplicated()]))):
        shown = described(data, twice[0], keys)
        sys.exit(f"This would multiply rows: {called} has several records with {shown}")
    found = other[~other.index.duplicated()].reindex(own)
    return data.assign(**{name: found[name].to_numpy() for name in wanted})


def left_empty(data, unbuilt):
    if absent := [name for name in unbuilt if name not in map(str.upper, data)]:
        warn(f"Empty until their TO DO is done: {', '.join(absent)}")
    return with_empty(data, absent)


def awaiting(data, prepared, name, needs):
    """A formula would take a column that is still to do for missing values, and might say "N"."""
    if absent := [each for each in needs if each not in map(str.upper, prepared)]:
        warn(f"{name} is empty for want of {', '.join(absent)}")
    return data.assign(**{name: np.nan}) if absent else data


def conform(data):
    """Upper-case names, and the specified type in each column that is there."""
    data = data.rename(columns=lambda name: name.strip().upper()).reset_index(drop=True)
    for name in (name for name in COLUMNS if name in data):
        if list(data).count(name) > 1:
            sys.exit(f"There are two columns named {name}.")
        convert = numbers_of if COLUMNS[name]["type"] == "Num" else texts_of
        data[name] = convert(data[name], name)
    return data


def numbers_of(x, name):
    if pd.api.types.is_numeric_dtype(x):
        return finite(x.astype(float))
    text = each(lambda item: str(item).strip(), x)
    if all(re.fullmatch(r"\d{4}-\d\d-\d\d|\.|NA", item) for item in text[~pd.isna(text)]):
        days = sas_date(text)
        text = np.where(np.isnan(days), text, days.astype(str).astype(object))
    bad = np.flatnonzero(np.isnan(as_number(text)) & (is_in(text, [".", "NA"]) == 0))
    if len(bad):
        sys.exit(f"{name} must be a number, but record {bad[0] + 1} has {text[bad[0]]}.")
    return as_number(text)


def texts_of(x, name):
    if not all(isinstance(item, str) for item in x.dropna()):
        sys.exit(f"The column {name} must be text.")
    return pd.Series(each(str, x), dtype=object)


def with_columns(data, wanted):
    """Stops if a required column is absent. An optional one is added, empty."""
    absent = [name for name in wanted if name not in data]
    if required := [name for name in absent if not COLUMNS[name].get("optional")]:
        sys.exit(f"Columns are absent: {', '.join(required)}")
    if absent:
        warn(f"Absent, and so left empty: {', '.join(absent)}")
    return conform(with_empty(data, absent))


def with_empty(data, names):
    return pd.concat([data, pd.DataFrame(np.nan, index=data.index, columns=names)], axis=1)


def make_room(data):
    if there := [name for name in DERIVED if name in data]:
        warn(f"The formulas replace what the source has in: {', '.join(there)}")
    return with_empty(data, [name for name in DERIVED if name not in there])


def report_unknown_codes(data):
    """A formula that decodes such a value has given a missing one."""
    for name, column in COLUMNS.items():
        unknown = [
            str(x) for x in data[name].dropna().unique() if x not in column.get("codes", [x])
        ]
        if unknown:
            warn(f"{name} has values that its codelist lacks: {', '.join(unknown[:10])}")


def check_lengths(data):
    for name, column in COLUMNS.items():
        for text in data[name].dropna() if column["type"] == "Char" else ():
            if len(text.encode()) > column["length"]:
                sys.exit(f"{name} is longer than its length of {column['length']}: {text}")


def write_cells(data, path, header, written, starts=None):
    """`written` gives a cell from the name of its column and its value as text, or None."""

    def text(item):
        return item if isinstance(item, str) else None if pd.isna(item) else f"{item:.15g}"

    cells = [[written(name, text(item)) for item in data[name]] for name in data]
    rows = map(",".join, zip(*cells, strict=True))
    lines = [header, *(rows if starts is None else map(str.__add__, starts, rows))]
    path.write_bytes("".join(f"{line}\n" for line in lines).encode())


def write_csv(data, path):
    def written(name, text):
        if text is None:
            return COLUMNS[name].get("absent_as", "")
        return '"{}"'.format(text.replace('"', '""')) if re.search('[",\r\n]', text) else text

    write_cells(data, path, ",".join(data), written)


def iso_text(x, kind):
    """Writes a SAS date or time in ISO 8601. A fraction of its unit stays a number."""
    if pd.isna(x) or x % 1 or abs(x) >= (3e5 if kind == "date" else 2.5e10):
        return x
    if kind == "time":
        return x if x < 0 else f"{x // 3600:02.0f}:{x // 60 % 60:02.0f}:{x % 60:02.0f}"
    return str(np.datetime64("1960-01-01") + np.timedelta64(int(x), "D" if kind == "date" else "s"))


def write_nonmem(data, path):
    """NONMEM splits a line at blanks as well as commas, and skips one that starts with #.

    A record gets a # if it lacks its ID or time, or has an exclusion mark that $DATA would miss.
    """

    def written(name, text):
        return "." if text is None else re.sub("[^A-Za-z0-9.:+-]", "_", text)

    data, skipped = data.copy(), np.zeros(len(data), bool)
    for name, column in COLUMNS.items():
        if "nm_null" in column:  # NONMEM would take this code for a value.
            data[name] = data[name].mask(data[name] == column["nm_null"])
        if "nm_needed" in column:
            skipped |= data[name].isna().to_numpy()
        if "nm_marks" in column:
            skipped |= (data[name].notna() & ~data[name].isin(column["nm_marks"])).to_numpy()
        if "nm_iso" in column:
            data[name] = [iso_text(x, column["nm_iso"]) for x in data[name]]
    if skipped.any():
        why = "they lack an ID or a time, or are excluded"
        warn(f"In {path.name}, a # makes NONMEM skip {skipped.sum()} record(s): {why}.")
    write_cells(data, path, "#" + ",".join(data), written, ["#" * int(x) for x in skipped])


def write_transport(data, path, dataset, label):
    data = data.copy()
    for name, column in COLUMNS.items():
        if column["type"] == "Char":  # The file takes its lengths from the values.
            texts = (item if isinstance(item, str) else "" for item in data[name])
            data[name] = [text.encode().ljust(column["length"]).decode() for text in texts]
    pyreadstat.write_xport(
        data,
        path,
        file_label=label,
        table_name=dataset,
        file_format_version=5,
        column_labels={name: column["label"] for name, column in COLUMNS.items()},
        variable_format={name: c["format"] for name, c in COLUMNS.items() if "format" in c},
    )
