"""A report as a Word document, in Word's own styles, so that it can be edited like any other."""

import base64
import datetime
import html
import io
from collections import Counter
from typing import Any
from xml.etree import ElementTree

import docx
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Mm, Pt, RGBColor
from latex2mathml.converter import convert_to_element
from markdown_it.tree import SyntaxTreeNode

from safetybook.present._blocks import Block, Column, Picture, Table
from safetybook.present._html import markdown_parser
from safetybook.present._office import BLUE, PALE_BLUE, Report, storable
from safetybook.present._report import first_page

_A4, _MARGIN = (Mm(210), Mm(297)), Mm(18)
_TEXT_WIDTH = _A4[0] - 2 * _MARGIN
_FIGURE_WIDTH, _FIGURE_HEIGHT, _FRONT_FIGURE_HEIGHT = Mm(160), Mm(110), Mm(85)  # the most, as in report.css
_LETTER_WIDTH, _CELL_PADDING = Mm(2.1), Mm(5)  # in a table, with room for a wider font than ours
_GREY = "BBBBBB"
_LONGEST_WORD, _LONGEST_LINE = 20, 60  # letters that a column makes room for
# Each style's size, and the space before and after it, in points.
_STYLES = {
    "Normal": (10, 0, 6),
    "Title": (20, 0, 4),
    "Subtitle": (11, 0, 4),
    "Heading 1": (13, 14, 4),
    "Heading 2": (11, 10, 4),
    "List Bullet": (10, 0, 3),
    "Caption": (9, 8, 6),
    "Table Text": (9, 2, 2),
    "Small Print": (8, 6, 0),
}
_HEADINGS = {"h3": "Heading 1", "h4": "Heading 2"}
_LISTS = {"bullet_list": "List Bullet", "ordered_list": "List Number"}
_SCRIPTS = {"msup": "superscript", "msub": "subscript"}


def word_file(report: Report) -> bytes:
    writer = _Writer(report)
    split = first_page(report.blocks)
    for block in report.blocks[:split]:
        writer.add(block, _FRONT_FIGURE_HEIGHT)
    on_first_page = len(writer.document.paragraphs)
    for block in report.blocks[split:]:
        writer.add(block, _FIGURE_HEIGHT)
    for line in report.provenance:
        writer.paragraph(line, "Small Print")
    writer.document.paragraphs[on_first_page].paragraph_format.page_break_before = True
    stream = io.BytesIO()
    writer.document.save(stream)
    return stream.getvalue()


class _Writer:
    def __init__(self, report: Report) -> None:
        self.document = docx.Document()
        self._captions: Counter[str] = Counter()
        _set_styles(self.document.styles)
        _set_page(self.document.sections[0], report.simulated)
        about = self.document.core_properties
        about.title, about.author, about.comments = report.title, "", ""
        about.created = about.modified = datetime.datetime.now(datetime.UTC)
        self.paragraph(report.title, "Title")
        self.paragraph(report.subject, "Subtitle")

    def paragraph(self, text: str, style: str) -> Any:
        return self.document.add_paragraph(storable(text), style)

    def add(self, block: Block, tallest: int) -> None:
        if isinstance(block, Table):
            self._table(block)
        elif isinstance(block, Picture):
            self._picture(block, tallest)
        else:
            for output in block.outputs():
                self._prose(SyntaxTreeNode(markdown_parser().parse(output.data["text/markdown"])), "Normal")

    def _prose(self, node: SyntaxTreeNode, style: str) -> None:
        if node.type == "math_block":
            formula = self.paragraph("", style)
            formula.alignment = WD_ALIGN_PARAGRAPH.CENTER
            _add_maths(formula, convert_to_element(node.content))
        elif node.type == "inline":
            _add_text(self.paragraph("", style), node)
        else:
            for child in node.children:
                self._prose(child, _HEADINGS[child.tag] if child.type == "heading" else _LISTS.get(child.type, style))

    def _caption(self, kind: str, text: str) -> Any:
        """Number it with a field, so that Word can renumber it and refer to it."""
        self._captions[kind] += 1
        caption = self.paragraph(f"{kind} ", "Caption")
        _add_field(caption, f"SEQ {kind}", str(self._captions[kind]))
        caption.add_run(storable(f". {text}"))
        return caption

    def _picture(self, block: Picture, tallest: int) -> None:
        holder = self.paragraph("", "Normal")
        holder.paragraph_format.keep_with_next = True
        shape = holder.add_run().add_picture(io.BytesIO(base64.b64decode(block.png)), width=_FIGURE_WIDTH)
        if shape.height > tallest:
            shape.width, shape.height = round(shape.width * tallest / shape.height), tallest
        shape._inline.docPr.set("descr", storable(block.alt))
        self._caption("Figure", block.caption)

    def _table(self, block: Table) -> None:
        self._caption("Table", block.caption).paragraph_format.keep_with_next = True
        columns = block.laid_out()
        table = self.document.add_table(rows=1 + len(columns[0].cells), cols=len(columns), style="Table Grid")
        style_id = self.document.styles["Table Text"].style_id
        for column, width, in_word in zip(columns, _widths(columns), table.columns, strict=True):
            in_word.width = width
            for cell, text in zip(in_word.cells, [column.heading, *column.cells], strict=True):
                cell.width, cell.text = width, storable(text)
                cell.paragraphs[0]._p.style = style_id  # by name, python-docx searches all the styles for each cell
                if column.kind == "number":
                    cell.paragraphs[0].alignment = WD_ALIGN_PARAGRAPH.RIGHT
        for row in table.rows:
            _child(row._tr.get_or_add_trPr(), "w:cantSplit")
        _mark_headings(table.rows[0])
        self.paragraph("", "Table Text")  # Word has no space after a table


