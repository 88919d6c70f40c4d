"""Our ids, as other formats can carry them."""

import re


def plain_id(text: str) -> str:
    """Writes each byte that CAP, QuakeML, a header or an address might mind as ~ and its hex."""
    return re.sub(r"[^A-Za-z0-9._-]", lambda found: "~" + found[0].encode().hex("~"), text)
