from pathlib import Path

from hypothesis import given
from hypothesis import strategies as st

from pandemic_scope.data.grids import Grid, TextGrid
from pandemic_scope.errors import UserError

CELLS = st.sampled_from(
    ["", "1", " 2 ", "é", '"a,b"', ' "a,b"', '"a""b"', '"two\nlines"', 'a"b', '"', "\u00a0x", "NA"]
)
ROWS = st.lists(CELLS, min_size=3, max_size=3) | st.lists(CELLS, max_size=4)


def outcome(read):
    try:
        lines, columns = read()
    except UserError as error:
        return str(error)
    return list(lines), [column.to_pylist() for column in columns]


@given(st.lists(ROWS, max_size=3), st.sampled_from(["\n", "\r\n", "\r"]), st.booleans())
def test_the_quick_parser_gives_the_same_cells_and_lines_as_the_plain_one(rows, ending, is_ended):
    text = ending.join(["Title", "", "a,b,c", *map(",".join, rows)]) + (ending if is_ended else "")
    grid = TextGrid(Path("table.csv"), text.encode(), ",")
    plain = outcome(lambda: Grid.columns(grid, 3, 3, [0, 2]))
    assert outcome(lambda: grid.columns(3, 3, [0, 2])) == plain
