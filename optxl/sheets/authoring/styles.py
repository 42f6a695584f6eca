"""The look of every workbook. A style is a dict of XlsxWriter format properties; join with `|`."""

from typing import Any

Style = dict[str, Any]

NAVY, GREY, RULE, RED = "#1F3864", "#595959", "#BFC7D5", "#B3261E"
# Okabe and Ito's colours, which stay distinct for colour-blind readers.
SERIES_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#555555")

# Windows and macOS have Verdana, and Linux puts DejaVu Sans in its place, which is as wide. Columns
# are measured in the font's digits, so a sheet has the same size everywhere.
FONT: Style = {"font_name": "Verdana", "font_size": 9}
ROW_POINTS, TITLE_POINTS = 15.0, 24.0
# The characters across a 1366 x 768 window, where each column takes 0.71 more than its width.
SCREEN_WIDTH = 163
BASE: Style = FONT | {"valign": "vcenter"}
_BOX: Style = {"border": 1, "border_color": RULE}

TITLE: Style = {"bold": True, "font_size": 13, "font_color": NAVY}
SECTION: Style = {"bold": True, "font_size": 10, "font_color": NAVY}
NOTE: Style = {"font_color": GREY, "text_wrap": True, "valign": "top"}
HEADER: Style = _BOX | {
    "bold": True,
    "font_color": "#FFFFFF",
    "bg_color": NAVY,
    "align": "center",
    "text_wrap": True,
}
LABEL: Style = _BOX | {"bold": True, "font_color": NAVY, "bg_color": "#E9EEF6", "indent": 1}
INPUT: Style = _BOX | {"font_color": "#0000C0", "bg_color": "#FFF8DC", "align": "center"}
RESULT: Style = _BOX | {"align": "right"}
STATUS: Style = {"text_wrap": True, "indent": 1}
STATUS_GOOD: Style = {"font_color": "#1B6B3A", "bg_color": "#EAF5EC"}
STATUS_CAUTION: Style = {"font_color": "#7A4300", "bg_color": "#FFE2B0"}
STATUS_REFUSED: Style = {"font_color": RED, "bg_color": "#FDECEA"}
STALE: Style = {"font_color": "#9A9A9A", "bg_color": "#F2F2F2", "font_strikeout": True}

PERCENT: Style = {"num_format": "0.00%"}  # an input shows the fraction instead; see entry.py
SCIENTIFIC: Style = {"num_format": "0.0E+00"}
WHOLE: Style = {"num_format": "#,##0"}


def decimals(places: int) -> Style:
    return {"num_format": "0." + "0" * places}
