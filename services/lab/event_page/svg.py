"""Just enough SVG for maps and charts. The page's style sheet gives the colours."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from markupsafe import Markup, escape
from numpy.typing import ArrayLike

from ...seismology.geodesy import Floats


def tag(name: str, *content: str, tip: str = "", **attributes: object) -> Markup:
    """`kind` is the class and `tip` the tooltip. All text is escaped unless it is `Markup`."""
    written = ""
    for key, value in attributes.items():
        shown = f"{value:.1f}" if isinstance(value, float) else escape(value)
        written += f' {"class" if key == "kind" else key.replace("_", "-")}="{shown}"'
    inner = Markup().join([tag("title", tip) if tip else "", *content])
    return Markup(f"<{name}{written}>{inner}</{name}>")


def figure(width: int, height: int, label: str, content: Iterable[str]) -> Markup:
    return tag("svg", *content, viewBox=f"0 0 {width} {height}", role="img", aria_label=label)


def text(x: float, y: float, words: str, kind: str = "", anchor: str = "start") -> Markup:
    return tag("text", words, x=x, y=y, kind=kind, text_anchor=anchor)


def line(xs: ArrayLike, ys: ArrayLike, kind: str, tip: str = "") -> Markup:
    pairs = zip(np.ravel(xs).tolist(), np.ravel(ys).tolist(), strict=True)
    points = " ".join(f"{x:.1f},{y:.1f}" for x, y in pairs)
    return tag("polyline", points=points, kind=kind, tip=tip)


def round_step(span: float, most: int) -> float:
    """1, 2 or 5 times a power of ten, of which no more than `most` fit in the span."""
    power = 10.0 ** math.floor(math.log10(span / most))
    return next(factor * power for factor in (1, 2, 5, 10) if span / (factor * power) <= most)


def ticks(low: float, high: float, most: int) -> list[float]:
    step = round_step(high - low, most)
    return [n * step for n in range(math.ceil(low / step), math.floor(high / step) + 1)]


@dataclass(frozen=True)
class Chart:
    """Axes within a figure. Each range runs from its value at the left, or at the bottom."""

    width: int
    height: int
    x_range: tuple[float, float]
    y_range: tuple[float, float]
    left: int = 52
    top: int = 22
    right: int = 14
    bottom: int = 40

    def x(self, value: ArrayLike) -> Floats:
        return _scaled(value, self.x_range, self.left, self.width - self.right)

    def y(self, value: ArrayLike) -> Floats:
        return _scaled(value, self.y_range, self.height - self.bottom, self.top)

    def rule_at(self, x_value: float, kind: str, tip: str = "") -> Markup:
        return line(self.x([x_value] * 2), self.y(self.y_range), kind, tip)

    def dot(self, x_value: float, y_value: float, kind: str, tip: str, radius: float = 3) -> Markup:
        x, y = float(self.x(x_value)), float(self.y(y_value))
        return tag("circle", cx=x, cy=y, r=radius, kind=kind, tip=tip)

    def draw(self, x_title: str, y_title: str, content: Iterable[str]) -> Markup:
        """The content is cut off at the frame."""
        wide, tall = self.width - self.left - self.right, self.height - self.top - self.bottom
        parts = []
        for value in ticks(*self.x_range, wide // 55):
            label = text(float(self.x(value)), self.top + tall + 16, f"{value:g}", "tick", "middle")
            parts += [self.rule_at(value, "grid"), label]
        for value in ticks(min(self.y_range), max(self.y_range), min(tall // 30, 10)):
            y = float(self.y(value))
            label = text(self.left - 7, y + 4, f"{value:g}", "tick", "end")
            parts += [line(self.x(self.x_range), [y, y], "grid"), label]
        box = {"x": self.left, "y": self.top, "width": wide, "height": tall}
        parts += [
            tag("svg", *content, viewBox=" ".join(map(str, box.values())), tip="", **box),
            tag("rect", kind="frame", tip="", **box),
            text(self.left + wide / 2, self.height - 5, x_title, "axis", "middle"),
            text(self.left, self.top - 8, y_title, "axis"),
        ]
        return figure(self.width, self.height, f"{y_title} against {x_title.lower()}", parts)


def _scaled(value: ArrayLike, ends: tuple[float, float], start: float, stop: float) -> Floats:
    share = (np.asarray(value, float) - ends[0]) / (ends[1] - ends[0])
    return np.asarray(start + share * (stop - start))
