' Points a workbook from another computer, or one saved by another program, at this add-in.
Option Explicit
Option Private Module

Private Const BUTTON_MACRO As String = "$button_macro"

Private repaired As Long, refused As Long

Public Function RepairWorkbook(ByVal book As Workbook) As String
    Dim sources As Variant, source As Variant, described As Variant
    Dim eachSheet As Object, eachShape As Object, eachCell As Object, formulaCells As Object
    Dim formerMode As Long
    repaired = 0
    refused = 0
    TakeFailure
    described = FunctionTable()
    sources = book.LinkSources(xlExcelLinks)
    formerMode = Application.Calculation
    Application.EnableCancelKey = xlDisabled
    Application.Calculation = xlCalculationManual
    If IsArray(sources) Then
        For Each source In sources
            RepairLink book, CStr(source)
        Next source
    End If
    For Each eachSheet In book.Worksheets
        For Each eachShape In eachSheet.Shapes
            RepairButton eachShape
        Next eachShape
        Set formulaCells = FormulasOn(eachSheet)
        If Not formulaCells Is Nothing Then
            For Each eachCell In formulaCells
                RepairFormula eachCell, described
            Next eachCell
        End If
    Next eachSheet
    Application.Calculation = formerMode
    Application.EnableCancelKey = xlInterrupt
    RepairWorkbook = "Links, buttons and formulas pointed at this add-in: " & repaired & "."
    If refused > 0 Then
        RepairWorkbook = RepairWorkbook & vbLf & "Excel refused " & refused & _
            " more. If a sheet is protected, unprotect it and try again."
    End If
End Function

Private Sub RepairLink(ByVal book As Workbook, ByVal source As String)
    Dim slashed As String
    slashed = "/" & Replace(source, "\", "/")
    If StrComp(Mid(slashed, InStrRev(slashed, "/") + 1), ThisWorkbook.Name, vbTextCompare) <> 0 Then Exit Sub
    If StrComp(source, ThisWorkbook.FullName, vbTextCompare) = 0 Then Exit Sub
    On Error Resume Next
    book.ChangeLink source, ThisWorkbook.FullName, xlLinkTypeExcelLinks
    Tally Err.Number
End Sub

Private Sub RepairButton(ByVal drawn As Object)
    Dim action As String
    On Error Resume Next
    action = drawn.OnAction ' some kinds of shape have none
    If InStr(1, action, BUTTON_MACRO, vbTextCompare) = 0 Then Exit Sub
    drawn.OnAction = "'" & ThisWorkbook.Name & "'!" & BUTTON_MACRO
    Tally Err.Number
End Sub

Private Function FormulasOn(ByVal host As Object) As Object
    On Error Resume Next ' finding none is an error
    Set FormulasOn = host.Cells.SpecialCells(xlCellTypeFormulas)
End Function

' Excel looks a function up when its formula is entered. The cell is an Object, since Excel 2019
' and older would not compile Formula2.
Private Sub RepairFormula(ByVal target As Object, ByRef described As Variant)
    Dim entry As String, opening As String, rowAt As Long
    Dim ours As Boolean, canSpill As Boolean, spills As Boolean
    On Error Resume Next
    entry = target.Formula2
    canSpill = (Err.Number = 0)
    If canSpill Then spills = target.HasSpill Else entry = target.Formula
    For rowAt = 1 To UBound(described, 1)
        opening = described(rowAt, 1) & "("
        If InStr(1, entry, opening, vbTextCompare) > 0 Then
            ours = True
            entry = Replace(entry, "_xludf." & opening, opening, 1, -1, vbTextCompare)
            entry = Replace(entry, "org.optxl.Functions." & opening, opening, 1, -1, vbTextCompare) ' from Calc
        End If
    Next rowAt
    If Not ours Then Exit Sub
    Err.Clear
    If target.HasArray And Not spills Then
        If target.Address <> target.CurrentArray.Cells(1, 1).Address Then Exit Sub
        target.CurrentArray.FormulaArray = entry
    ElseIf canSpill Then
        target.Formula2 = entry
    Else
        target.Formula = entry
    End If
    Tally Err.Number
End Sub

Private Sub Tally(ByVal errorNumber As Long)
    If errorNumber = 0 Then repaired = repaired + 1 Else refused = refused + 1
End Sub
