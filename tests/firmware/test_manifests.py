"""The generated folder in the builds that users have."""

import subprocess
from pathlib import Path

import pytest

from rotarray import InputError
from rotarray.design import design_text
from rotarray.errors import MissingToolError
from rotarray_codegen.folder import write_folder
from rotarray_codegen.tools import find_tool, run_tool
from rotarray_firmware import firmware_files
from rotarray_flow import generate, verify
from rotarray_flow.cli import main
from support.block_table import TINY
from support.c_designs import FLOAT32, slow_unless
from support.tracker_designs import make_design

VALIDATORS = Path(__file__).parents[2] / ".venv-manifests" / "bin" / "python"
VALIDATE = """
from idf_component_tools.manager import ManifestManager
from platformio.package.manifest.parser import ManifestParserFactory
from platformio.package.manifest.schema import ManifestSchema

component = ManifestManager(".", "tracker").validate()
assert component.is_valid, component.validation_errors
library = ManifestSchema().load_manifest(ManifestParserFactory.new_from_dir(".").as_dict())
print(component.load().version, library["name"])
"""

# Stand-ins for the few commands of each SDK that the folder calls, as their manuals give them.
HOSTS = {
    "cmake": "",
    "esp-idf": """
set(ESP_PLATFORM 1)
macro(idf_component_register)
    cmake_parse_arguments(ARG "" "" "SRCS;INCLUDE_DIRS" ${ARGN})
    set(COMPONENT_LIB component)
    add_library(component STATIC ${ARG_SRCS})
    target_include_directories(component PUBLIC ${ARG_INCLUDE_DIRS})
endmacro()
""",
    "zephyr": """
set(ZEPHYR_CURRENT_MODULE_DIR made)
macro(zephyr_library_named name)
    add_library(component STATIC)
endmacro()
macro(zephyr_library_sources)
    target_sources(component PRIVATE ${ARGN})
endmacro()
macro(zephyr_include_directories)
    target_include_directories(component PUBLIC ${ARGN})
endmacro()
macro(zephyr_library_compile_options)
    target_compile_options(component PRIVATE ${ARGN})
endmacro()
""",
}
PROJECT = """
cmake_minimum_required(VERSION 3.13)
project(user C)
add_compile_options(-ffast-math)
{commands}
add_subdirectory(made)
add_executable(user main.c)
target_link_libraries(user {library} m)
"""
MAIN = '#include "tracker.h"\nstatic tracker_t t;\nint main(void) { tracker_init(&t); }\n'


@pytest.mark.parametrize("host", [slow_unless(host == "cmake", host) for host in HOSTS])
def test_a_project_with_fast_math_builds_the_folder(host, tmp_path):
    write_folder(tmp_path / "made", firmware_files(make_design(**TINY | FLOAT32)))
    library = "tracker_tracker" if host == "cmake" else "component"
    (tmp_path / "CMakeLists.txt").write_text(PROJECT.format(commands=HOSTS[host], library=library))
    (tmp_path / "main.c").write_text(MAIN)
    cmake = find_tool("cmake", install="apt install cmake")
    for command in ([cmake, "-B", "build"], [cmake, "--build", "build"], ["build/user"]):
        run_tool(command, what=host, cwd=tmp_path)


@pytest.mark.slow
def test_the_package_managers_accept_their_manifests(tmp_path):
    if not VALIDATORS.exists():
        raise MissingToolError(f"{VALIDATORS} is missing: .ci/run shows how to make it")
    write_folder(tmp_path, firmware_files(make_design(**TINY | FLOAT32)))
    command = [VALIDATORS, "-c", VALIDATE]
    assert run_tool(command, what="the validators", cwd=tmp_path).split() == ["1.0.0", "tracker"]
    for name, old, new in (("library.json", '"1.0.0"', '"x"'), ("idf_component.yml", "1.0.0", "x")):
        text = (tmp_path / name).read_text()
        (tmp_path / name).write_text(text.replace(old, new))
        assert subprocess.run(command, cwd=tmp_path, capture_output=True).returncode
        (tmp_path / name).write_text(text)


def test_the_two_halves_make_the_whole(tmp_path):
    design = make_design(**TINY)
    c, rtl, whole = (
        {path.relative_to(folder).as_posix() for path in generate(design, folder, only=only)}
        for only in ("c", "rtl", None)
        for folder in [tmp_path / str(only)]
    )
    assert c & rtl == {"README.md"} and c | rtl == whole
    assert "c/tracker.c" in c and "rtl/tracker.v" in rtl
    assert verify(design, folder=tmp_path / "c")
    with pytest.raises(InputError, match="rtl"):
        generate(design, tmp_path / "other", only="verilog")


@pytest.mark.parametrize("name", ["timer", "stack", "uid", "sem", "pthread_mutex"])
def test_a_name_of_the_c_library_gets_no_c(name, tmp_path, capsys):
    (tmp_path / "design.toml").write_text(design_text(make_design(name=name)), "utf-8")
    assert main(["generate", str(tmp_path / "design.toml"), "--out", str(tmp_path / "made")]) == 2
    assert f"Try '{name}_array'" in capsys.readouterr().err
    assert not (tmp_path / "made").exists()
