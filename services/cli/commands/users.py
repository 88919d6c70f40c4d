"""`forewave users`: who may use the console and the API."""

import functools
import sys
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ..data_option import data_option, with_data_dir
from ..operating import show_table
from ..options import config_option, read_settings

if TYPE_CHECKING:
    from ...database.accounts import Role
    from ...database.connection import Database

ROLE = click.Choice(["viewer", "operator", "rescue", "admin"], case_sensitive=False)


@click.group("users")
def command() -> None:
    """Manage the console's users. Give the --data or --config that the portal has.

    A password is asked for, or read from standard input.

    \b
    Example:
      forewave users add duty-officer --role admin --data /var/lib/forewave
    """


def _with_database(function: Callable[..., None]) -> Callable[..., None]:
    @functools.wraps(function)
    def wrapper(data: Path | None, config: Path | None, **arguments: Any) -> None:
        from ...database.connection import Database

        settings = with_data_dir(read_settings("default", config), data)
        with closing(Database(settings.archive)) as database:
            if function.__name__ != "add":
                database.must_exist()
            function(database, **arguments)

    decorated: Callable[..., None] = data_option(config_option(wrapper))
    return decorated


@command.command()
@_with_database
@click.argument("name")
@click.option("--role", type=ROLE, help="[default: admin for the first user, then viewer]")
def add(database: "Database", name: str, role: "Role | None") -> None:
    """Add a user.

    \b
    Example:
      forewave users add duty-officer --role operator
    """
    from ...database import accounts

    name, password = accounts.checked_name(name), _new_password()
    with database.transaction() as connection:
        role = role or ("viewer" if accounts.users(connection) else "admin")
        accounts.add_user(connection, name, role, password)
    _done(database, "added a user", f"{name}, {role}")


@command.command("list")
@_with_database
def list_users(database: "Database") -> None:
    """List the users.

    \b
    Example:
      forewave users list
    """
    from ...database import accounts

    with database.transaction() as connection:
        show_table(
            ["NAME", "ROLE"], [[u.name, u.role] for u in accounts.users(connection).values()]
        )


@command.command()
@_with_database
@click.argument("name")
def password(database: "Database", name: str) -> None:
    """Give a user a new password, which signs them out.

    \b
    Example:
      forewave users password duty-officer
    """
    from ...database import accounts

    new = _new_password()
    with database.transaction() as connection:
        accounts.set_password(connection, name, new)
    _done(database, "set a password", name)


@command.command()
@_with_database
@click.argument("name")
@click.argument("role", type=ROLE)
def role(database: "Database", name: str, role: "Role") -> None:
    """Give a user another role, which signs them out and revokes their tokens.

    \b
    Example:
      forewave users role duty-officer rescue
    """
    from ...database import accounts

    with database.transaction() as connection:
        accounts.set_role(connection, name, role)
    _done(database, "set a role", f"{name}, {role}")


@command.command()
@_with_database
@click.argument("name")
def remove(database: "Database", name: str) -> None:
    """Remove a user, with their sign-ins and tokens.

    \b
    Example:
      forewave users remove duty-officer
    """
    from ...database import accounts

    with database.transaction() as connection:
        accounts.remove_user(connection, name)
    _done(database, "removed a user", name)


def _new_password() -> str:
    if sys.stdin.isatty():
        return str(click.prompt("Password", hide_input=True, confirmation_prompt=True))
    return sys.stdin.readline(10_000).removeprefix("\ufeff").rstrip("\r\n")


def _done(database: "Database", action: str, detail: str) -> None:
    from ...database import audit

    with database.transaction() as connection:
        audit.record(connection, [audit.new_entry("(command line)", "", action, detail)])
    click.echo(f"{action.capitalize()}: {detail} (in {database.name})")
