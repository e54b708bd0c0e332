"""The limits that a user puts on an array, shared by searches and queries."""

from dataclasses import dataclass
from numbers import Integral

from .array import Array
from .errors import InputError


def whole_number(name: str, value: object, low: int, high: int = 10**9) -> int:
    """`value` as an int, or an InputError that states the range."""
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        raise InputError(f"{name} must be a whole number from {low:,} to {high:,}, not {value!r}")
    return int(value)


@dataclass(frozen=True)
class Limits:
    """`max_w` caps w(1), w(2) and so on."""

    max_w: tuple[int, ...] = ()
    min_udof: int | None = None
    max_aperture: int | None = None
    hole_free: bool = False

    def __post_init__(self) -> None:
        caps = tuple(whole_number("each --max-w value", cap, 0) for cap in self.max_w)
        object.__setattr__(self, "max_w", caps)
        for name in ("min_udof", "max_aperture"):
            if (value := getattr(self, name)) is not None:
                object.__setattr__(
                    self, name, whole_number("--" + name.replace("_", "-"), value, 1)
                )

    def admits(self, array: Array) -> bool:
        return (
            array.udof >= (self.min_udof or 1)
            and array.aperture <= (self.max_aperture or array.aperture)
            and (array.hole_free or not self.hole_free)
            and all(array.weight(lag) <= cap for lag, cap in enumerate(self.max_w, start=1))
        )

    def describe(self) -> list[str]:
        """One phrase per limit that is set."""
        phrases = {
            "hole-free": self.hole_free,
            f"w <= ({','.join(map(str, self.max_w))})": self.max_w,
            f"uDOF >= {self.min_udof}": self.min_udof,
            f"aperture <= {self.max_aperture}": self.max_aperture,
        }
        return [phrase for phrase, is_set in phrases.items() if is_set]


def useful_udof(n: int) -> int:
    """The lower bound of ULA fitting. Below it lie arrays that leak little but resolve little."""
    return n * n // 2 + 1
