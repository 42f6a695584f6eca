"""Invented statements, each in the layout of a real export."""

import pytest
from rigs.quotes import read, spelled, valuation_date

from optxl.quotes import ReadError, price

DATE = {"date": "2027-01-04"}
HEDGED = ["XYZ stock 300 1 - - 47.3", "XYZ call -3 100 47.5 2027-03-19 3.89"]

STATEMENTS = {
    "Fidelity": (
        """
        Account Number,Account Name,Symbol,Description,Quantity,Last Price,Current Value,Type
        X1,Individual,SPAXX**,HELD IN MONEY MARKET,,,$335.70,Cash,
        X1,Individual,XYZ,TOTAL EXAMPLE CORP,300,$47.30,"$14,190.00",Cash,
        X1,Individual, -XYZ270319C47.5,XYZ MAR 19 2027 $47.50 CALL,-3,$3.89,"-$1,167.00",Margin,
        X1,Individual,912797AA1,UNITED STATES TREAS BILLS,4000,$98.90,"$3,956.00",Cash,
        X1,Individual,Pending Activity,,,,-$150.00,

        "The data is for information only, and was last changed on March 3, 2020."

        "Date downloaded Jan-04-2027 7:04 p.m ET"
        """,
        {},
        HEDGED,
    ),
    "Schwab": (
        """
        "Positions for account Individual ...001 as of 06:04 PM ET, 2027/01/04","","",""
        "Symbol","Qty (Quantity)","Price","Price Chng % (Price Change %)","Mkt Val (Market Value)",\
"Dividend Yield","Security Type"
        "XYZ","300","$47.30","1%","$14,190.00","3.1%","Equity"
        "XYZ 03/19/2027 47.50 C","-3","$3.89","1%","-$1,167.00","N/A","Option"
        "Cash & Cash Investments","--","--","--","$5.00","--","Cash and Money Market"
        """,
        {},
        HEDGED,
    ),
    "E*Trade": (
        """
        Account Summary
        Account,Net Account Value,Total Gain $,Total Gain %
        Brokerage -0001,"13,023.00",1234.5,11.1

        View Summary - All Positions
        Symbol,Security type(s),Sort by,Sort order,
        ,All,Symbol,Asc,

        Symbol,Last Price $,Change $,Change %,Quantity,Price Paid $,Day's Gain $,Value $
        EXAMPLE BANK CD 3.85% 08/24/2027,99.99,--,--,1000.0000,100.00,3.74,999.9000

        XYZ,47.30,0.1,0.2,300.0000,40,30,14190.0000

        XYZ Mar 19 '27 $47.50 Call,3.89,0,0,-3.0000,4,0,-1185.0000
        CASH,,,,,,,7096.82,
        TOTAL,,,,,166714.76,-34.86,13023

        Generated at Jan 4 2027 07:08 PM ET
        """,
        {},
        HEDGED,
    ),
    "Interactive Brokers' activity statement": (
        """
        Statement,Header,Field Name,Field Value
        Statement,Data,Period,"December 1, 2026 - January 4, 2027"
        Statement,Data,WhenGenerated,"2027-01-05, 09:47:33 EST"
        Performance Summary,Header,Asset Category,Symbol,Current Quantity,Current Price
        Performance Summary,Data,Stocks,XYZ,300,47.3
        Open Positions,Header,DataDiscriminator,Asset Category,Symbol,Quantity,Mult,Close Price,\
Value
        Open Positions,Data,Summary,Stocks,XYZ,300,1,47.3,14190
        Open Positions,Data,Lot,Stocks,XYZ,200,,47.3,9460
        Open Positions,Total,,Stocks,,,,,14190
        Open Positions,Data,Summary,Equity and Index Options,XYZ 19MAR27 47.5 C,-3,100,3.89,-1167
        Open Positions,Data,Summary,Futures,ESH7,2,50,6010.25,601025
        Trades,Header,DataDiscriminator,Asset Category,Symbol,Date/Time,Quantity,T. Price,C. Price
        Trades,Data,Order,Stocks,XYZ,"2026-12-02, 10:00:00",100,45,45.1
        Transfers,Header,Asset Category,Symbol,Date,Qty,Market Value
        Transfers,Data,Stocks,XYZ,2026-12-03,200,9000
        """,
        {},
        [*HEDGED, "ES future 2 50 - 2027-03-19 6010.25"],
    ),
    "Interactive Brokers' Flex query": (
        """
        "ReportDate","AssetClass","Symbol","UnderlyingSymbol","Multiplier","Strike","Expiry",\
"Put/Call","Quantity","MarkPrice","Side"
        "20270104","STK","XYZ","","1","","","","300","47.3","Long"
        "20270104","OPT","XYZ   270319C00047500","XYZ","100","47.5","20270319","C","3",\
"3.89","Short"
        """,
        {},
        HEDGED,
    ),
    "Interactive Brokers' screen": (
        """
        Financial Instrument,Position,Last
        XYZ,300,C47.30
        XYZ Mar19'27 47.5 CALL @SMART,-3,C3.89
        """,
        DATE,
        HEDGED,
    ),
    "thinkorswim's positions": (
        """
        Position Statement for 1 (Individual) on 1/4/27 22:14:27

        None
        Instrument,Qty,Days,Trade Price,Mark,Mrk Chng,P/L Open,P/L Day,BP Effect
        XYZ,,,,,,($330.00),($330.00),$0.00
        EXAMPLE CORP COM,+300,,40.00,47.30,-1.98,$0.00,$0.00,
        100 (Weeklys) 19 MAR 27 47.5 CALL,-3,74,4.10,3.89,N/A,($30.00),($30.00),
        /MES,+1,,6000.00,6010.25,-2.25,($6.25),($6.25),"($1,265.00)"
        "Micro E-mini S&P 500, Mar-27 (prev. /MESH7)",+1,74,6000.00,6010.25,-2.25,($6.25),($6.25),
        ABC,+10,,20.00,21.00,+.10,$10.00,$1.00,

        Cash & Sweep Vehicle,"$1,000.00"
        OVERALL P/L YTD,$5.00
        """,
        {},
        [*HEDGED, "MES future 1 5 - - 6010.25", "ABC stock 10 1 - - 21"],
    ),
    "thinkorswim's account statement": (
        """
        Account Statement for 1 (ira) since 1/2/27 through 1/4/27

        Cash Balance
        DATE,TIME,TYPE,REF #,DESCRIPTION,Misc Fees,AMOUNT,BALANCE
        1/2/27,00:00:00,BAL,,Cash balance at the start of business day,,,2021.08

        Account Trade History
        ,Exec Time,Spread,Side,Qty,Pos Effect,Symbol,Exp,Strike,Type,Price,Net Price,Order Type
        ,1/4/27 09:30:00,SINGLE,SELL,-3,TO OPEN,XYZ,19 MAR 27,47.5,CALL,4.10,4.10,LMT

        Equities
        Symbol,Description,Qty,Trade Price,Mark,Mark Value
        XYZ,EXAMPLE CORP,+300,40.00,47.30,"$14,190.00"
        ,OVERALL TOTALS,,,,"$14,190.00"

        Options
        Symbol,Option Code,Exp,Strike,Type,Qty,Trade Price,Mark,Mark Value
        XYZ,XYZ270319C47.5,19 MAR 27,47.5,CALL,-3,4.10,3.89,"($1,167.00)"

        Profits and Losses
        Symbol,Description,P/L Open,P/L %,P/L Day,Mark Value
        XYZ,EXAMPLE CORP,$50.00,+1.00%,$5.00,$500.00
        """,
        {},
        HEDGED,
    ),
    "tastytrade": (
        """
        Account,Symbol,Type,Quantity,Exp Date,DTE,Strike Price,Call/Put,Bid (Sell),Ask (Buy),Net Liq
        5W0,XYZ,STOCK,300,,,,,47.29,47.31,"14,190.00"
        5W0,XYZ   270319C00047500,OPTION,-3,"Mar 19, 2027",74d,47.5,Call,3.85,3.93,"-1,167.00"
        5W0,./ESH7 EW3H7 270319P5800,FUTURES_OPTION,1,"Mar 19, 2027",74d,5800,Put,90,91,"4,525.00"
        """,
        {},
        [*HEDGED, "ES put 1 50 5800 2027-03-19 90.5"],
    ),
    "Robinhood's descriptions, with the side apart": (
        """
        Instrument,Description,Direction,Quantity,Price
        XYZ,Example Corp,long,300,$47.30
        XYZ,XYZ 3/19/2027 Call $47.50,short,3,$3.89
        """,
        DATE,
        HEDGED,
    ),
    "a description with the company's name": (
        """
        Symbol,Description,Quantity,Price
        XYZ,EXAMPLE CORP,300,47.30
        XYZ,CALL EXAMPLE CORP $47.5 EXP 03/19/27,-3,3.89
        TOTAL,,297,51.19
        """,
        DATE,
        HEDGED,
    ),
    "Futu": (
        """
        "代码","名称","持有数量","现价","平均成本价","市值"
        "XYZ","示例","300","47.300","40.000","14,190.00"
        "XYZ270319C47500","XYZ 270319 47.50C","-3","3.89","4.10","-1,167.00"
        """,
        DATE,
        HEDGED,
    ),
    "a Taiwanese futures account": (
        """
        商品,月份,履約價,買賣權,買賣別,口數,成交均價,現價
        TX,202703,,,賣,1,23000,23218
        TXO,202701W2,23200,Call,買,4,250,254.8
        合計,,,,,5,,
        """,
        DATE,
        ["TX future -1 200 - 2027-03-17 23218", "TXO call 4 50 23200 2027-01-13 254.8"],
    ),
    "Zerodha": (
        """
        "Product","Instrument","Qty.","Avg.","LTP","P&L","Chg.",""
        "NRML","NIFTY2710524000PE",-65,10.15,1.1,588,-89.16,""
        "NRML","NIFTY27JANFUT",65,24400,24414,910,0.1,""
        """,
        DATE,
        ["NIFTY put -65 1 24000 2027-01-05 1.1", "NIFTY future 65 1 - 2027-01-26 24414"],
    ),
    "a future with nothing to say that it is one": (
        "Symbol,Position,Last\nESH7,-2,6010.25",
        DATE,
        ["ES future -2 50 - 2027-03-19 6010.25"],
    ),
    "Deribit": (
        """
        Instrument,Size,Avg Price,Mark Price,Index Price
        ETH-26MAR27-3000-P,-10,0.1,0.08,3200
        """,
        DATE,
        ["ETH put -10 1 3000 2027-03-26 256"],
    ),
    "only values, and dates of purchase": (
        """
        Date,Symbol,Quantity,Market Value
        2026-05-04,XYZ,300,14190
        2026-06-01,XYZ270319C00047500,-3,-1167
        As of 2027-01-04
        """,
        {},
        HEDGED,
    ),
}


