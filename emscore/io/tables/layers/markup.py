"""XML as a tree of elements, with nothing expanded and nothing fetched."""

from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from emscore.io.files import File
from emscore.model.errors import InputError
from emscore.model.limits import MEGABYTE, check_limit

# The tree takes about ten times the memory of its text.
_MOST_MB = 300


def parse_xml(file: File) -> Element:
    """Tags lose their prefixes, which exports often forget to declare."""

    def refuse_entity(*_: object) -> None:
        raise InputError(f"{file.name} defines XML entities, which are not read. Export it again.")

    fix = "Export it as a GeoPackage"
    check_limit(file.name, len(file.data) / MEGABYTE, _MOST_MB, "MB of XML", fix)
    tree, parser = TreeBuilder(), expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler = lambda tag, values: tree.start(tag.rpartition(":")[2], values)
    parser.EndElementHandler = lambda tag: tree.end(tag.rpartition(":")[2])
    parser.CharacterDataHandler = tree.data
    parser.EntityDeclHandler = refuse_entity
    try:
        parser.Parse(file.text().lstrip(), True)
    except expat.ExpatError as error:
        raise InputError(
            f"{file.name}, line {error.lineno}: not valid XML, or cut short. Export it again."
        ) from error
    return tree.close()
