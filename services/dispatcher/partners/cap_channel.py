"""Publishes alerts as CAP documents, on the topic from which the portal serves its feed."""

import time

from ...bus.messages.cap_document import CAP_DOCUMENTS
from ...exchange.cap import cap_document
from ...settings.model import Settings
from ..channel import Channel, ChannelContext
from ..dispatch import Dispatch

GIVE_WAY_S = 0.02  # writing a document holds the interpreter, which the sirens need first


class CapChannel(Channel):
    name = "cap"
    deadline_s = 10.0
    receivers_drop_repeats = True
    topics = (CAP_DOCUMENTS,)  # so that it is made before the first alert

    def __init__(self, settings: Settings) -> None:
        self._settings = settings

    def start(self, context: ChannelContext) -> None:
        self._context = context

    def send(self, dispatch: Dispatch) -> None:
        alert = dispatch.alert
        if alert.status == "exercise" and not self._settings.partners.cap.drills:
            dispatch.record("feed", "withheld", "it takes no drills")
            return
        time.sleep(GIVE_WAY_S)
        document = cap_document(alert, dispatch.earlier, self._settings, self._context.clock())
        self._context.publish(document)
        dispatch.record("feed", "sent", document.message_type)
