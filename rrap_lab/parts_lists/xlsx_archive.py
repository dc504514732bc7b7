"""The XML inside a workbook: its limits of size, and what openpyxl's streaming reader cannot read in it."""

import io
import posixpath
import re
import zipfile
from xml.etree.ElementTree import Element, fromstring, tostring

from rrap_core.errors import InputError
from rrap_lab.parts_lists.units import LEVEL, RAISED

MAX_UNPACKED = 20_000_000
MAX_TAGS = 1_000_000  # openpyxl's time goes by these, about three to a cell
MAX_SHEETS = 100

_STRICT = {  # Strict Open XML is the same format under other namespaces
    b"purl.oclc.org/ooxml/spreadsheetml/main": b"schemas.openxmlformats.org/spreadsheetml/2006/main",
    b"purl.oclc.org/ooxml/officeDocument/relationships": (
        b"schemas.openxmlformats.org/officeDocument/2006/relationships"
    ),
}
_SHIFTS = {
    "superscript": str.maketrans(LEVEL + "−–", RAISED + "⁻⁻"),
    "subscript": str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉"),
}


def unpacked(data: bytes, source: str) -> bytes:
    """The same archive without compression, so that nothing in it can outgrow the size it declares."""
    plain, tags = io.BytesIO(), 0
    with zipfile.ZipFile(io.BytesIO(data)) as archive, zipfile.ZipFile(plain, "w") as copy:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED:
            raise InputError(f"{source} is too large unpacked: the limit is {MAX_UNPACKED // 10**6} MB")
        for member in archive.infolist():
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise zipfile.BadZipFile("unusual compression")
            content = archive.open(member).read(member.file_size)
            tags += content.count(b"<")
            if tags > MAX_TAGS:
                advice = "put the table in a workbook of its own"
                raise InputError(
                    f"{source} is too large unpacked: the limit is {MAX_TAGS:,} XML tags; {advice}"
                )
            is_xml = member.filename.endswith((".xml", ".rels"))
            copy.writestr(member.filename, _readable(content) if is_xml else content)
    return plain.getvalue()


def _readable(xml: bytes) -> bytes:
    for strict, usual in _STRICT.items():
        xml = xml.replace(strict, usual)
    return _with_shifted_digits(xml) if b"vertAlign" in xml and re.search(rb"[<:]rPr>", xml) else xml


def _with_shifted_digits(xml: bytes) -> bytes:
    """Spell out the digits that are raised or lowered beside others, or 10 with a raised 5 is read as 105."""
    root = fromstring(xml)
    for string in [*root.iterfind(".//{*}si"), *root.iterfind(".//{*}is")]:
        runs = string.findall("{*}r")
        texts = ["", *(run.findtext("{*}t", "") for run in runs), ""]
        for run, before, after in zip(runs, texts, texts[2:], strict=False):
            shift, text = run.find("{*}rPr/{*}vertAlign"), run.find("{*}t")
            if shift is not None and text is not None and (before[-1:].isdigit() or after[:1].isdigit()):
                text.text = (text.text or "").translate(_SHIFTS.get(shift.get("val", ""), {}))
    return tostring(root)


def is_set(element: Element, attribute: str) -> bool:
    return element.get(attribute) in ("1", "true")


def _links(archive: zipfile.ZipFile, part: str) -> list[tuple[Element, str]]:
    """A part's relationships, each with the part that it leads to."""
    folder, name = posixpath.split(part)
    links = fromstring(archive.read(posixpath.join(folder, "_rels", f"{name}.rels")))
    return [
        (link, posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/"))
        for link in links
    ]


def contents(archive: zipfile.ZipFile, source: str) -> tuple[dict[str, str], bool]:
    """The part that holds each sheet, by title, and whether the workbook asks to be calculated on opening."""
    main = next(part for link, part in _links(archive, "") if link.attrib["Type"].endswith("/officeDocument"))
    book, targets = (
        fromstring(archive.read(main)),
        {link.get("Id"): part for link, part in _links(archive, main)},
    )
    parts = [
        (sheet.attrib["name"], targets[value])
        for sheet in book.iterfind(".//{*}sheet")
        for attribute, value in sheet.items()
        if attribute.endswith("}id") and value
    ]
    if len(parts) > min(len({part for _, part in parts}), MAX_SHEETS):  # a shared part escapes MAX_UNPACKED
        raise InputError(f"{source} has too many sheets: the limit is {MAX_SHEETS}, each stored once")
    return dict(parts), any(is_set(settings, "fullCalcOnLoad") for settings in book.iterfind("{*}calcPr"))
