"""The one Jinja environment: strict, and reading templates from beside their Python."""

import re
import textwrap
from functools import cache
from importlib.resources import files

import jinja2


@cache
def _environment(package: str) -> jinja2.Environment:
    # What a whole back end shares is in the templates of its top package.
    folders = [str(files(owner) / "templates") for owner in (package, package.split(".")[0])]
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(folders),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["comment"] = _comment
    return environment


def _comment(text: str, prefix: str) -> str:
    """Wrap prose to 100 columns behind a comment marker such as `// ` or ` * `."""
    return textwrap.fill(text, 100, initial_indent=prefix, subsequent_indent=prefix)


def render(package: str, template: str, /, **context: object) -> str:
    """Render `template` from the `templates` folder of `package`."""
    text = _environment(package).get_template(template).render(**context)
    # Options that are off must leave no gap behind.
    return re.sub(r"\n{3,}", "\n\n", text) if not template.endswith(".py.j2") else text
