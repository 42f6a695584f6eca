"""Names that the extension's description and its code must agree on."""

IDENTIFIER = "org.optxl.calc"
SERVICE = "org.optxl.Functions"
JOB = "org.optxl.Documents"
SETTINGS = "settings.json"
BUTTON_LABEL = "Calculate"

LOADED = "OnLoadFinished"  # OnLoad misses hidden documents
VIEWED = "OnViewCreated"
CLOSED = "OnUnload"
SAVING = ("OnSave", "OnSaveAs", "OnCopyTo")
SAVED = tuple(event + outcome for event in SAVING for outcome in ("Done", "Failed"))
EVENTS = (LOADED, VIEWED, CLOSED, *SAVING, *SAVED)
