"""The table that the benchmarks fill."""

from dataclasses import dataclass

HEADER = "| Measure | Forewave | Baseline | Compared | Target | Met |\n|---|---|---|---|---|---|"


@dataclass(frozen=True)
class Row:
    measure: str
    figure: str
    baseline: str = ""
    compared: str = ""
    target: str = ""
    met: bool | None = None  # None where there is no target

    def markdown(self) -> str:
        verdict = {True: "yes", False: "**no**", None: ""}[self.met]
        cells = self.measure, self.figure, self.baseline, self.compared, self.target, verdict
        return f"| {' | '.join(cells)} |"


def ratio_row(
    measure: str,
    figure: float,
    baseline: float,
    unit: str,
    *,
    at_most: float | None = None,
    at_least: float | None = None,
) -> Row:
    """The target is for the figure over the baseline."""
    ratio, target, met = figure / baseline, "", None
    if at_most is not None:
        target, met = f"≤ {_times(at_most)}", ratio <= at_most
    if at_least is not None:
        target, met = f"≥ {_times(at_least)}", ratio >= at_least
    return Row(measure, _amount(figure, unit), _amount(baseline, unit), _times(ratio), target, met)


def _times(ratio: float) -> str:
    return f"1/{1 / ratio:.0f}" if 0 < ratio < 0.1 else f"{ratio:.2f}".rstrip("0").rstrip(".") + "×"


def _amount(value: float, unit: str) -> str:
    return f"{value:,.0f} {unit}" if value >= 100 else f"{value:.3g} {unit}"
