"""LibreOffice Calc: an extension in the office's own Python, and a worker with the kernels."""
