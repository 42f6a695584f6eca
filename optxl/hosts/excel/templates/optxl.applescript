-- Excel's sandbox lets a macro start a program only through a script in this folder.
-- The request has three lines: the interpreter, the workbook's full path and the sheet's name.
on calculateSheet(theRequest)
	set python to quoted form of (paragraph 1 of theRequest)
	set bookPath to quoted form of (paragraph 2 of theRequest)
	set sheetName to quoted form of (paragraph 3 of theRequest)
	do shell script "(text=$(" & python & " -I -X utf8 -m optxl.hosts.excel.buttons " & bookPath & " " & sheetName & " 2>&1) || " & showText() & ") >/dev/null 2>&1 &"
	return ""
end calculateSheet

-- The request has two lines: the interpreter and the workbook's full path.
on exportWorkbook(theRequest)
	set python to quoted form of (paragraph 1 of theRequest)
	set bookPath to quoted form of (paragraph 2 of theRequest)
	do shell script "(text=$(" & python & " -I -X utf8 -m optxl.hosts.excel.exporting " & bookPath & " 2>&1); " & showText() & ") >/dev/null 2>&1 &"
	return ""
end exportWorkbook

on showText()
	return "osascript -e 'on run argv' -e 'display alert (item 1 of argv) message (item 2 of argv)' -e 'end run' optxl \"$text\""
end showText
