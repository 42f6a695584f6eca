' Carries a call to Python, and its answer back. One Python process serves every workbook.
Option Explicit
Option Private Module

Private Const MOST_CELLS As Double = $most_cells
Private Const LONGEST_TEXT As Long = 255 ' in an array that a function returns

Private pythonServer As Object
Private startFailed As Boolean ' remembered, or every cell would wait for a start of its own
Private lastFailure As String

Public Function OptxlCall(ByVal functionName As String, ByRef given As Variant, ByVal isSlow As Boolean) As Variant
#If Mac Then
    OptxlCall = CVErr(xlErrNA)
#Else
    Dim sent() As Variant, answer As Variant, position As Long
    If isSlow Then
        If InDialog() Then
            OptxlCall = "(not calculated while a dialog is open)"
            Exit Function
        End If
    End If
    ReDim sent(LBound(given) To UBound(given))
    For position = LBound(given) To UBound(given)
        If IsObject(given(position)) Then
            answer = Refusal(given(position), functionName)
            If IsError(answer) Then
                OptxlCall = answer
                Exit Function
            End If
            ' Value would round a currency cell to four decimals.
            sent(position) = given(position).Value2
        Else
            sent(position) = given(position)
        End If
    Next position
    If AskPython("optxl.udfs", functionName, sent, answer) Then
        RestoreErrors answer
        OptxlCall = answer
    Else
        OptxlCall = CVErr(xlErrValue)
    End If
#End If
End Function

' The second try starts Python again if it has ended since the last call.
Public Function AskPython(ByVal moduleName As String, ByVal functionName As String, ByRef sent As Variant, ByRef answer As Variant) As Boolean
    Dim attempt As Long
    For attempt = 1 To 2
        If startFailed Then Exit Function
        If TryPython(moduleName, functionName, sent, answer) Then
            AskPython = True
            Exit Function
        End If
    Next attempt
End Function

' Why the latest call that failed outside Python did so. Asking allows a new start.
Public Function TakeFailure() As String
    TakeFailure = lastFailure
    lastFailure = ""
    startFailed = False
End Function

' xlwings' own version would let any workbook, or a file beside it, choose the interpreter.
Public Function GetConfig(ByVal configKey As String, Optional ByVal fallback As Variant = "") As Variant
    Dim settings As Variant, rowAt As Long
    settings = ThisWorkbook.Worksheets(1).UsedRange.Value2 ' CurrentRegion fails in a formula
    GetConfig = fallback
    For rowAt = 1 To UBound(settings, 1)
        If settings(rowAt, 1) = configKey Then GetConfig = settings(rowAt, 2)
    Next rowAt
End Function

' A row for each function: its name, its description and its arguments' descriptions.
Public Function FunctionTable() As Variant
    FunctionTable = ThisWorkbook.Worksheets(1).Range("D1").CurrentRegion.Value2
End Function

Private Function TryPython(ByVal moduleName As String, ByVal functionName As String, ByRef sent As Variant, ByRef answer As Variant) As Boolean
    On Error GoTo failed
    If pythonServer Is Nothing Then Set pythonServer = XLPy()
    answer = pythonServer.CallUDF(moduleName, functionName, sent)
    TryPython = True
    Exit Function
failed:
    startFailed = (pythonServer Is Nothing)
    lastFailure = "Python " & IIf(startFailed, "did not start", "failed") & _
        ". Run ""optxl doctor"" in a terminal, then press Ctrl+Alt+F9." & vbLf & Left(Err.Description, 400)
    Set pythonServer = Nothing
End Function

' The function wizard calculates after every keystroke. It also disables this control.
Private Function InDialog() As Boolean
    On Error Resume Next
    InDialog = Not Application.CommandBars("Standard").Controls(1).Enabled
End Function

' An error value if these cells cannot be sent, and otherwise Empty.
Private Function Refusal(ByVal source As Range, ByVal functionName As String) As Variant
    If source.Areas.Count > 1 Then
        lastFailure = functionName & ": " & source.Address & " must be one rectangle of cells"
        Refusal = CVErr(xlErrValue)
    ElseIf source.CountLarge > MOST_CELLS Then
        lastFailure = functionName & ": " & source.Address & " is over the limit of 10 million cells"
        Refusal = CVErr(xlErrNum)
    ElseIf source.CountLarge = 1 Then
        ' A formula that Excel has yet to calculate looks blank. Excel calls again once it has.
        If IsEmpty(source.Value2) And source.HasFormula Then Refusal = CVErr(xlErrNA)
    End If
End Function

' xlwings returns one cell as a value, one row as a list, and anything else as a grid.
Private Sub RestoreErrors(ByRef answer As Variant)
    Dim rowAt As Long, columnAt As Long
    If Not IsArray(answer) Then
        If VarType(answer) = vbString Then answer = CellOf(answer)
    ElseIf IsGrid(answer) Then
        For columnAt = LBound(answer, 2) To UBound(answer, 2)
            For rowAt = LBound(answer, 1) To UBound(answer, 1)
                If VarType(answer(rowAt, columnAt)) = vbString Then
                    answer(rowAt, columnAt) = CellOf(answer(rowAt, columnAt))
                End If
            Next rowAt
        Next columnAt
    Else
        For columnAt = LBound(answer) To UBound(answer)
            If VarType(answer(columnAt)) = vbString Then answer(columnAt) = CellOf(answer(columnAt))
        Next columnAt
    End If
End Sub

Private Function IsGrid(ByRef answer As Variant) As Boolean
    On Error Resume Next
    IsGrid = (UBound(answer, 2) >= LBound(answer, 2))
End Function

Private Function CellOf(ByVal spelling As String) As Variant
    Select Case spelling
$error_cases
        Case Else: CellOf = Left(spelling, LONGEST_TEXT)
    End Select
End Function
