import subprocess
import sys

import pytest


def test_eval(run):
    assert run("eval", '=GBSDelta("C",100,100,1,30%,0.08,0.02)') == (0, "0.6242205594\n", "")
    assert run("eval", "NorCdf({0,40;-40,0})") == (0, "0.5\t1\n0\t0.5\n", "")
    assert run("eval", "=_xlfn.SINGLE(NorCdf(0))") == (0, "0.5\n", "")
    assert run("eval", '=IFERROR(NorCdf("x"),"caught")') == (0, "caught\n", "")


def test_a_skipped_argument_is_blank_in_our_functions_only(run):
    asian = "=AsianOption('C',100,100,1,0.3,0.06,0.02,4"
    assert run("eval", asian + ", ,)") == run("eval", asian + ")") != run("eval", asian + ",0)")
    assert "T = (blank)" in run("eval", "=GBSOption('C',100,100,,0.3,0.08,0)")[2]
    assert run("eval", "=NorCdf(IF(FALSE,1,),)") == (0, "0.5\n", "")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["eval", "=NorCdf(1"], "not a formula"),
        (["eval", "=NoSuchThing(1)"], "unknown name"),
        (["eval", '=GBSDelta("C",100,100,1,30,0.08,0.02)'], "sig = 30"),
    ],
)
def test_mistakes_are_explained(run, arguments, message):
    code, _, err = run(*arguments)
    assert (code, err.count("\n")) == (1, 1)
    assert message in err


@pytest.mark.parametrize(
    ("typed", "shown"),
    [
        ("'=NorCdf(0)'", "0.5"),
        ("'NorCdf(0)'", "0.5"),
        ("=GBSOption('C',100,100,1,0.3,0.08,0.02)", "14.42565486"),
        ("""'=GBSOption("C",100,100,1,0.3,0.08,0.02)'""", "14.42565486"),
        ("""="Bob's "&'"call"'&" isn't\"""", """Bob's "call" isn't"""),
        ("='my add-ins/optxl.xlam'!NorCdf(0)", "0.5"),
    ],
)
def test_eval_takes_either_kind_of_quote(run, typed, shown):
    assert run("eval", typed) == (0, shown + "\n", "")


def test_a_reader_that_has_left_gets_no_message():
    command = [sys.executable, "-m", "optxl", "eval", "=1"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait(300)) == (b"", 1)


def test_eval_prints_a_warning_beside_a_price(run):
    code, out, err = run("eval", "=EuropeanOption('P',100,100,0.5,0.3,0.05,0,{30,120},{2,2})")
    assert (code, float(out) > 0) == (0, True)
    assert err.startswith("Warning: EuropeanOption")
