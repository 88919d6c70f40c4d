"""Scores as tables of text."""

from collections.abc import Iterator, Sequence

from .scoring import Measure, Score

LEGEND = "Times are after the fourth P. Errors are 3 s after it, and in the last report."
_HEADINGS = ("M", "report s", "warning s", "km at 3 s", "last", "M at 3 s", "last", "worst")
_WIDTHS = tuple(max(len(heading), 6) + 1 for heading in _HEADINGS)


def event_heading(name_width: int) -> str:
    return _row("Recording", _HEADINGS, "", name_width)


def event_row(score: Score, name_width: int) -> str:
    origin = score.entry.origin
    cells = (
        _number(origin.magnitude if origin else None, ".1f"),
        *(
            _number(value, ".1f")
            for value in (
                score.first_report_s,
                score.first_warning_s,
                score.early_km,
                score.last_km,
            )
        ),
        *(
            _number(value, "+.2f")
            for value in (score.early_magnitude_error, score.last_magnitude_error, score.overshoot)
        ),
    )
    return _row(score.entry.name, cells, ", ".join(_remarks(score)), name_width)


def summary_rows(measures: Sequence[Measure]) -> Iterator[str]:
    width = max(len(measure.name) for measure in measures)
    yield f"{'Measure':<{width}}  {'Result':<15} Target"
    for measure in measures:
        result, target = (_figures(v, measure.unit) for v in (measure.values, measure.targets))
        verdict = "" if measure.met else "missed"
        yield f"{measure.name:<{width}}  {result:<15} {target:<10} {verdict}".rstrip()


def _remarks(score: Score) -> Iterator[str]:
    entry = score.entry
    if entry.origin is None:
        yield "must stay silent"
    elif not entry.scored:
        yield "not scored"
    else:
        yield "times modelled" if entry.times_modelled else entry.position or ""
        if not score.found:
            yield "NOT FOUND"
    if score.false_alerts:
        yield "FALSE ALERT"
    if score.split:
        yield "SPLIT"
    if score.missed:
        yield "NO WARNING"


def _row(name: str, cells: Sequence[str], remarks: str, name_width: int) -> str:
    aligned = "".join(cell.rjust(width) for cell, width in zip(cells, _WIDTHS, strict=True))
    return f"{name:<{name_width}}{aligned}  {remarks}".rstrip()


def _number(value: float | None, form: str) -> str:
    return "-" if value is None else format(value, form)


def _figures(values: Sequence[float | None], unit: str) -> str:
    figures = ", ".join("-" if value is None else f"{round(value, 2):g}" for value in values)
    known = any(value is not None for value in values)
    return f"{figures} {unit}".rstrip() if known else "-"
