"""The app's users, and who of them is safe or needs help. All of it is personal data."""

import hashlib
from collections.abc import Iterable, Mapping
from typing import Any

from sqlalchemy import Connection, delete, func, select, update

from .connection import insert_into
from .tables import APP_PROFILES, PROFILE_FIELDS, RESCUE_ANSWERS, RESCUE_TEXTS

CONTACTS_PER_PHONE = 2


def save_profile(
    connection: Connection, phone_id: str, fields: Mapping[str, str], now: float
) -> None:
    values = {**fields, "updated_at": now}
    insert = insert_into(connection, APP_PROFILES).values(phone_id=phone_id, **values)
    connection.execute(insert.on_conflict_do_update(index_elements=["phone_id"], set_=values))


def find_profile(connection: Connection, phone_id: str) -> dict[str, str] | None:
    query = select(*APP_PROFILES.c[PROFILE_FIELDS]).filter_by(phone_id=phone_id)
    row = connection.execute(query).mappings().first()
    return dict(row) if row else None


def forget(connection: Connection, phone_id: str) -> None:
    """Erase a phone's profile, and its answers with their positions."""
    for table in (APP_PROFILES, RESCUE_ANSWERS):
        connection.execute(delete(table).filter_by(phone_id=phone_id))


def save_answer(
    connection: Connection, phone_id: str, answer: Mapping[str, Any], now: float
) -> bool:
    """Returns whether it is news: a repeat, or an older answer arriving late, changes nothing."""
    values = {**answer, "received_at": now, "handled_at": None, "handled_by": None}
    insert = insert_into(connection, RESCUE_ANSWERS).values(phone_id=phone_id, **values)
    if_newer = insert.on_conflict_do_update(
        index_elements=RESCUE_ANSWERS.primary_key,
        set_=values,
        where=insert.excluded.pressed_at > RESCUE_ANSWERS.c.pressed_at,
    )
    return connection.execute(if_newer.returning(RESCUE_ANSWERS.c.phone_id)).first() is not None


def answers(
    connection: Connection,
    *,
    status: str | None = None,
    state: str | None = None,
    handled: bool | None = None,
    limit: int | None = None,
    offset: int = 0,
) -> list[dict[str, Any]]:
    """Answers with their profiles. Calls for help that wait come first, and real before drills."""
    answer = RESCUE_ANSWERS.c
    query = select(RESCUE_ANSWERS, *APP_PROFILES.c[PROFILE_FIELDS]).outerjoin(
        APP_PROFILES, APP_PROFILES.c.phone_id == answer.phone_id
    )
    if status is not None:
        query = query.where(answer.status == status)
    if state is not None:
        query = query.where(answer.state == state)
    if handled is not None:
        query = query.where(answer.handled_at.is_not(None) == handled)
    waiting = (answer.state == "help") & answer.handled_at.is_(None)
    query = query.order_by(
        waiting.desc(), answer.status, answer.received_at.desc(), answer.phone_id
    )
    return [dict(row) for row in connection.execute(query.limit(limit).offset(offset)).mappings()]


def mark_handled(
    connection: Connection, phone_id: str, status: str, by: str | None, now: float
) -> bool:
    """`by` None takes the mark off. Returns whether there is such an answer."""
    mark = update(RESCUE_ANSWERS).filter_by(phone_id=phone_id, status=status)
    marked = mark.values(handled_by=by, handled_at=None if by is None else now)
    return connection.execute(marked).rowcount > 0


def claim_texts(
    connection: Connection,
    event_id: str,
    phone_id: str,
    numbers: Iterable[str],
    *,
    most: int,
    now: float,
) -> list[str]:
    """Those of the numbers that may be sent an SMS now, which are then counted as sent.

    In one earthquake a number gets one, a phone causes two, and all phones together `most`.
    """
    count = select(func.count()).select_from(RESCUE_TEXTS).filter_by(event_id=event_id)
    room = min(
        most - connection.execute(count).scalar_one(),
        CONTACTS_PER_PHONE - connection.execute(count.filter_by(phone_id=phone_id)).scalar_one(),
    )
    insert = insert_into(connection, RESCUE_TEXTS).on_conflict_do_nothing()
    claimed: list[str] = []
    for number in numbers:
        row = {**_text_key(event_id, number), "phone_id": phone_id, "sent_at": now}
        if (
            len(claimed) < room
            and connection.execute(insert.returning(RESCUE_TEXTS.c.event_id), row).first()
        ):
            claimed.append(number)
    return claimed


def release_texts(connection: Connection, event_id: str, numbers: Iterable[str]) -> None:
    """The gateway did not take them, so a later call for help may try again."""
    for number in numbers:
        connection.execute(delete(RESCUE_TEXTS).filter_by(**_text_key(event_id, number)))


def _text_key(event_id: str, number: str) -> dict[str, str]:
    digest = hashlib.sha256(f"{event_id} {number}".encode()).hexdigest()
    return {"event_id": event_id, "number_digest": digest}
