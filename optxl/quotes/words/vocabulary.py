"""The words that files use. To teach the reader a layout, add its words here.

Case, spaces and punctuation do not count, and Traditional characters are read as Simplified. Where
a table has several headings for one field, the one listed first is used.
"""

import re

from optxl.dispatch.cells import Cell, tidy

# Pairs of a Traditional character and its Simplified form: all that the words below need.
_FORMS_OF = """價价約约買买賣卖權权認认購购數数標标證证現现貨货結结後后盤盘間间場场單单倉仓號号碼码
稱称類类別别時时張张餘余額额資资產产種种隱隐動动報报當当漲涨總总計计換换歐欧庫库沖冲銷销債债週周
選选擇择關关連连態态遠远評评進进執执義义務务備备兌兑頭头淨净無无風风險险據据記记編编識识簡简參参
匯汇臺台""".replace("\n", "")
_SIMPLIFIED = str.maketrans(_FORMS_OF[::2], _FORMS_OF[1::2])


def word_key(cell: Cell) -> str:
    text = tidy(cell[:100]).translate(_SIMPLIFIED) if isinstance(cell, str) else ""
    return re.sub(r"[\W_]", "", text)


def _table(words: dict[str, str]) -> dict[str, str]:
    """What each word means, from each meaning's words."""
    return {word_key(word): meaning for meaning, text in words.items() for word in text.split(",")}


