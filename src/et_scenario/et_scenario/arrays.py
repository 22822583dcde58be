"""Vectors and matrices, as people write them."""

import re
from typing import Any

import numpy as np

from et_core.arrays import Floats
from et_scenario.limits import MAX_MAGNITUDE
from et_scenario.mistake import Key, Mistake, shown
from et_scenario.scalars import from_text, number_advice
from et_scenario.schema import Schema, schema_at
from et_scenario.validation import BOUND_WORDS, plain

#: The value of each symbol in a shape, as far as it is known.
Sizes = dict[str, int]

_MEANINGS = {
    "n": "states",
    "p": "inputs",
    "m": "measured values",
    "N": "followers",
    "N + 1": "robots (the leader included)",
}


def read_array(value: Any, key: Key, sizes: Sizes) -> Floats:
    """Return a read-only array of the shape that the schema declares for `key`."""
    schema = schema_at(key)
    array = _fitted(numbers(value, key), schema, sizes, key)
    for rule, bound in schema.get("entries", {}).items():
        least = array.min()
        if least < bound or (least == bound and rule == "exclusiveMinimum"):
            raise Mistake(key, f"must be {BOUND_WORDS[rule]} {bound:g}, not {least:g}")
    return frozen(array)


def read_arrays(section: dict[str, Any], key: Key, sizes: Sizes) -> dict[str, Any]:
    """Return a section with its arrays read, and its lists as tuples."""
    read: dict[str, Any] = {}
    for name, value in section.items():
        schema = schema_at((*key, name))
        if "words" in schema and isinstance(value, str) and value.isalpha():
            if value.lower() not in schema["words"]:
                words = " or ".join(schema["words"])
                raise Mistake((*key, name), f"must be numbers or {words}, not {shown(value)}")
            read[name] = value.lower()
        elif "shape" in schema:
            read[name] = read_array(value, (*key, name), sizes)
        else:
            read[name] = tuple(value) if isinstance(value, list) else value
    return read


def frozen(array: Floats) -> Floats:
    array.flags.writeable = False
    return array


def numbers(value: Any, key: Key) -> Floats:
    """Return a number, a list of numbers or a list of rows as an array of finite reals."""
    if _is_clean_array(value):
        return np.array(value, float)
    entries = _entries(value)
    if not isinstance(entries, list):
        return np.array(_number(entries, key))
    rows = [_entries(row) for row in entries]
    if not rows or [] in (row for row in rows if isinstance(row, list)):
        raise Mistake(key, "is empty, or has an empty row; give its numbers")
    if not any(isinstance(row, list) for row in rows):
        return np.array([_number(entry, key) for entry in rows])
    for at, row in enumerate(rows):
        if not isinstance(row, list):
            raise Mistake((*key, at), f"must be a row in [ ] like the others, not {shown(row)}")
        if len(row) != len(rows[0]):
            raise Mistake(
                (*key, at),
                f"the rows differ in length: this row has {len(row)} and the first has "
                f"{len(rows[0])}; look for a missing number or a decimal comma",
            )
    return np.array([[_number(entry, (*key, at)) for entry in row] for at, row in enumerate(rows)])


def _is_clean_array(value: Any) -> bool:
    """Whether this is a NumPy array of valid numbers, whose entries need no further check."""
    return (
        type(value) is np.ndarray
        and value.dtype.kind in "iuf"
        and value.ndim <= 2
        and value.size > 0
        and float(np.abs(value).max()) <= MAX_MAGNITUDE
    )


def _entries(value: Any) -> Any:
    """Unpack MATLAB's notation, which YAML leaves as text or, unquoted, splits at each comma."""
    value = plain(value)
    if isinstance(value, str) and value.lstrip().startswith("["):
        text = value.strip().removesuffix(";").rstrip()
        return _matlab(text[1:-1]) if text.endswith("]") else value
    if (
        isinstance(value, list)
        and all(isinstance(entry, str) for entry in value)
        and re.search(r"[\s;]", "".join(value))
        and not any("[" in entry or "," in entry for entry in value)
    ):
        return _matlab(",".join(value))
    return value


