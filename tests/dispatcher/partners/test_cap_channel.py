import pytest

from forewave.bus.messages.cap_document import CapDocument
from tests.dispatcher.partners.running import Partners
from tests.exchange.samples import alert


def test_documents_refer_only_to_what_was_published():
    with Partners() as partners:
        for sequence, level in enumerate(["internal", "notification", "warning", "cancel"], 1):
            partners.hear(alert(sequence, level))
            partners.finish()
    documents = partners.of_type(CapDocument)
    assert [document.message_type for document in documents] == ["Alert", "Update", "Cancel"]
    assert [f",quake-1-{n}," in documents[-1].xml for n in (1, 2, 3)] == [False, True, True]


def test_cancel_of_what_only_the_team_knew_is_not_published():
    with Partners() as partners:
        partners.hear(alert(1, "internal"), alert(2, "cancel"))
        partners.finish()
    assert partners.of_type(CapDocument) == []


@pytest.mark.parametrize(("drills", "statuses"), [(True, ["exercise"]), (False, [])])
def test_drills_can_be_left_out(drills, statuses):
    with Partners(cap={"drills": drills}) as partners:
        partners.hear(alert(status="exercise"))
        partners.finish()
    assert [document.status for document in partners.of_type(CapDocument)] == statuses
