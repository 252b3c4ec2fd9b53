"""How often `footvote names` finds the college behind another spelling.

    python benchmarks/names.py HD2018.zip adm2018.csv

The colleges are those of the two IPEDS files. The spellings are model-made: rules below derive
most from the directory's names, and `COLLOQUIAL` is a model-labelled list.
"""

import random
import re
import sys

import pandas as pd

from footvote.core.read_options import ReadOptions
from footvote.core.settings import Settings
from footvote.inputs.gather import gather
from footvote.inputs.names.review import review

# What people call a college, and its UNITID.
COLLOQUIAL = {
    "MIT": 166683, "UCLA": 110662, "USC": 123961, "NYU": 193900, "Caltech": 110404,
    "UC Berkeley": 110635, "UC Davis": 110644, "UCSD": 110680, "UPenn": 215062, "UChicago": 144050,
    "Georgia Tech": 139755, "Virginia Tech": 233921, "UNC Chapel Hill": 199120, "UVA": 234076,
    "UT Austin": 228778, "Texas A&M": 228723, "Ohio State": 204796, "Penn State": 214777,
    "Michigan": 170976, "Michigan State": 171100, "UMass Amherst": 166629, "UConn": 129020,
    "WashU": 179867, "Johns Hopkins": 162928, "Carnegie Mellon": 211440, "Notre Dame": 152080,
    "William & Mary": 231624, "Columbia University": 190150, "Cornell": 190415, "Purdue": 243780,
    "Rutgers": 186380, "UIUC": 145637, "UW Madison": 240444, "LSU": 159391, "BYU": 230038,
    "Ole Miss": 176017, "NC State": 199193, "Case Western": 201645, "RPI": 194824, "SMU": 228246,
    "Tulane": 160755, "Pitt": 215293, "CU Boulder": 126614, "Arizona State": 104151,
    "Cal Poly SLO": 110422, "Stony Brook": 196097, "West Point": 197036, "TCU": 228875,
    "University of Washington": 236948, "University of Maryland": 163286,
}  # fmt: skip
SAMPLE = 300


def plain(name):
    return re.sub(r"^The |-Main Campus$", "", name)


def short(name):
    return re.sub(r"^University of | (University|College)$", "", plain(name))


def slug(name):
    return re.sub(r"\W+", "_", f"{short(name)} law school".lower())


def abbreviated(name):
    cuts = {"University": "Univ.", "College": "Coll.", "Institute": "Inst.", "Saint": "St."}
    return " ".join(cuts.get(word, word) for word in plain(name).split())


def misspelt(name):
    word = max(short(name).split(), key=len)
    i = len(word) // 2
    return name.replace(word, word[: i - 1] + word[i] + word[i - 1] + word[i + 1 :])


def reviewed(files, spellings):
    """The review of the spellings that match nothing, and the id of each college's name."""
    survey = pd.DataFrame({"declined": list(spellings), "chosen": "?", "count": 1})
    inputs = gather([*files, survey], ReadOptions(), Settings())
    table = review(inputs)[0]
    table = table[table["name"].isin(spellings) & (table["reason"] == "no_admissions")]
    return table, inputs["admissions"].set_index("college")["id"]


def measure(label, files, truth):
    table, ids = reviewed(files, truth)
    right = table["name"].map(truth)
    offered = [[ids.get(name) for name in text.split("; ")] for text in table["candidates"]]
    first = sum(found[0] == id_ for found, id_ in zip(offered, right, strict=True))
    among = sum(id_ in found for found, id_ in zip(offered, right, strict=True))
    drafted = table["suggestion"].map(ids).dropna()
    correct = int((drafted == right[drafted.index]).sum())
    counts = (first, among, correct, len(drafted) - correct)
    print(f"| {label} | {len(table)} | {' | '.join(f'{n / len(table):.0%}' for n in counts)} |")


def main(files):
    inputs = gather(files, ReadOptions(), Settings())
    names = inputs["directory"].set_index("id")["name"]
    admitting = inputs["admissions"]["id"][inputs["admissions"]["enrolled"] >= 200]
    chosen = random.Random(0).sample(sorted(set(admitting) & set(names.index)), SAMPLE)
    print("| Spellings | Unmatched | First | In the three | Drafted right | Drafted wrong |")
    print("|---|---|---|---|---|---|")
    for rule in (short, slug, abbreviated, misspelt):
        measure(rule.__name__, files, {rule(names[id_]): id_ for id_ in chosen})
    measure("colloquial", files, {name: str(id_) for name, id_ in COLLOQUIAL.items()})
    absent = random.Random(0).sample(
        sorted(set(names.index) - set(inputs["admissions"]["id"])), SAMPLE
    )
    measure("no admissions", files, {abbreviated(names[id_]): id_ for id_ in absent})


if __name__ == "__main__":
    main(sys.argv[1:])