def _matlab(text: str) -> list[Any]:
    text = re.sub(r"\.\.\.[ \t]*\n?", " ", text)
    # NumPy and Python print brackets round each row.
    lines = re.findall(r"\[([^\[\]]*)\]", text) if _has_rows(text) else re.split(r"[;\n]", text)
    rows = [_cells(line) for line in lines if line.strip(" ,\t\n")]
    return rows[0] if len(rows) == 1 and not _has_rows(text) else rows


def _has_rows(text: str) -> bool:
    return "[" in text and not re.sub(r"\[[^\[\]]*\]", "", text).strip(" ,;\t\n")


def _cells(line: str) -> list[str]:
    """Split a row. Where spaces separate the numbers, a comma inside one is a decimal comma."""
    line = line.strip(" ,\t\n")
    if re.search(r"[^\s,]\s+[^\s,]", line):
        return [cell.strip(",") for cell in line.split() if cell != ","]
    return [cell.strip() for cell in line.split(",")]


def _number(value: Any, key: Key) -> float:
    number = from_text(value if isinstance(value, str) else plain(value), float)
    if isinstance(number, bool) or not isinstance(number, int | float) or number != number:
        raise Mistake(key, f"must hold real numbers, not {shown(value)}{number_advice(value)}")
    if abs(number) > MAX_MAGNITUDE:
        raise Mistake(key, f"must hold finite numbers up to {MAX_MAGNITUDE:g}, not {shown(value)}")
    return float(number)


def _fitted(array: Floats, schema: Schema, sizes: Sizes, key: Key) -> Floats:
    wanted = [size if isinstance(size, int) else sizes.get(size) for size in schema["shape"]]
    given = array.shape
    if array.ndim == 0 and schema.get("spread"):
        array = np.full(wanted[0] or 1, array)
        return np.diag(array) if len(wanted) == 2 else array
    array = _as_vector(array, key) if len(wanted) == 1 else _as_matrix(array, wanted)
    if array.ndim != len(wanted) or any(
        size not in (None, actual) for size, actual in zip(wanted, array.shape, strict=True)
    ):
        raise Mistake(key, _shape_problem(given, schema, sizes))
    return array


def _as_vector(array: Floats, key: Key) -> Floats:
    if array.ndim < 2 or 1 in array.shape:
        return array.ravel()
    is_square = array.shape[0] == array.shape[1]
    if key[-1] == "theta" and is_square and np.array_equal(array, np.diag(np.diag(array))):
        return np.diag(array).copy()
    return array


def _as_matrix(array: Floats, wanted: list[int | None]) -> Floats:
    """A flat list is a column if it has one number for each row, and otherwise a row."""
    if array.ndim == 2:
        return array
    return array.reshape(-1, 1) if array.size == wanted[0] else array.reshape(1, -1)


def _shape_problem(given: tuple[int, ...], schema: Schema, sizes: Sizes) -> str:
    shape = schema["shape"]
    wanted = " × ".join(str(sizes.get(size, size)) for size in shape)
    found = " × ".join(map(str, given or (1,)))
    known = [
        f"{sizes[size]} {_MEANINGS[size]}" for size in _MEANINGS if size in shape and size in sizes
    ]
    why = f" for {' and '.join(known)}" if known else ""
    single = ", or a single number" if schema.get("spread") else ""
    cure = "look for a missing number or a decimal comma"
    if len(shape) == 2 and shape[0] == shape[1] and given == (sizes.get(shape[0]),):
        cure += ", or, if these are the diagonal, write the whole matrix"
    elif len(given) == 2 and given[1] == sizes.get(shape[0]):
        cure += ", or transpose it"
    return f"needs {wanted} numbers{why}{single}, but has {found}; {cure}"
