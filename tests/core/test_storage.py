import pytest

from pandemic_scope.core.storage import atomic_file, atomic_folder, write_text
from pandemic_scope.errors import UserError


@pytest.mark.parametrize(("writer", "inner"), [(atomic_file, ""), (atomic_folder, "file")])
def test_an_interrupted_write_leaves_the_earlier_result_and_no_litter(writer, inner, tmp_path):
    target = tmp_path / "result"

    def write(text, then=lambda: None):
        with writer(target) as draft:
            (draft / inner).write_text(text)
            then()

    write("first")
    write("second")
    with pytest.raises(ZeroDivisionError):
        write("third", then=lambda: 1 / 0)
    assert (target / inner).read_text() == "second"
    assert list(tmp_path.iterdir()) == [target]


def test_an_unwritable_place_is_named(tmp_path):
    (tmp_path / "blocked").write_text("a file, where a folder should be")
    with pytest.raises(UserError, match=r"cannot write .*blocked.out\.txt"):
        write_text(tmp_path / "blocked" / "out.txt", "")
