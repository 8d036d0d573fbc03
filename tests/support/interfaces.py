"""What a generated folder promises its users, read from its text."""

import re


def c_interface(header):
    """Each prototype, macro and type name. Parameter names and comments may change."""
    text = re.sub(r"/\*.*?\*/", "", header, flags=re.DOTALL)
    macros = re.findall(r"^#define (\w+ +\S.*?) *$", text, re.MULTILINE)
    types = re.findall(r"^(typedef [\w ]+|\} \w+_t);", text, re.MULTILINE)
    calls = re.findall(r"^(\w[\w ]*\([^;{]*\));", text, re.MULTILINE)
    unnamed = [re.sub(r"\w+(\[\w*\])?([,)])", r"\1\2", " ".join(call.split())) for call in calls]
    return sorted([*macros, *types, *unnamed])


def verilog_ports(source):
    """The first module's ports, as "direction bits name"."""
    text = re.sub(r"//.*|\(\*.*?\*\)", "", source)
    head = text[: text.index(");")]
    constants = {}
    for name, value in re.findall(r"(?:parameter|localparam) +(\w+) *= *([^,;)\n]+)", text):
        if re.fullmatch(r"\d+", value.strip()):
            constants[name] = int(value)
    ports = re.findall(r"(input|output) +(?:wire|reg) +(?:\[([^:]+):0\] *)?(\w+)", head)
    return sorted(f"{way} {eval(top or '0', {}, constants) + 1} {name}" for way, top, name in ports)


def folder_interface(files, name):
    headers = [path for path in (f"c/{name}.h", f"driver/{name}_axil.h") if path in files]
    modules = [path for path in (f"rtl/{name}.v", f"rtl/{name}_axil.v") if path in files]
    return {
        **{path: c_interface(files[path]) for path in headers},
        **{path: verilog_ports(files[path]) for path in modules},
        # Inner modules and private headers are reached through these, and may be renamed.
        "files": sorted(
            path for path in files if not re.match(r"rtl/|tb/.*(txt|py)$|c/.*\.h$", path)
        ),
    }
