"""One self-contained HTML page for each event of a replay."""

from .page import write_event_pages

__all__ = ["write_event_pages"]
