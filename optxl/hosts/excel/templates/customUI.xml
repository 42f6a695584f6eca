<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
<customUI xmlns="http://schemas.microsoft.com/office/2009/07/customui">
  <ribbon>
    <tabs>
      <tab id="optxlTab" label="optxl">
        <group id="optxlPricing" label="Option pricing">
          <button id="optxlCalculate" label="Calculate" size="large" imageMso="CalculateNow" onAction="OptxlRibbon" supertip="Press the Calculate button of the active sheet."/>
          <menu id="optxlExamples" label="Examples" size="large" imageMso="FileOpen" supertip="Open a new copy of an example workbook.">
$examples
          </menu>
          <button id="optxlExport" label="Export" size="large" imageMso="FileSaveAs" onAction="OptxlRibbon" supertip="Save a copy of this workbook whose formulas need no add-in, for Excel 2024 or Microsoft 365 on any computer."/>
        </group>
        <group id="optxlHelp" label="Troubleshooting">
          <button id="optxlShowErrors" label="Show errors" size="large" imageMso="ErrorChecking" onAction="OptxlRibbon" supertip="The reasons behind the latest error values."/>
          <button id="optxlRepairLinks" label="Repair links" size="large" imageMso="FileLinksToFiles" onAction="OptxlRibbon" supertip="Point this workbook's formulas and buttons at the add-in on this computer."/>
        </group>
      </tab>
    </tabs>
  </ribbon>
</customUI>
