"""Whole jobs as Python functions, and a thin command line over them."""

# The public names are listed in __init__.pyi, and each is imported on first use. Even the loader
# waits until then: the command cannot catch Ctrl-C before this file has run.


def __getattr__(name: str) -> object:
    import lazy_loader

    find, _, names = lazy_loader.attach_stub(__name__, __file__)
    found = globals()[name] = names if name == "__all__" else find(name)
    return found


def __dir__() -> object:
    return __getattr__("__all__")
