import errno

from footvote.core.errors import DataError, Problem, TransientError, combined, is_transient


def test_one_fault_in_many_files_is_said_once():
    files = [f"college-{n}.csv" for n in range(190)]
    errors = [DataError(f"{file} has no header.") for file in files] + [DataError("Other.")]
    assert combined(errors, files).message.splitlines() == [
        "college-0.csv has no header. The same goes for 189 more files (college-1.csv; "
        "college-2.csv; college-3.csv; and 186 more).",
        "Other.",
    ]


def test_a_bad_value_is_listed_once_with_its_count():
    values = ["Hold"] * 300 + ["Maybe"]
    problems = [Problem("a.csv", n, "result", v, "is unknown") for n, v in enumerate(values, 2)]
    error = DataError("Bad.", problems)
    assert str(error).splitlines()[1:] == [
        "  a.csv, line 2 and 299 more, result = 'Hold': is unknown",
        "  a.csv, line 302, result = 'Maybe': is unknown",
    ]
    assert len(error.problems) == 301


def test_errors_say_whether_to_try_again():
    again = [TransientError("busy"), OSError(errno.EIO, "read")]
    final = [DataError("bad"), PermissionError(), KeyError()]
    assert list(map(is_transient, again + final)) == [True] * 2 + [False] * 3
