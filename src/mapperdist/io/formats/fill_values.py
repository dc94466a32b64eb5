"""Numbers that stand for "no data" in a field, whether or not its file says so."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mapperdist.builders.readings import state
from mapperdist.builders.sources.domains import Domain
from mapperdist.io.formats.text import Hints
from mapperdist.support.errors import InputError
from mapperdist.support.notes import note

NETCDF_FILL = 15 * 2.0**119  # 9.97e36, which NetCDF leaves wherever no float was written
_CUSTOMARY = (
    *(-999, -999.9, -9999, -99999, -999999, -32767, -32768, -2147483647, -2147483648),
    *(1e20, -1e20, 1e30, -1e30, -1e34, 1e35, 1e36, -NETCDF_FILL, 3.4028235e38, -3.4028235e38),
)
_PASS = "(nodata={0:.9g} in Python, --nodata {0:.9g} on the command)"


def with_holes(domain: Domain, hints: Hints) -> Domain:
    """The domain with NaN for the value that is said to mean no data, or else for NetCDF's."""
    if hints.get("field") is None and not domain.candidates(bool(hints.get("magnitude"))):
        return domain
    try:
        name = domain.meant(hints.get("field"), bool(hints.get("magnitude")))
    except InputError:  # the builder says what is wrong, unless a lens gives the values
        return domain
    array = domain.arrays[name] if name in domain.arrays else domain.others[name].values
    if array.dtype.kind not in "iuf":
        return domain
    if (nodata := hints.get("nodata")) is None:
        nodata = _guessed(array)
    if nodata is None or not (holes := is_value(array, nodata)).any():
        return domain
    state(f"without the points of value {nodata:g}")
    array = np.where(holes, np.float32("nan"), array)
    if name in domain.arrays:
        return replace(domain, arrays={**domain.arrays, name: array})
    return replace(
        domain, others={**domain.others, name: domain.others[name]._replace(values=array)}
    )


def is_value(array: NDArray[Any], value: float) -> NDArray[np.bool_]:
    """Where an array holds a value that was written as text, perhaps with too few digits."""
    if array.dtype.kind != "f" or not np.isfinite(value):
        return np.asarray(array == value)
    # Writers shorten the largest float to as little as 3.4e38, and no measurement comes near it.
    slack = 1e-3 if abs(value) >= 1e30 else float(np.finfo(np.float32).eps)
    most = float(np.finfo(array.dtype).max)
    low, high = (
        np.float64(np.clip(value + by * abs(value), -most, most)) for by in (-slack, slack)
    )
    holes = (array >= low) & (array <= high)
    return holes | (array == np.copysign(np.inf, value)) if abs(value) > most else holes


def nodata_in(text: object) -> float:
    """The value that a header gives. Windows has spellings of its own for NaN and infinity."""
    word = str(text).strip().replace(",", ".").replace("\u2212", "-").lower()
    try:
        return float(
            re.sub(r"1\.#(?:ind|[qs]nan)\d*|nan\(\w+\)", "nan", word).replace("1.#", "") or "nan"
        )
    except ValueError:
        raise InputError(f"its value for no data is {word!r:.40}, which is not a number") from None


def _guessed(array: NDArray[Any]) -> float | None:
    """NetCDF's fill value is never data. The other customary ones might be, and are only noted."""
    if not array.size:
        return None
    low, high = (float(end.reduce(array, axis=None)) for end in (np.fmin, np.fmax))
    if abs(high / NETCDF_FILL - 1) < 1e-5:
        note(
            "fill value",
            f"took {high:.3g}, which is NetCDF's fill value, to be outside the domain; to keep it, "
            'say that only NaN is (nodata=float("nan") in Python, --nodata nan on the command)',
        )
        return NETCDF_FILL
    for end in low, high:
        if any(abs(end / value - 1) < 1e-5 * (abs(value) > 1e6) + 1e-7 for value in _CUSTOMARY):
            rest = array[(array != end) & (array == array)].astype(float)
            if rest.size and np.abs(rest - end).min() > np.ptp(rest):
                note(
                    "fill value",
                    f"took {end:g} for data, though it lies far from the rest and often marks "
                    f"missing values; if it does, say so {_PASS.format(end)}",
                )
    return None
