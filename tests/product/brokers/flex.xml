<?xml version="1.0" encoding="UTF-8"?>
<FlexQueryResponse><FlexStatements count="1"><FlexStatement accountId="U7" toDate="20240314">
<EquitySummaryInBase>
<EquitySummaryByReportDateInBase currency="USD" reportDate="20240313" total="140000"/>
<EquitySummaryByReportDateInBase currency="USD" reportDate="20240314" total="151633.25" interestAccruals="3"/>
</EquitySummaryInBase>
<CashReport><CashReportCurrency currency="BASE_SUMMARY" endingCash="1000.25"/>
<CashReportCurrency currency="USD" endingCash="1000.25"/></CashReport>
<OpenPositions>
<OpenPosition symbol="XYZ" position="3000" markPrice="50" positionValue="150000" levelOfDetail="SUMMARY"/>
<OpenPosition symbol="XYZ" position="3000" markPrice="50" positionValue="150000" levelOfDetail="LOT"/>
<OpenPosition symbol="QQ" position="-40" markPrice="25" positionValue="-1000" side="Short"/>
<OpenPosition symbol="XYZ   240419C00052500" position="-7" markPrice="1.1" positionValue="-770" multiplier="100"/>
<OpenPosition symbol="SPXW  240328P05000000" position="2" markPrice="12" positionValue="2400" underlyingSymbol="SPX"/>
</OpenPositions>
<Trades><Trade symbol="XYZ" quantity="9" buySell="BUY"/></Trades>
</FlexStatement></FlexStatements></FlexQueryResponse>
