"""The programs that show our functions and run our macros: Excel, Calc, and none at all."""
