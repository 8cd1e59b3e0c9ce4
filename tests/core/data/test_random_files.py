"""A known epidemic in random forms is read as that epidemic or asked about, never otherwise."""

from collections import Counter
from dataclasses import replace

from tests.random_files import DAYS, WEEKS, outcome, written

SEEDS = range(300)


def test_the_epidemic_or_a_question_whose_answer_gives_it():
    files = [written(seed) for seed in SEEDS]
    outcomes = [outcome(file) for file in files]
    wrong = [
        (seed, file.forms, found)
        for seed, file, found in zip(SEEDS, files, outcomes, strict=True)
        if found not in ("read", "asked")
    ]
    assert wrong == []
    assert {*DAYS, *WEEKS} <= {form for file in files for form in file.forms}
    # Asking about everything would pass too. Only these two forms cannot be settled.
    asked = Counter(
        bool({"facilities", "result"} & set(file.forms))
        for file, found in zip(files, outcomes, strict=True)
        if found == "asked"
    )
    assert asked[False] <= 3 < asked[True]


def test_one_case_too_many_is_noticed():
    file = written(0)
    file_with_more = replace(file, cases=file.cases + (file.cases == file.cases.max()))
    assert (outcome(file), outcome(file_with_more)[:7]) == ("read", "misread")
