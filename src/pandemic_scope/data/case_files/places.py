"""The hierarchy of a table's places, and which of them add up to a region with none counted twice.

A leaf is one combination of region, parts and groups: what has a row of its own for a day.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pandemic_scope.data import totals
from pandemic_scope.data.case_files.headers import GROUPS, PARTS
from pandemic_scope.data.country_names import name_key
from pandemic_scope.data.messages import Messages
from pandemic_scope.errors import UserError

# Our World in Data lists sums of countries beside the countries, under codes of its own.
_OWID_SUMS = r"OWID_(?!KOS|CYN|WRL)"
_PART, _SUBTOTAL, _WHOLE = range(3)

# Gives a frame with a row for each time, and a column for the sum of each set of leaves.
Values = Callable[[Mapping[str, np.ndarray]], pd.DataFrame]


@dataclass(frozen=True)
class Place:
    name: str
    depth: int  # the position of its column among the levels, or -1 for the sum of all
    leaves: np.ndarray


class Hierarchy:
    def __init__(self, leaves: pd.DataFrame) -> None:
        self.leaves = leaves
        self.levels = ["top", *(name for name in PARTS if name in leaves)]
        self.groups = [name for name in GROUPS if name in leaves]
        self.names = leaves[self.levels + self.groups].to_numpy(object)
        self.tops = self.children(np.arange(len(leaves)), 0)
        self._roles = np.full(self.names.shape, _PART)
        self._reasons: dict[tuple[int, int], str] = {}  # by depth and first leaf

    def children(self, leaves: np.ndarray, depth: int) -> dict[str, np.ndarray]:
        found: dict[str, list[int]] = {}
        for leaf, name in zip(leaves.tolist(), self.names[leaves, depth], strict=True):
            found.setdefault(name, []).append(leaf)
        return {name: np.array(own) for name, own in found.items()}

    def mark_totals(self, values: Values, has_values: np.ndarray, messages: Messages) -> None:
        """From the smallest places up, since a region's values are those of its parts."""
        everyone = np.arange(len(self.leaves))
        for depth in reversed(range(self.names.shape[1])):
            # An age group is a total everywhere or nowhere, and shows it best over all places.
            is_group = depth >= len(self.levels)
            for family in [everyone] if is_group else self._families(everyone, depth):
                children = self.children(family, depth)
                if len(children) > 1:
                    parent = self.names[family[0], depth - 1] if depth and not is_group else ""
                    parts = {
                        name: own[has_values[own]]
                        if is_group
                        else self.parts(own[has_values[own]], depth)
                        for name, own in children.items()
                    }
                    self._mark(children, depth, values(parts), parent, messages)

    def _families(self, leaves: np.ndarray, depth: int, start: int = 0) -> Iterator[np.ndarray]:
        if start == depth:
            yield leaves
        elif len(leaves) > 1:
            for own in self.children(leaves, start).values():
                yield from self._families(own, depth, start + 1)

    def _mark(
        self,
        children: dict[str, np.ndarray],
        depth: int,
        values: pd.DataFrame,
        parent: str,
        messages: Messages,
    ) -> None:
        found = {}
        if depth == 0:
            sums = self.leaves["top"][self.leaves["code"].str.match(_OWID_SUMS)].unique()
            found = dict.fromkeys(sums if len(sums) < len(children) - 1 else [], totals.GROUP)
        found |= totals.find_totals(values.drop(columns=list(found)), parent, messages)
        whole = totals.grand_total(found)
        if whole is not None:
            summed = values.drop(columns=list(found)).sum(axis=1, min_count=1)
            if values[whole].count() < 0.9 * summed.count():
                whole = None  # it has too few days to stand for its parts
            elif values[whole].sum() < 0.9 * summed[values[whole].notna()].sum():
                where = f" in {parent}" if parent else ""
                messages.warn(f"{whole}{where} was taken for a total, but its parts add up to more")
        for name, reason in found.items():
            self._roles[children[name], depth] = _WHOLE if name == whole else _SUBTOTAL
            self._reasons[depth, int(children[name][0])] = reason

    def parts(self, leaves: np.ndarray, depth: int) -> np.ndarray:
        """Of a place's leaves, those to add up: a total's if there is one, or else its parts'."""
        below = self._roles[leaves, depth + 1 :]
        if not below.any():
            return leaves
        roles = below[:, 0]
        for role in (_WHOLE, _PART):
            if (roles == role).any():
                leaves = leaves[roles == role]
                break
        children = self.children(leaves, depth + 1).values()
        return np.concatenate([self.parts(own, depth + 1) for own in children])

    def is_total(self, leaf: int, depth: int) -> bool:
        return bool(self._roles[leaf, depth] != _PART)

    def whole(self, leaves: np.ndarray, depth: int) -> str | None:
        """The name of the row at this depth that stands for all these leaves, if there is one."""
        wholes = leaves[self._roles[leaves, depth] == _WHOLE]
        return self.names[wholes[0], depth] if len(wholes) else None

    def split(self, place: Place) -> list[Place]:
        """The named parts at the first level that has several, without their totals."""
        for depth in range(place.depth + 1, len(self.levels)):
            children = self.children(place.leaves, depth)
            if len(children) > 1:
                return [
                    Place(name, depth, leaves)
                    for name, leaves in children.items()
                    if name not in ("", place.name) and not self.is_total(leaves[0], depth)
                ]
        return []

    def totals(self, place: Place) -> dict[str, str]:
        """The totals within a place, with the reason for each."""
        inside = set(place.leaves.tolist())
        return {
            self.names[leaf, depth]: reason
            for (depth, leaf), reason in sorted(self._reasons.items())
            if depth > place.depth and (leaf in inside or depth >= len(self.levels))
        }

    def find_part(self, wanted: str, files: str) -> Place | None:
        """A province or a county. One whose name recurs is given with its parent's: Ash, Kent."""
        for depth in range(1, len(self.levels)):
            leaves = self._named(wanted, depth)
            if not len(leaves):
                continue
            name = self.names[leaves[0], depth]
            families = list(self._paths(leaves, depth))
            # Europe, in a column of continents, is not a part of each country but their sum.
            is_grouping = all(
                len(self.children(self._sharing(family[0], depth), depth)) == 1
                for family in families
            )
            if len(families) > 1 and not is_grouping:
                options = [repr(self._full_name(family[0], depth)) for family in families[:3]]
                raise UserError(
                    f"there are {len(families)} places called {name} in {files}: give one with its"
                    f" parent, such as {' or '.join(options)}"
                )
            return Place(name, depth if len(families) == 1 else -1, leaves)
        return None

    def _named(self, wanted: str, depth: int) -> np.ndarray:
        own, *parents = wanted.split(",")
        children = self.children(np.arange(len(self.leaves)), depth)
        by_key = {name_key(name): leaves for name, leaves in children.items() if name}
        if name_key(wanted) in by_key:
            return by_key[name_key(wanted)]
        leaves = by_key.get(name_key(own), np.empty(0, int))
        return np.array([leaf for leaf in leaves if self._is_under(leaf, depth, parents)], int)

    def _is_under(self, leaf: int, depth: int, parents: Sequence[str]) -> bool:
        keys = set(map(name_key, self.names[leaf, :depth]))
        return name_key(",".join(parents)) in keys or keys.issuperset(map(name_key, parents))

    def _paths(self, leaves: np.ndarray, depth: int) -> Iterator[list[int]]:
        by_path: dict[tuple[str, ...], list[int]] = {}
        for leaf in leaves.tolist():
            by_path.setdefault(tuple(self.names[leaf, :depth]), []).append(leaf)
        return iter(by_path.values())

    def _sharing(self, leaf: int, depth: int) -> np.ndarray:
        """The leaves with the same parents as this one."""
        leaves = self.tops[self.names[leaf, 0]]
        return leaves[(self.names[leaves, :depth] == self.names[leaf, :depth]).all(axis=1)]

    def _full_name(self, leaf: int, depth: int) -> str:
        return ", ".join(filter(None, self.names[leaf, depth::-1]))
