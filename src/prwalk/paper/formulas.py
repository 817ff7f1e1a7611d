"""The errata's TeX as Typst mathematics, by way of the MathML that the report shows."""

import json
from html import unescape
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element

_SHAPES = {
    "mfrac": "frac({}, {})",
    "msqrt": "sqrt({})",
    "msub": "attach({}, b: {})",
    "msup": "attach({}, t: {})",
    "msubsup": "attach({}, b: {}, t: {})",
}


def typst_math(tex: str) -> str:
    return _written(convert_to_element(tex))


def _written(element: Element) -> str:
    parts, text = [_written(child) for child in element], unescape(element.text or "")
    if element.tag in _SHAPES:
        return _SHAPES[element.tag].format(*parts)
    if element.tag == "mtable":  # Of one column, set flush left.
        return " \\ ".join(f"& {part}" for part in parts)
    if element.tag == "mo" and element.get("minsize"):
        return f"stretch(\\{text}, size: #2.4em)"
    if element.tag in ("math", "mrow", "mstyle", "mtr", "mtd"):
        fenced = len(element) and element[0].get("fence")
        return f"lr({' '.join(parts)})" if fenced else " ".join(parts)
    if element.tag == "mspace":
        return f"#h({element.get('width')})"
    if element.tag == "mtext":
        return json.dumps(text, ensure_ascii=False)
    if element.tag in ("mi", "mn", "mo"):
        # Escaped, a bracket or a slash is a sign like any other.
        return text if text[0].isalnum() else f"\\{text}"
    raise ValueError(f"no Typst form is known for MathML's {element.tag}")
