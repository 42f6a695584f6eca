' What the buttons and the ribbon run. None takes code or a path from a workbook.
Option Explicit

Private Const BUTTONS_MODULE As String = "optxl.hosts.excel.buttons"

#If Mac Then
#Else
Private wizardKnows As Boolean
#End If

Public Sub OptxlCalculate()
    If TypeName(ActiveSheet) <> "Worksheet" Then
        Tell "Go to a sheet that has a Calculate button. In Protected View, click Enable Editing first."
        Exit Sub
    End If
#If Mac Then
    RunScript "calculateSheet", ActiveWorkbook.FullName & vbLf & ActiveSheet.Name
#Else
    CalculateOnWindows
    DescribeFunctions
#End If
End Sub

Public Sub OptxlShowErrors()
#If Mac Then
    Tell "Excel for Mac cannot calculate optxl's formulas, so they show #N/A. The Calculate buttons work."
#Else
    Dim failure As String, answer As Variant
    failure = TakeFailure()
    If Not AskPython(BUTTONS_MODULE, "latest_errors", Array(), answer) Then
        Tell TakeFailure()
    ElseIf failure <> "" Then
        Tell "Earlier: " & failure & vbLf & vbLf & answer
    Else
        Tell CStr(answer)
    End If
#End If
End Sub

Public Sub OptxlRepairLinks()
    If ActiveWorkbook Is Nothing Then
        Tell "Open the workbook first. In Protected View, click Enable Editing."
    Else
        Tell RepairWorkbook(ActiveWorkbook)
    End If
End Sub

Public Sub OptxlRibbon(control As IRibbonControl)
    Select Case control.ID
        Case "optxlCalculate": OptxlCalculate
        Case "optxlShowErrors": OptxlShowErrors
        Case "optxlRepairLinks": OptxlRepairLinks
        Case "optxlExport": ExportWorkbook
        Case Else: OpenExample control.Tag
    End Select
#If Mac Then
#Else
    DescribeFunctions
#End If
End Sub

#If Mac Then
' Python runs in the background, since Excel answers no Apple event while a macro is running. So
' only Python knows when the work ends, and the status bar is left to it.
Private Sub RunScript(ByVal handlerName As String, ByVal request As String)
    On Error GoTo failed
    AppleScriptTask "$apple_script", handlerName, GetConfig("INTERPRETER") & vbLf & request
    Exit Sub
failed:
    Tell "Python did not start. Run ""optxl doctor"" in a terminal." & vbLf & Err.Description
End Sub
#Else
Private Sub CalculateOnWindows()
    Dim formerMode As Long, answer As Variant
    TakeFailure
    formerMode = Application.Calculation
    Application.EnableCancelKey = xlDisabled ' stopping half way would leave calculation manual
    Application.Calculation = xlCalculationManual ' or each block written would recalculate
    Application.DisplayAlerts = False ' a long run would raise "waiting for an OLE action"
    Application.StatusBar = "Calculating"
    ' With manual calculation, an input that is a formula may lag behind what was just typed.
    If formerMode = xlCalculationManual Then Application.Calculate
    If Not AskPython(BUTTONS_MODULE, "calculate", Array(ActiveSheet.Range("A1")), answer) Then
        answer = TakeFailure()
    End If
    Application.StatusBar = False
    Application.DisplayAlerts = True
    Application.Calculation = formerMode
    Application.EnableCancelKey = xlInterrupt
    If answer <> "" Then Tell CStr(answer)
End Sub

' Python answers with a question if it would freeze a formula or replace a file.
Private Sub ExportOnWindows()
    Dim stem As String, chosen As Variant, answer As String
    stem = ActiveWorkbook.Name
    If InStrRev(stem, ".") > 0 Then stem = Left(stem, InStrRev(stem, ".") - 1)
    chosen = Application.GetSaveAsFilename(stem & " portable.xlsx", "Excel Workbook (*.xlsx),*.xlsx")
    If VarType(chosen) <> vbString Then Exit Sub
    answer = AskToExport(CStr(chosen), False)
    If Right(answer, 1) = "?" Then
        If MsgBox(answer, vbQuestion + vbOKCancel, "optxl") <> vbOK Then Exit Sub
        answer = AskToExport(CStr(chosen), True)
    End If
    Tell answer
End Sub

Private Function AskToExport(ByVal chosen As String, ByVal agreed As Boolean) As String
    Dim answer As Variant
    TakeFailure
    If Not AskPython(BUTTONS_MODULE, "export_copy", Array(ActiveSheet.Range("A1"), chosen, agreed), answer) Then
        answer = TakeFailure()
    End If
    AskToExport = CStr(answer)
End Function

' Describes the functions to the wizard, at the first click. Virus scanners distrust an add-in that
' both declares a DLL and has a macro that starts by itself.
Private Sub DescribeFunctions()
    Dim described As Variant, rowAt As Long, formerBook As Object
    If wizardKnows Then Exit Sub
    wizardKnows = True
    On Error Resume Next
    Set formerBook = ActiveWorkbook
    Application.ScreenUpdating = False
    ThisWorkbook.IsAddin = False ' MacroOptions refuses while the add-in is hidden
    described = FunctionTable()
    For rowAt = 1 To UBound(described, 1)
        Describe described, rowAt
    Next rowAt
    ThisWorkbook.IsAddin = True
    ThisWorkbook.Saved = True
    formerBook.Activate
    Application.ScreenUpdating = True
End Sub

Private Sub Describe(ByRef described As Variant, ByVal rowAt As Long)
    Dim helps() As String, columnAt As Long
    For columnAt = 3 To UBound(described, 2)
        If IsEmpty(described(rowAt, columnAt)) Then Exit For
        ReDim Preserve helps(0 To columnAt - 3)
        helps(columnAt - 3) = described(rowAt, columnAt)
    Next columnAt
    Application.MacroOptions Macro:="'" & ThisWorkbook.Name & "'!" & described(rowAt, 1), _
        Description:=described(rowAt, 2), Category:="optxl", ArgumentDescriptions:=helps
End Sub
#End If

Private Sub ExportWorkbook()
    If TypeName(ActiveSheet) <> "Worksheet" Then
        Tell "Go to a sheet of the workbook first. In Protected View, click Enable Editing."
        Exit Sub
    End If
#If Mac Then
    If ActiveWorkbook.Path = "" Or Not ActiveWorkbook.Saved Then
        Tell "Save the workbook first. The copy will be written beside it."
    Else
        RunScript "exportWorkbook", ActiveWorkbook.FullName
    End If
#Else
    ExportOnWindows
#End If
End Sub

' Opens an unsaved copy, so the shipped file stays as it is.
Private Sub OpenExample(ByVal bookFile As String)
    On Error GoTo failed
    Workbooks.Add GetConfig("EXAMPLES") & Application.PathSeparator & bookFile
    Exit Sub
failed:
    Tell bookFile & " did not open." & vbLf & Err.Description
End Sub

Private Sub Tell(ByVal message As String)
    MsgBox message, vbInformation, "optxl"
End Sub
