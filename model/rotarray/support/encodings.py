"""The encoding that a text file's first bytes show."""

import codecs

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def encoding_of(head: bytes, stated: str | None = None) -> str:
    """A byte-order mark overrules `stated`, which overrules a guess.

    Digits and keys are the same in every code page, so a wrong guess can only garble a name.
    """
    if known := next((name for mark, name in _MARKS if head.startswith(mark)), stated):
        return known
    for start, name in ((1, "utf-16-le"), (0, "utf-16-be")):
        if head[start::2].count(0) > len(head) / 3:
            return name
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"
