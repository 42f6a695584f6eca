' The worksheet functions, generated from optxl's registry.
Option Explicit
$wrappers
