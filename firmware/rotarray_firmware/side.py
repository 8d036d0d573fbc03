"""A block's C side. The harness, the package and the costs are made from this alone."""

from abc import ABC, abstractmethod
from pkgutil import resolve_name
from typing import Any, NamedTuple, cast

from rotarray.block.contract import Block
from rotarray.block.streams import Field
from rotarray_codegen.templates import render
from rotarray_firmware.link_check import with_link_check


class Storage(NamedTuple):
    """A C type that holds one word."""

    name: str
    bits: int
    dtype: str

    @classmethod
    def holding(cls, bits: int) -> "Storage":
        size = next(size for size in (16, 32, 64) if bits <= size)
        return cls(f"int{size}_t", size, f"<i{size // 8}")


FLOAT = Storage("float", 32, "<f4")


class CSide(ABC):
    """The class `Side` in `blocks/KIND/side.py`, whose templates lie beside it.

    Its library has NAME.h, with the state `NAME_t` and `NAME_init`. The template `glue.c.j2` tells
    the harness how to use it; templates/adapter.h.j2 lists what that must define. A block that can
    be a whole design also has `readme.md.j2` and an example, `main.c.j2`.
    """

    states = 1
    """How many `NAME_t` take the inputs in turn, one for each band."""
    takes_blocks = False
    """Whether one call can take several inputs."""
    is_float = False
    has_init = True
    first_call = "init"
    """The function that every user of the library must call."""

    def __init__(self, block: Block) -> None:
        self.block = block
        self.outer: CSide = self
        """Whose API users call: in a chain, the chain's."""

    @abstractmethod
    def library(self) -> dict[str, str]:
        """What goes into c/, by file name."""

    def files(self) -> dict[str, str]:
        """The library as users get it, when this block is the whole design."""
        name = self.block.name
        return with_link_check(self.library(), name, f"{name}_{self.first_call}")

    def context(self) -> dict[str, Any]:
        """What its templates need beside `name`, `NAME`, `block`, `plan`, `design` and `side`."""
        return {}

    def storage(self, field: Field) -> Storage:
        """The type in which the glue takes or gives a field's words."""
        return FLOAT if self.is_float and not field.whole else Storage.holding(field.format.bits)

    @property
    def sample(self) -> Storage:
        return self.storage(self.block.input)

    @property
    def library_kind(self) -> str:
        """CMake knows the library as NAME_ and this."""
        return self.block.kind

    def render(self, template: str, /, **more: object) -> str:
        block, package = self.block, type(self).__module__.rpartition(".")[0]
        names = {"name": block.name, "NAME": block.name.upper()}
        usual = {"side": self, "block": block, "plan": block.plan, "design": block.design}
        context = names | usual | self.context() | more
        return render(package, f"{template}.j2", **context).strip() + "\n"

    def render_outer(self, template: str, /, **more: object) -> str:
        """Render what calls the API, or describes it, under the name that users see."""
        name = self.outer.block.name
        return self.render(template, name=name, NAME=name.upper(), outer=self.outer, **more)

    def glue(self) -> str:
        return self.render_outer("glue.c")

    def examples(self) -> dict[str, str]:
        """What goes into example/, by relative path."""
        return {"main.c": self.render_outer("main.c")}

    def readme(self) -> str:
        """How to call it, for the generated README."""
        return self.render_outer("readme.md")

    def sources(self) -> list[str]:
        """The library's files that are to be compiled."""
        return [name for name in self.library() if name.endswith(".c")]


def c_side(block: Block) -> CSide:
    return cast(CSide, resolve_name(f"{__package__}.blocks.{block.kind}.side:Side")(block))
