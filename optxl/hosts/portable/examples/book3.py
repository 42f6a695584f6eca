"""Book3's approximations. The true prices need the add-in, so a tree stands beside them."""

from optxl.hosts.portable.examples.european import LIVE_HINT, NEEDS
from optxl.sheets.authoring import styles
from optxl.sheets.authoring.page import Chart, Page, Series
from optxl.sheets.examples.shared_layout import input_row, live_page, spot_column

_PRICE = styles.RESULT | styles.decimals(4)
_HEADINGS = [None, "Formula", "European", "Early-exercise premium"]
_STEPS = 200
# The inputs of Barone-Adesi-Whaley from K on, as the other sheets see them.
_STRIKE, _YEARS, _RATE, _INCOME, _VOLATILITY = (f"Sheet1!${column}$3" for column in "BCDEF")
_MARKET = f"{_RATE},{_INCOME},{_VOLATILITY}"


def pages() -> list[Page]:
    return [_formulas(), _against_spot(), _boundary()]


def _formulas() -> Page:
    page = Page("Sheet1", [12, 12, 12, 15, 12, 12, 12, 2, 40], zoom=110)
    page.put("A1", "A continuous yield: Barone-Adesi and Whaley", styles.SECTION)
    inputs = {"S": 100, "K": 100, "T": 1, "r": 0.08, "y": 0.06, "sig": 0.3}
    input_row(page, "A2", "BAWAmericanApprox", inputs, "baw_")
    page.put("A5:F5", [*_HEADINGS, "Critical price", f"Tree of {_STEPS} steps"], styles.HEADER)
    for row, label in ((6, "Call"), (7, "Put")):
        flag = f'"{label[0]}"'
        page.put(f"A{row}", label, styles.LABEL)
        page.formula(f"B{row}", f"=BAWAmericanApprox({flag},A3,B3,C3,D3,E3,F3)", _PRICE)
        page.formula(f"C{row}", f"=GBSOption({flag},A3,B3,C3,F3,D3,E3)", _PRICE)
        page.formula(f"D{row}", f"=B{row}-C{row}", _PRICE)
        page.formula(f"E{row}", f"=BAWCriticalPrice({flag},B3,C3,D3,E3,F3)", _PRICE)
        page.formula(f"F{row}", f"=CRRBinomial({flag},A3,B3,C3,F3,D3,E3,{_STEPS})", _PRICE)

    page.put("A9", "One cash dividend: Roll, Geske and Whaley", styles.SECTION)
    inputs = {"S": 100, "K": 100, "t1": 0.75, "T2": 1, "r": 0.08, "D": 5, "sig": 0.3}
    input_row(page, "A10", "RollGeskeWhaley", inputs, "rgw_")
    page.put("A13:E13", [*_HEADINGS, "Spot less dividend"], styles.HEADER)
    page.put("A14", "Call", styles.LABEL)
    page.formula("B14", "=RollGeskeWhaley(A11,B11,C11,D11,E11,F11,G11)", _PRICE)
    page.formula("C14", '=BSOption("C",E14,B11,D11,G11,E11)', _PRICE)
    page.formula("D14", "=B14-C14", _PRICE)
    page.formula("E14", "=A11-IF(AND(C11>=0,C11<=D11),F11*EXP(-E11*C11),0)", _PRICE)

    page.put("A16", "The bivariate normal distribution", styles.SECTION)
    input_row(page, "A17", "BiNorCdf", {"a": 0.5, "b": -0.25, "rho": 0.6})
    page.put("D17", "M(a, b, rho)", styles.HEADER)
    page.formula("D18", "=BiNorCdf(A18,B18,C18)", styles.RESULT | styles.decimals(8))

    page.heights.update({4: 8, 5: 30, 12: 8, 13: 30})
    page.text(
        "I2:I18",
        f"{LIVE_HINT}\n\n"
        "A critical price of #N/A means that early exercise never pays. #NUM! in rows 6 and 7 can "
        "mean that negative rates break the approximation.\n\n"
        "The dividend D is paid at t1, and the option expires at T2. sig applies to the spot less "
        f"the dividend's present value.\n\n{NEEDS}",
    )
    page.names.clear()
    return page


def _against_spot() -> Page:
    top, bottom = 5, 25
    note = "On the Barone-Adesi-Whaley inputs of Sheet1."
    page = live_page("Prices", "American against European and intrinsic value", note, 14)
    spots = spot_column(page, top, bottom - top + 1, _STRIKE)
    names = ["American", "European", "Intrinsic"]
    page.put("A4:G4", ["Spot", *names * 2], styles.HEADER)
    for label, sign, columns, place in (
        ("Call", "", "BCD", "I3:N14"),
        ("Put", "-", "EFG", "I15:N26"),
    ):
        page.text(f"{columns[0]}3:{columns[-1]}3", label, styles.HEADER)
        american, european, _ = ranges = [f"{column}{top}:{column}{bottom}" for column in columns]
        contract = f'"{label[0]}",{spots},{_STRIKE},{_YEARS}'
        page.formula(american, f"=BAWAmericanApprox({contract},{_MARKET})", _PRICE)
        page.formula(european, f"=GBSOption({contract},{_VOLATILITY},{_RATE},{_INCOME})", _PRICE)
        for row in range(top, bottom + 1):
            page.formula(f"{columns[2]}{row}", f"=MAX({sign}(A{row}-{_STRIKE}),0)", _PRICE)
        looks = zip(names, ranges, ("line", "line", "dashed"), strict=True)
        series = [Series(name, spots, cells, look) for name, cells, look in looks]
        page.charts.append(Chart(place, label, "Spot", "Value", series))
    return page


def _boundary() -> Page:
    note = "A call is exercised above its critical price, and a put below; #N/A means never."
    page = live_page("Boundary", "The exercise boundary of Barone-Adesi and Whaley", note, 14)
    page.put("A4:C4", ["Years left", "Call", "Put"], styles.HEADER)
    for step in range(21):  # closer together near expiry, where the boundary is steep
        share = round((step / 20) ** 2, 6)
        page.formula(f"A{5 + step}", f"={_YEARS}*{share}", styles.LABEL | styles.decimals(4))
    series = [Series("Call", "A5:A25", "B5:B25"), Series("Put", "A5:A25", "C5:C25")]
    for line in series:
        contract = f'"{line.name[0]}",{_STRIKE},{line.x},{_MARKET}'
        page.formula(line.y, f"=BAWCriticalPrice({contract})", _PRICE)
    page.charts.append(Chart("E4:N25", "Critical price", "Years to expiry", "Spot", series))
    return page
