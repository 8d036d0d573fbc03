"""A VHDL package that declares the top modules as components."""

import re
from collections.abc import Mapping

from rotarray_codegen.templates import render
from rotarray_hdl.integration.ports import ports_of

_RESERVED = frozenset(
    """abs access after alias all and architecture array assert assume assume_guarantee attribute
    begin block body buffer bus case component configuration constant context cover default
    disconnect downto else elsif end entity exit fairness file for force function generate generic
    group guarded if impure in inertial inherit inout is label library linkage literal loop map mod
    nand new next nor not null of on open or others out package parameter port postponed private
    procedure process property protected pure range record register reject release rem report
    restrict restrict_guarantee return rol ror select sequence severity shared signal sla sll sra
    srl strong subtype then to transport type unaffected units until use variable view vmode vpkg
    vprop vunit wait when while with xnor xor std_logic std_logic_vector""".split()  # noqa: SIM905
)


def component_package(name: str, modules: Mapping[str, str]) -> str:
    """The package NAME_pkg, for these top modules' Verilog by their names."""
    components = {_identifier(top): ports_of(text) for top, text in modules.items()}
    return render(
        __package__,
        "components.vhd.j2",
        package=_identifier(f"{name}_pkg"),
        components=components,
        identifier=_identifier,
    )


def _identifier(name: str) -> str:
    """Verilog allows more names than VHDL's basic identifiers; the others become extended ones."""
    is_basic = re.fullmatch("[A-Za-z](_?[A-Za-z0-9])*", name) and name.lower() not in _RESERVED
    return name if is_basic else f"\\{name}\\"
