"""XML, read without entities and within the limit of nesting."""

import re
from xml.etree.ElementTree import Element, ParseError, TreeBuilder

from wsnlife.core import limits
from wsnlife.core.errors import InputError

_DECLARATION = re.compile(r"\A(\s*)<\?xml[^>]*\?>", re.IGNORECASE)


class _Builder(TreeBuilder):
    """Builds a tree whose tags have no namespace and are in lower case."""

    depth = 0

    def start(self, tag: str, attributes: dict[str, str], /) -> Element:
        self.depth += 1
        if self.depth > limits.MAX_NESTING:
            raise InputError(f"elements are nested past the limit of {limits.MAX_NESTING}")
        return super().start(tag.rpartition("}")[2].lower(), attributes)

    def end(self, tag: str, /) -> Element:
        self.depth -= 1
        return super().end(tag.rpartition("}")[2].lower())


def without_declaration(text: str) -> str:
    """The text is decoded by now, and blank lines may have crept in above the declaration."""
    return _DECLARATION.sub(r"\1", text)


def parse_xml(text: str) -> Element:
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import XMLParser

    parser = XMLParser(target=_Builder())
    try:
        parser.feed(without_declaration(text))
        root: Element = parser.close()
    except DefusedXmlException:
        raise InputError("the XML defines entities, which are never read: remove them") from None
    except ParseError as error:
        cause = str(error).partition(":")[0]
        if cause.startswith(("no element found", "unclosed")):
            cause = "the file is cut off"
        raise InputError(f"line {error.position[0]}: not valid XML: {cause}") from None
    return root


def text_of(element: Element, path: str) -> str:
    return (element.findtext(path) or "").strip()