@pytest.mark.parametrize("layout", STATEMENTS)
def test_a_statement(layout):
    text, given, lines = STATEMENTS[layout]
    report = read(text, **given)
    terms = "underlying", "kind", "quantity", "size", "strike", "expiry", "quote"
    assert spelled(report, terms) == lines
    assert not [note for note in report["note"] if note and layout != "Deribit"]
    assert valuation_date(report) == "2027-01-04"
    assert not report["yield"].any()


def test_a_list_of_trades_is_not_taken_for_positions():
    with pytest.raises(ReadError, match=r'"Trans Code" shows that it lists trades'):
        read("""
            Activity Date,Instrument,Description,Trans Code,Quantity,Price,Amount
            1/16/2027,XYZ,XYZ 3/19/2027 Call $47.50,STO,1,$3.00,$299.95
        """)


def test_a_contract_that_is_not_understood_is_not_taken_for_shares():
    report = read("""
        Symbol,Quantity,Price
        XYZ,300,47.3
        XYZ270319C45/50,1,2.5
        XYZ spring 45 call,1,5.3
    """)
    assert report["kind"] == ["stock", None, None]
    assert report["note"][1].startswith('Left out. A3 (Symbol) = "XYZ270319C45/50": names no')


def test_a_size_that_is_only_usual_is_said_and_can_be_given():
    text = "Ticker,Qty,Type,Strike,Expiry,Price\nXYZ,2,Put,45,2027-03-19,2.6"
    assert any(said.startswith("Size: 1 for contracts on XYZ") for said in read(text).assumptions)
    assert read(text, size=100)["size"].tolist() == [100]


