"""Draw a `Chart` with XlsxWriter."""

from typing import Any

from optxl.sheets.authoring import styles
from optxl.sheets.authoring.page import Chart, Series
from optxl.sheets.runtime.sheet import Area

_FONT = {"name": styles.BASE["font_name"], "size": 8, "color": styles.GREY, "bold": False}
_LOW_PIXELS = 260  # below this a chart has no height to spare for its legend


def add_chart(workbook: Any, sheet: Any, chart: Chart, size: dict[str, int]) -> None:
    drawn = workbook.add_chart({"type": "scatter", "subtype": "straight_with_markers"})
    for number, series in enumerate(chart.series):
        colour = styles.SERIES_COLOURS[number % len(styles.SERIES_COLOURS)]
        drawn.add_series(_series(sheet.name, series, colour))
    title_font = _FONT | {"size": 10, "bold": True, "color": styles.NAVY}
    drawn.set_title({"name": chart.title, "name_font": title_font})
    drawn.set_x_axis(_axis(chart.x_title) | chart.x_axis)
    drawn.set_y_axis(_axis(chart.y_title) | chart.y_axis)
    legend = "right" if size["height"] < _LOW_PIXELS else "bottom"
    drawn.set_legend({"position": legend if len(chart.series) > 1 else "none", "font": _FONT})
    if chart.boxes:
        plot, key = (dict(zip(("x", "y", "width", "height"), b, strict=True)) for b in chart.boxes)
        drawn.set_title({"none": True})
        drawn.set_plotarea({"layout": plot})
        drawn.set_legend({"position": "overlay_left", "font": _FONT, "layout": key})
    drawn.set_chartarea({"border": {"color": styles.RULE}})
    drawn.set_size({side: pixels - 8 for side, pixels in size.items()})
    area = Area.parse(chart.area)
    sheet.insert_chart(area.row, area.column, drawn, {"description": chart.title})


def _series(home: str, series: Series, colour: str) -> dict[str, Any]:
    def cells(reference: str) -> list[Any]:
        sheet, _, address = reference.rpartition("!")
        return [sheet or home, *Area.parse(address).corners]

    dash = "dash" if series.look == "dashed" else "solid"
    line = {"color": colour, "width": 2, "dash_type": dash}
    marker = {"type": "circle", "size": 5, "fill": {"color": colour}, "border": {"color": colour}}
    return {
        "name": series.name,
        "categories": cells(series.x),
        "values": cells(series.y),
        "line": {"none": True} if series.look == "points" else line,
        "marker": marker if series.look in ("points", "both") else {"type": "none"},
    } | (series.options or {})


def _axis(title: str) -> dict[str, Any]:
    return {
        "name": title,
        "name_font": _FONT,
        "num_font": _FONT,
        "num_format": "General",
        "label_position": "low",
        "line": {"color": styles.RULE},
        "major_gridlines": {"visible": True, "line": {"color": "#E8EBF0"}},
    }