def _set_styles(styles: Any) -> None:
    for name, (size, before, after) in _STYLES.items():
        if name not in styles:
            styles.add_style(name, styles["Normal"].type).base_style = styles["Normal"]
        style = styles[name]
        style.font.size = Pt(size)
        style.paragraph_format.space_before, style.paragraph_format.space_after = Pt(before), Pt(after)
        style.paragraph_format.line_spacing = 1
        for crowding in style.element.xpath(".//w:contextualSpacing"):
            crowding.getparent().remove(crowding)
    for name in ("Title", "Subtitle", "Caption", *_HEADINGS.values()):
        styles[name].font.color.rgb = RGBColor.from_string(BLUE)
    for border in styles["Table Grid"].element.xpath(".//w:tblBorders/*"):
        border.set(qn("w:color"), _GREY)
    styles["Normal"].font.name = "Calibri"
    styles["Caption"].font.bold, styles["Caption"].font.italic = False, True


def _set_page(section: Any, simulated: bool) -> None:
    section.page_width, section.page_height = _A4
    section.left_margin = section.right_margin = section.top_margin = section.bottom_margin = _MARGIN
    section.footer_distance = _MARGIN // 2
    footer = section.footer.paragraphs[0]
    footer.alignment = WD_ALIGN_PARAGRAPH.RIGHT
    footer.add_run("Simulated data · Page " if simulated else "Page ")
    _add_field(footer, "PAGE", "1")


def _add_text(paragraph: Any, node: SyntaxTreeNode, within: tuple[str, ...] = ()) -> None:
    if node.type == "math_inline":
        _add_maths(paragraph, convert_to_element(node.content))
    elif node.children:
        for child in node.children:
            _add_text(paragraph, child, (*within, node.type))
    else:
        run = paragraph.add_run(" " if node.type.endswith("break") else storable(node.content))
        if "strong" in within:
            run.bold = True
        if "em" in within:
            run.italic = True
        if node.type == "code_inline":
            run.font.name = "Consolas"


def _add_maths(paragraph: Any, mathml: ElementTree.Element, script: str = "") -> None:
    """Write a formula as text with raised and lowered parts, which every word processor can show and edit."""
    if mathml.tag in ("math", "mrow"):
        for part in mathml:
            _add_maths(paragraph, part, script)
    elif mathml.tag in _SCRIPTS and not script:
        _add_maths(paragraph, mathml[0])
        _add_maths(paragraph, mathml[1], _SCRIPTS[mathml.tag])
    elif mathml.tag in ("mi", "mn", "mo", "mtext"):
        run = paragraph.add_run(html.unescape(mathml.text or "").replace("=", " = "))
        run.italic = mathml.tag == "mi"
        if script:
            setattr(run.font, script, True)
    else:
        raise NotImplementedError(f"A report's maths has <{mathml.tag}>, which cannot be written as a line of text.")


def _widths(columns: list[Column]) -> list[int]:
    """Give each column room for its longest word, and share what is left among those that would wrap."""
    needed, wanted = [], []
    for heading, cells, kind in columns:
        unbroken = [*heading.split(), *(cells if kind == "number" else " ".join(cells).split())]
        letters = min(max(map(len, unbroken), default=1), _LONGEST_WORD)
        needed.append(_CELL_PADDING + _LETTER_WIDTH * letters)
        wanted.append(_CELL_PADDING + _LETTER_WIDTH * min(max(map(len, [heading, *cells])), _LONGEST_LINE))
    if sum(wanted) <= _TEXT_WIDTH:
        return wanted
    if sum(needed) >= _TEXT_WIDTH:
        return [width * _TEXT_WIDTH // sum(needed) for width in needed]
    share = (_TEXT_WIDTH - sum(needed)) / (sum(wanted) - sum(needed))
    return [round(least + share * (most - least)) for least, most in zip(needed, wanted, strict=True)]


def _mark_headings(row: Any) -> None:
    """Set a table's first row apart, and repeat it on each page."""
    _child(row._tr.get_or_add_trPr(), "w:tblHeader")
    for cell in row.cells:
        _child(cell._tc.get_or_add_tcPr(), "w:shd", val="clear", fill=PALE_BLUE)
        cell.paragraphs[0].paragraph_format.keep_with_next = True
        cell.paragraphs[0].runs[0].bold = True


def _add_field(paragraph: Any, instruction: str, shown: str) -> None:
    _child(paragraph._p, "w:fldSimple", instr=instruction).append(paragraph.add_run(shown)._r)


def _child(parent: Any, tag: str, **attributes: str) -> Any:
    """Append an element that python-docx has no method for."""
    element = OxmlElement(tag, {qn(f"w:{name}"): value for name, value in attributes.items()})
    parent.append(element)
    return element
