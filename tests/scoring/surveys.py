"""Small surveys of colleges named by one letter."""

import numpy as np
import pandas as pd

CORE = "AB30 BA50 BC20 CB40 AC15 CA60"


def admissions(names, **special):
    rows = [(name, *special.get(name, (1000, 300 + 50 * i))) for i, name in enumerate(names)]
    return pd.DataFrame(rows, columns=["college", "admitted", "enrolled"])


def counts(text):
    """`AB5` means that five students declined A for B."""
    rows = [(cell[0], cell[1], int(cell[2:])) for cell in text.split()]
    return pd.DataFrame(rows, columns=["declined", "chosen", "count"])


def offers(students, names="ABCDEF", seed=0, always=None):
    """Three offers a student, one of them from `always`. Later letters are liked more."""
    random = np.random.default_rng(seed)
    order = random.random((students, len(names)))
    if always:
        order[:, names.index(always)] = -1
    held = order.argsort(axis=1)[:, :3]
    liking = held / 4 + random.gumbel(size=held.shape)
    return pd.DataFrame(
        {
            "student": np.repeat([f"s{seed}-{i}" for i in range(students)], 3),
            "college": np.array(list(names))[held.ravel()],
            "enrolled": np.where(liking == liking.max(axis=1)[:, None], "yes", "no").ravel(),
        }
    )


def census(rows, times=100):
    """Admissions of which these offers are an even sample."""
    totals = rows.assign(admitted=times, enrolled=times * rows["enrolled"].eq("yes"))
    return totals.groupby("college", as_index=False)[["admitted", "enrolled"]].sum()


def reasons(ranking):
    return dict(zip(ranking.unranked["name"], ranking.unranked["reason"], strict=True))


def flags(ranking):
    return dict(zip(ranking.table["name"], ranking.table["flags"], strict=True))


def about(ranking, topic):
    return "\n".join(map(str, ranking.notes_on(topic)))


def widths(ranking):
    table = ranking.table.set_index("name").sort_index()
    return np.log(table["score_high"] / table["score_low"]).to_numpy()
