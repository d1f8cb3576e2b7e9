"""What an earlier release meant by a study, settled where its folder is opened."""

from pathlib import Path

from studies.definition.meanings import TODAY, Meanings
from studies.model.documents import FIRST_FORMAT
from studies.model.out import STORE_FILE
from studies.storage.folder import read_folder


def meanings_in(folder: str | Path) -> Meanings:
    """Those of today, unless an earlier release started the `folder`."""
    store_file = Path(folder, STORE_FILE)
    if not (store_file.is_file() and store_file.stat().st_size):
        return TODAY
    with read_folder(Path(folder)) as store:
        return Meanings(store.get(FIRST_FORMAT))
