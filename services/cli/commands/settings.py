"""`forewave settings`."""

from pathlib import Path

import click

from ...errors import InputError
from ..options import config_option, profile_option, read_settings


@click.command()
@click.argument("sections", nargs=-1, metavar="[SECTION]...")
@config_option
@profile_option
def command(sections: tuple[str, ...], config: Path | None, profile: str) -> None:
    """Print the settings in force, each with its meaning.

    The output is TOML, from the profile, the file and the environment. Secrets are hidden.

    \b
    Examples:
      forewave settings
      forewave settings picker locator --profile ueews
    """
    from ...settings.listing import as_toml
    from ...settings.model import Settings

    names = [section.lower() for section in sections]
    for name in names:
        if name not in Settings.model_fields:
            known = ", ".join(Settings.model_fields)
            raise InputError(f"no section named {name!r}; there are {known}")
    # As bytes, because TOML is UTF-8 whatever the terminal's encoding.
    text = as_toml(read_settings(profile, config), list(dict.fromkeys(names)))
    click.echo(text.encode(errors="replace"), nl=False)
