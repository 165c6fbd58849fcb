"""Publishing into a folder loses nothing that a user has put there."""

import json
import os
import subprocess
import sys

import pytest

from gasnlp import InputError
from gasnlp.storage.folder import MANIFEST, publishing


def publish(folder, files, **options):
    with publishing(folder, **options) as workspace:
        for name, text in files.items():
            (workspace.files / name).parent.mkdir(parents=True, exist_ok=True)
            (workspace.files / name).write_text(text)


def texts(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and path.name != MANIFEST)
    return {file.relative_to(folder).as_posix(): file.read_text() for file in files}


def test_each_edit_of_a_replaced_file_is_set_aside_with_a_message(tmp_path, caplog):
    publish(tmp_path, {"a": "0", "b": "0"})
    for edit in ("first", "second"):
        (tmp_path / "a").write_text(edit)
        publish(tmp_path, {"a": "1", "b": "1"})
    assert texts(tmp_path) == {"a": "1", "b": "1", "kept/a": "first", "kept-2/a": "second"}
    assert [str(tmp_path / "a") in message for message in caplog.messages] == [True, True]


def test_an_edit_stays_in_place_until_its_name_is_needed(tmp_path, caplog):
    publish(tmp_path, {"in/a": "0", "in/b": "0"})
    (tmp_path / "in/a").write_text("mine")
    publish(tmp_path, {"in/a": "mine"})  # read as an input, and copied onto itself
    publish(tmp_path, {"c": "0"})
    assert texts(tmp_path) == {"in/a": "mine", "c": "0"}
    assert "has been changed" in caplog.text
    publish(tmp_path, {"in/a": "1"})
    assert texts(tmp_path) == {"in/a": "1", "kept/in/a": "mine"}


def test_an_edit_is_set_aside_once_if_its_name_is_expected(tmp_path, caplog):
    publish(tmp_path, {"page": "0"})
    (tmp_path / "page").write_text("mine")
    for table in "12":
        publish(tmp_path, {"table": table}, expected=["page"])
    assert texts(tmp_path) == {"table": "2", "kept/page": "mine"}
    assert len(caplog.messages) == 1


def test_spared_files_stay_and_are_still_ours(tmp_path):
    publish(tmp_path, {"a": "0", "b": "0"})
    publish(tmp_path, {"c": "0"}, spare=["a"])
    assert texts(tmp_path) == {"a": "0", "c": "0"}
    publish(tmp_path, {"a": "1"})
    assert texts(tmp_path) == {"a": "1"}


def test_files_without_a_digest_are_set_aside_once(tmp_path):
    publish(tmp_path, {"a": "0", "same": "0", "stale": "0"})
    (tmp_path / MANIFEST).write_text(json.dumps(["a", "same", "stale"]))
    publish(tmp_path, {"a": "1", "same": "0"})
    publish(tmp_path, {"a": "2"})
    assert texts(tmp_path) == {"a": "2", "kept/a": "0", "kept/stale": "0"}


def test_a_second_run_is_refused_while_the_first_is_at_work(tmp_path):
    with publishing(tmp_path) as workspace:
        (workspace.files / "a").write_text("first")
        with pytest.raises(InputError, match="another run"):
            publish(tmp_path, {"a": "second"})
    assert texts(tmp_path) == {"a": "first"}


def test_a_killed_run_leaves_neither_lock_nor_files(tmp_path):
    script = (
        "import os, pathlib, sys; from gasnlp.storage.folder import publishing\n"
        "with publishing(pathlib.Path(sys.argv[1])) as workspace:\n"
        "    (workspace.files / 'half').touch(); os._exit(0)"
    )
    subprocess.run([sys.executable, "-c", script, os.fspath(tmp_path)], check=True)
    publish(tmp_path, {"a": "0"})
    assert texts(tmp_path) == {"a": "0"}