FIELD_HEADINGS = _table(
    {
        "underlying": """underlying symbol, underlying ticker, underlying, underlying name,
            underlier, und symbol, underlying code, underlying asset, underlying security,
            base symbol, root symbol, root, act symbol, stock symbol, stock, basiswert, 标的代码,
            标的代号, 标的证券代码, 合约标的代码, 标的, 标的物, 标的名称, 标的证券, 合约标的,
            相关资产, 正股, 连结标的""",
        "code": """contract symbol, option symbol, option code, occ symbol, occ, osi, osi symbol,
            opra, option root, local symbol, trading symbol, contract name, contract id,
            instrument name, contract code, option, options, identifier, FinInstrmNm,
            合约交易代码, 交易代码, 期权代码, 期权合约, 合约代码, 合约编码, 标识, 权证代号,
            权证代码""",
        "symbol": """symbol, ticker, ticker symbol, sym, TckrSymb, symbol/cusip, stock code,
            code, product code, product id,
            hkats code, scrip, 契约, 契约代码,
            商品代号, 商品代码, 证券代码, 证券代号, 股票代码, 股票代号, 代码, 代号, 商品, 品种""",
        "product": "product, produkt",
        "instrument": """instrument, financial instrument, financial instrument description,
            contract, security, holding, series, asset, kontrakt, wertpapier, 合约, 金融产品""",
        "description": """description, security description, contract description, security name,
            investment name, name, bezeichnung, 合约简称, 合约名称, 期权名称, 商品名称, 证券名称,
            股票名称, 权证名称, 名称, 描述""",
        "kind": """call/put, put/call, c/p, p/c, cp flag, call or put, put or call,
            put/call indicator, option type, option typ, opt type, OptnTp, right, option right,
            option class, op class, ce/pe, class, kind, flag, optionstyp, optionsart, 买卖权,
            买卖权别, 认购认沽, 认购认售, 看涨看跌, 期权类型, 合约类型, 权证类型, 购沽""",
        "type": "type, contract type, typ, art, 类型, 类别, 种类",
        "asset": """security type, sec type, asset class, asset category, asset type,
            instrument type, product type, investment type, FinInstrmTp, 资产分类, 资产类别,
            证券类别, 商品类别""",
        "side": """long/short, side, buy/sell, b/s, l/s, direction, position type, 买卖别, 买卖,
            多空, 方向, 持仓方向, 持仓类型, 持仓类别, 买卖方向""",
        "strike": """strike, strike price, strike pr, StrkPric, strike px, strikes,
            exercise price, exercise, k, basispreis, ausübungspreis, prix d'exercice, 履约价,
            履约价格, 最新履约价, 行权价, 行权价格, 行使价, 执行价, 执行价格""",
        "expiry": """expiration date, expiry date, expire date, exp date, expiry dt, XpryDt,
            expiration, expiry, expires, exp, exdate, maturity date, maturity, last trading day,
            expiration timestamp, expiration time, last trade date or contract month, verfall,
            verfallstag, verfallsdatum, verfalltag, fälligkeit, échéance, 契约到期日, 到期日,
            到期日期, 期权到期日, 最后交易日, 最后结算日, 行权日, 期权行权日, 到期""",
        "month": """contract month, contract month (week), expiry month, delivery month,
            contract date, month, verfallmonat, 到期月份(周别), 到期月份, 合约月份, 契约月份,
            交割月份, 月份, 年月""",
        "days": """dte, days to expiration, days to expiry, days to maturity, days, days left,
            剩余天数, 剩余日, 到期天数""",
        "years": "t, years, years to expiry, time to expiry, time to maturity, ttm",
        "quantity": """quantity, qty, position, pos, net position, net qty, net quantity,
            signed quantity, quantity held, position size, shares, units, number of contracts,
            no. of contracts, anzahl, stück, menge, bestand, 持仓数量, 持有数量, 净持仓, 部位,
            净部位, 留仓口数, 未平仓口数, 库存, 库存股数, 库存数量, 股数, 股票余额, 证券数量""",
        "count": "contracts, lots, amount, 口数, 数量, 张数, 手数, 持仓量, 持仓",
        "long": "long quantity, long qty, long, 多单, 多头持仓, 买持仓, 买方口数",
        "short": "short quantity, short qty, short, 空单, 空头持仓, 卖持仓, 卖方口数",
        "size": """multiplier, mult, contract multiplier, contract size, lot size, market lot,
            shares per contract, NewBrdLotQty, size, kontraktgröße, 合约单位, 合约乘数, 契约乘数,
            乘数""",
        "ratio": """exercise ratio, shares per warrant, bezugsverhältnis, 行使比例, 执行比例,
            行权比例""",
        "warrants": "entitlement ratio, warrants per share, 换股比率",
        "quote": "quote",
        "bid": """bid, bid price, best bid, best bid price, bid px, px bid, bid (sell), bid 1545,
            bid eod, closing bid, geld, geldkurs, 最后最佳买价, 最佳买价, 买价, 买进, 买进价,
            买入价, 买一价, 买一, 委买价, 申买价""",
        "ask": """ask, ask price, best ask, best ask price, offer, best offer, offer price,
            ask px, px ask, ask (buy), ask 1545, ask eod, closing ask, brief, briefkurs,
            最后最佳卖价, 最佳卖价, 卖价, 卖出, 卖出价, 卖一价, 卖一, 委卖价, 申卖价""",
        "mark": """mark, mark price, mid, mid price, midpoint, market price, mkt price,
            current price, 市价, 现价, 当前价, 标记价格, 中间价""",
        "settlement": """settlement price, settlement, settle, settle price, settle pr,
            sett price, SttlmPric, daily settlement price, daily settlem. price, o.q.p. close,
            abrechnungspreis, 结算价, 今结算, 今结算价, 当日结算价, 结算价格""",
        "last": """last, last price, last sale, last trade, last trade price, last traded price,
            ltp, latest, px last, LastPric, letzter, letzter preis, letzter kurs, 最后成交价,
            最新价, 成交价, 最新, 成交, 最新成交价""",
        "close": """close, close price, closing price, ClsPric, schlusskurs, 收盘价, 收盘,
            今收盘, 收市价""",
        "price": """option price, premium, price, share price, kurs, preis, prämie, prix, 权利金,
            价格, 权证价格, 报价""",
        "worth": """market value, mkt val, mkt value, mark value, position value, current value,
            value, total value, net liq, marktwert, kurswert, 市值, 最新市值, 参考市值""",
        "spot": """underlying price, spot, spot price, underlying last, underlying last price,
            underlying value, underlying close, underlying mark, underlying spot, und price,
            UndrlygPric, active underlying price, active underlying price 1545, stock price,
            stk px, index price, index level, underlying px, s, s0, basiswertkurs, 标的价格,
            标的价, 标的现价, 标的最新价, 标的收盘价, 标的股价, 标的证券价格, 标的指数, 现货价,
            现货价格, 现货, 正股价, 股价, 相关资产价格""",
        "spot_bid": "underlying bid, underlying bid 1545, underlying bid eod",
        "spot_ask": "underlying ask, underlying ask 1545, underlying ask eod",
        "forward": "forward, forward price, futures price, future price, 期货价格, 远期价格",
        "date": """valuation date, as of date, as of, quote date, data date, report date,
            pricing date, snapshot date, business date, quote datetime, 资料日期, 数据日期,
            评价日, 估值日期""",
        "day": """date, trade date, trading date, TradDt, timestamp, datetime, quote time, datum,
            handelstag, 交易日期, 交易日, 日期""",
        "rate": "rate, interest rate, risk-free rate, risk free, r, zins, 利率, 无风险利率",
        "yield": "yield, dividend yield, div yield, q, y, 股息率, 股利率, 殖利率",
        "volatility": "volatility, sig, sigma, volatilität, 波动率",
        "implied": """implied volatility, implied vol, impl vol, imp vol, impl volatility, iv,
            mark iv, mid iv, implied volatility 1545, 隐含波动率, 隐波, 引伸波幅""",
        "style": "style, exercise style, exercise type, 履约方式, 行权方式, 履约型态",
        "session": "trading session, session, 交易时段",
        # These are never read. They tell what sort of table it is.
        "detail": "DataDiscriminator, level of detail",
        "activity": """volume, vol, open interest, open int, oi, OpnIntrst, bid size, bid qty,
            成交量, 未冲销契约数, 未冲销契约量, 买量, 前结价, 前结算价,
            未平仓合约, 未平仓量""",
        "outline": "bp effect, mrk chng",
        "trade": """exec time, time placed, trans code, pos effect, t. price, proceeds,
            activity date, run date, fees & comm, transaction type, transaction date, order type,
            成交编号""",
    }
)

