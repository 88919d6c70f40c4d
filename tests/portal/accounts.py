"""Users to test as."""

import uuid

from forewave.database import accounts

PASSWORD = "a long test password"


def add_user(database, name, role):
    with database.transaction() as connection:
        accounts.add_user(connection, name, role, PASSWORD)


def bearer(database, role):
    """The headers of a new user's API token."""
    add_user(database, name := f"{role}-{uuid.uuid4().hex[:6]}", role)
    secret, token = accounts.new_credential("token", name, role, None)
    with database.transaction() as connection:
        accounts.store_credential(connection, token)
    return {"Authorization": f"Bearer {secret}"}


def sign_in_page(page, url, name, password=PASSWORD):
    """`url` is the portal's, with no path."""
    page.goto(f"{url}/console/")
    page.get_by_label("Name").fill(name)
    page.get_by_label("Password").fill(password)
    page.get_by_role("button", name="Sign in").click()
    page.get_by_role("navigation").wait_for()
