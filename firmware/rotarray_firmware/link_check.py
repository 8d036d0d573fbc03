"""Make it a link error to build with one design's header and another's object file."""

import hashlib
from collections.abc import Mapping

from rotarray_codegen.templates import render


def with_link_check(library: Mapping[str, str], name: str, first_call: str) -> dict[str, str]:
    """`library`, in which calling `first_call` needs a symbol that only these very sources define.

    A call survives every optimiser and the linker's garbage collection. The functions keep their
    own names, so that bindings from other languages still find them.
    """
    digest = hashlib.sha256(repr(sorted(library.items())).encode()).hexdigest()
    symbol = f"{name}_header_matches_{digest[:8]}"
    declaration = render(__package__, "link_check.h.j2", symbol=symbol, first_call=first_call)
    header, last_line, end = library[f"{name}.h"].rpartition("#endif")
    include = f'#include "{name}.h"\n'
    banner, source = library[f"{name}.c"].split(include, 1)
    undefine = f"#undef {first_call} /* It is defined here, without the header's check. */\n"
    return {
        **library,
        f"{name}.h": f"{header}{declaration}\n{last_line}{end}",
        f"{name}.c": f"{banner}{include}{undefine}{source}\nvoid {symbol}(void) {{}}\n",
    }