# A heading is one side's if it starts or ends with one of these.
SIDE_WORDS = _table(
    {
        "call": "calls, call, ce, c, 看涨合约, 看涨期权, 看涨, 认购期权, 认购, 买权",
        "put": "puts, put, pe, p, 看跌合约, 看跌期权, 看跌, 认沽期权, 认沽, 认售, 卖权",
    }
)

KIND_WORDS = SIDE_WORDS | _table(
    {
        "call": "call option, call options, ca, co, kaufoption, 购, 认购权证",
        "put": "put option, put options, pa, po, verkaufsoption, 沽, 认售权证, 认沽权证",
        "stock": """stock, stocks, stk, share, shares, equity, equities, common stock, etf, etfs,
            adr, etfs & closed end funds, fund, mutual fund, mutual funds, aktie, aktien, 股票,
            现股, 现货""",
        "future": "future, futures, fut, futidx, futstk, futcur, idf, stf, perpetual, 期货",
        "option": """option, options, opt, equity option, index option, equity and index options,
            optidx, optstk, ido, sto, warrant, warrants, war, 期权, 选择权, 权证, 股票和指数期权""",
        "future option": "fop, future option, futures option, futures options, options on futures",
        "cash": """cash, cash and money market, money market, cash equivalents, forex, fx, 现金,
            外汇""",
        "dividend": "dividend, cash dividend, dividende, 股息, 股利, 现金股利",
        "bond": "bond, bonds, fixed income, bill, treasury bills, cd, anleihe, 债券",
    }
)

DIRECTION_WORDS = _table(
    {
        "long": """long, l, buy, b, bought, bto, buy to open, kauf, 买, 买进, 买入, 买方, 多,
            多头, 多单, 权利, 权利仓""",
        "short": """short, s, sell, sold, sto, sell to open, sell short, written, verkauf, 卖,
            卖出, 卖方, 空, 空头, 空单, 义务, 义务仓, 备兑, 备兑仓""",
    }
)

STYLE_WORDS = _table(
    {"E": "e, european, euro, eur, eu, 欧式", "A": "a, american, amer, am, us, 美式"}
)


def says_future(cell: Cell) -> bool:
    """In place of a yield, this marks an option on a future."""
    return isinstance(cell, str) and KIND_WORDS.get(word_key(cell)) == "future"


# Roots of weekly options, and the index that they are on.
UNDERLYING_OF = {"SPXW": "SPX", "SPXPM": "SPX", "NDXP": "NDX", "RUTW": "RUT", "VIXW": "VIX"}

# Units in a contract, for a file that does not say.
OPTION_SIZES = {"TXO": 50, "HSI": 50, "HHI": 50, "MHI": 10, "ODAX": 5, "OESX": 10, "OSMI": 10}
OPTION_SIZES |= dict.fromkeys(("IO", "HO", "MO"), 100)
FUTURE_SIZES = {"ES": 50, "MES": 5, "NQ": 20, "MNQ": 2, "RTY": 50, "M2K": 5, "CL": 1000, "GC": 100}
FUTURE_SIZES |= {"TX": 200, "TXF": 200, "MTX": 50, "MXF": 50, "TMF": 10, "HSI": 50, "MHI": 10}
FUTURE_SIZES |= {"FDAX": 25, "FESX": 10, "IF": 300, "IH": 300, "IC": 200, "IM": 200}
COINS = {"BTC", "XBT", "ETH"}
