"""Lists CAP documents as an Atom feed (RFC 4287)."""

import uuid
from collections.abc import Sequence

from lxml import etree

from ..bus.messages.cap_document import CapDocument
from ..settings.partners import PartnerSettings
from .cap import CAP_MEDIA_TYPE
from .xml_tree import add, add_known, to_bytes, utc_text

ATOM_NS = "http://www.w3.org/2005/Atom"


def atom_feed(
    documents: Sequence[CapDocument], settings: PartnerSettings, folder_url: str, now: float
) -> bytes:
    """Newest first. `folder_url` is where the feed and its documents are, with a final slash."""
    feed = etree.Element(f"{{{ATOM_NS}}}feed", nsmap={None: ATOM_NS})
    add_known(
        feed,
        id=_urn(settings.sender),
        title=f"{settings.cap.sender_name}: earthquake alerts",
        updated=utc_text(max((document.published_at for document in documents), default=now)),
    )
    add(add(feed, "author"), "name", settings.cap.sender_name)
    add(feed, "link", rel="self", type="application/atom+xml", href=f"{folder_url}feed.atom")
    for document in sorted(documents, key=lambda each: each.issued_at)[::-1]:
        entry = add(feed, "entry")
        add_known(
            entry,
            id=_urn(f"{settings.sender},{document.identifier}"),
            title=document.title,
            updated=utc_text(document.published_at),
            summary=document.summary,
        )
        address = f"{folder_url}{document.identifier}.xml"
        add(entry, "link", rel="alternate", type=CAP_MEDIA_TYPE, href=address)
        add(entry, "category", scheme="urn:forewave:status", term=document.status.capitalize())
        add(entry, "category", scheme="urn:forewave:msgType", term=document.message_type)
        add(entry, "category", scheme="urn:forewave:event", term=document.event_id)
    return to_bytes(feed)


def _urn(name: str) -> str:
    return uuid.uuid5(uuid.NAMESPACE_URL, f"forewave:cap:{name}").urn
