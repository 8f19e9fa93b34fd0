"""Print how far two world folders agree: compare_worlds.py data/world OTHER."""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd

from pandemic_scope import api


def agreement(label: str, ours: pd.Series, theirs: pd.Series) -> dict[str, object]:
    both = np.log10(pd.concat([ours, theirs], axis=1, join="inner").clip(lower=1)).to_numpy()
    gap = both[:, 0] - both[:, 1]
    return {
        "quantity": label,
        "shared": len(both),
        "log correlation": round(np.corrcoef(both.T)[0, 1], 3),
        "median ratio": round(10 ** np.median(gap), 2),
        "within a factor of 2": f"{np.mean(np.abs(gap) < np.log10(2)):.0%}",
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("worlds", nargs=2, type=Path)
    worlds = [api.load_world(folder) for folder in parser.parse_args().worlds]
    ours, theirs = (world.countries.set_index("code") for world in worlds)
    flows = [world.flows.set_index(["origin", "destination"])["people_per_day"] for world in worlds]
    for own, other, links in ((ours, theirs, flows[0]), (theirs, ours, flows[1])):
        only = ", ".join(own.index.difference(other.index))
        print(
            f"{len(own)} countries, {len(links)} links, {links.sum():,.0f} a day; only here: {only}"
        )

    flags = pd.read_csv(parser.parse_args().worlds[0] / "countries.csv", index_col="code")
    rows = [agreement("population", ours["population"], theirs["population"])]
    for volume in ("arrivals", "departures"):
        filled = flags.get(f"{volume}_filled", pd.Series(False, ours.index))
        for was_filled, values in ours[volume].groupby(filled):
            label = f"{volume}, {'filled' if was_filled else 'reported'}"
            rows.append(agreement(label, values, theirs[volume]))
    print(pd.DataFrame([*rows, agreement("people a day", *flows)]).to_string(index=False))


if __name__ == "__main__":
    main()