def test_an_option_on_a_future_has_no_carry():
    report = read("Symbol,Qty,Mark\n/ESH7,1,6000\n./ESH7 EW3H7 270319P5800,1,90", rate=0.04)
    assert spelled(report, ("underlying", "rate", "yield")) == ["ES 0.04 0.04"] * 2


def test_an_option_takes_the_first_future_that_outlives_it():
    rows = [["Symbol", "Qty", "Mark"], ["/ESH7", 1, 5790], ["/ESM7", -1, 5850]]
    options = [("H", 270219), ("H", 270319), ("M", 270416), ("U", 270716)]
    rows += [[f"./ES{month}7 EW {day}C5800", 1, 150] for month, day in options]
    assert price(rows, **DATE)["spot"].tolist()[2:] == [5790, 5790, 5850, 5850]


def test_a_future_is_kept_apart_from_a_share_with_its_ticker():
    text = """
        Symbol,Qty,Mark
        CL,100,91.5
        CL270319C00095000,-1,2.2
        /CLH7,2,70.1
        ./CLH7 LOH7 270217C72,-2,2.1"""
    lines = spelled(read(text, rate=0.04, **DATE), ("underlying", "size", "yield"))
    assert lines == ["CL 1 0", "CL 100 0", *["CL futures 1000 0.04"] * 2]
