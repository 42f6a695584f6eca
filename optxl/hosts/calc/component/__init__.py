"""The code that runs in LibreOffice's own Python: 3.8 or later, with the standard library only.

The extension ships this package as `optxl_calc`, so its imports are relative.
"""
