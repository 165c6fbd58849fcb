"""Whatever stops a command, its folder holds the old content whole or the new content whole."""

import errno
import shutil
from itertools import count
from pathlib import Path

import pytest

import gasnlp
from gasnlp.codegen.formats.files.transaction import locked
from gasnlp.storage.folder import publishing
from support.inputs import refusal

TABLES = {
    "nodes.csv": "id,type,pressure min [bar],pressure max [bar]\nwell,entry,40,60\ncity,exit,20,60",
    "pipes.csv": "id,from,to,length [km],diameter [mm],roughness [mm]\nline,well,city,30,400,0.05",
    "nomination.csv": "node,flow [kg/s]\nwell,10\ncity,10",
}


@pytest.fixture
def net(tmp_path):
    (tmp_path / "net").mkdir()
    for name, text in TABLES.items():
        (tmp_path / "net" / name).write_text(text)
    return tmp_path / "net"


def content(folder):
    return {p.relative_to(folder): p.is_file() and p.read_bytes() for p in folder.rglob("*")}


def publish(folder, files):
    with publishing(folder) as workspace:
        for name, text in files.items():
            (workspace.files / name).parent.mkdir(parents=True, exist_ok=True)
            (workspace.files / name).write_text(text)


def before_each_move(monkeypatch, act):
    move, moves = Path.replace, count()

    def watched(source, target):
        act(next(moves), source)
        return move(source, target)

    monkeypatch.setattr(Path, "replace", watched)


@pytest.mark.parametrize("error", [KeyboardInterrupt(), OSError(errno.ENOSPC, "No space")])
@pytest.mark.parametrize("failing", range(9))
def test_a_failure_at_any_move_leaves_the_old_content(tmp_path, monkeypatch, error, failing):
    publish(tmp_path, {"result.json": "0", "edited": "0", "stale/a": "0"})
    (tmp_path / "edited").write_text("mine")
    before = content(tmp_path)

    def fail(number, _):
        if number == failing:
            raise error

    before_each_move(monkeypatch, fail)
    with pytest.raises((KeyboardInterrupt, gasnlp.InputError)):
        publish(tmp_path, {"result.json": "1", "edited": "1", "new/b": "1"})
    assert content(tmp_path) == before


@pytest.mark.parametrize("command", ["validate", "convert"])
def test_after_a_kill_at_any_move_the_old_content_is_read(net, tmp_path, monkeypatch, command):
    out, images = tmp_path / "out", []
    write, read = {
        "validate": (lambda: gasnlp.validate(net, out=out), gasnlp.load_result),
        "convert": (lambda: gasnlp.convert(net, out=out, overwrite=True), gasnlp.read_network),
    }[command]
    write()
    before = content(out)
    for name in TABLES:
        (net / name).write_text(TABLES[name].replace("city", "town"))
    with monkeypatch.context() as patch:
        before_each_move(
            patch, lambda n, _: n and images.append(shutil.copytree(out, tmp_path / str(n)))
        )
        write()
    assert len(images) >= 6
    for image in images:
        read(image)
        assert content(image) == before


@pytest.mark.parametrize("call", ["rename", "replace"], ids=["from the start", "meanwhile"])
def test_a_file_that_is_open_elsewhere_is_named(net, tmp_path, monkeypatch, call):
    out = tmp_path / "out"
    gasnlp.validate(net, out=out, xlsx=True)
    before, move = content(out), getattr(Path, call)

    def as_on_windows(source, target):
        if source == out / "result.xlsx":
            raise PermissionError(errno.EACCES, "Permission denied", str(source))
        return move(source, target)

    monkeypatch.setattr(Path, call, as_on_windows)
    message = refusal(gasnlp.validate, net, out=out, xlsx=True, scale=1.2)
    assert "result.xlsx: cannot be written" in message
    assert content(out) == before


def test_a_full_disk_leaves_the_converted_network(net, example, tmp_path, monkeypatch):
    out = tmp_path / "out"
    gasnlp.convert(net, out=out)
    before, write = content(out), Path.write_bytes

    def until_full(path, data):
        if path.name == "pipes.csv":
            raise OSError(errno.ENOSPC, "No space left on device")
        return write(path, data)

    monkeypatch.setattr(Path, "write_bytes", until_full)
    message = refusal(gasnlp.convert, example / "example.net", out=out, overwrite=True)
    assert message == f"{out / 'pipes.csv'}: cannot be written: No space left on device"
    assert content(out) == before


@pytest.mark.parametrize("export", ["to_excel", "to_geojson"])
def test_a_full_disk_leaves_an_earlier_export(net, tmp_path, monkeypatch, export):
    result, file, write = gasnlp.validate(net), tmp_path / "export", Path.write_bytes
    file.write_text("earlier")
    before = content(tmp_path)

    def half(path, data):
        write(path, data[: len(data) // 2])
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", half)
    message = refusal(getattr(result, export), file)
    assert message == f"{file}: cannot be written: No space left on device"
    assert content(tmp_path) == before


def test_convert_does_not_overwrite_its_input(net):
    before = content(net)
    with pytest.raises(gasnlp.InputError, match="is an input of this run"):
        gasnlp.convert(net, out=net, overwrite=True)
    assert content(net) == before


def test_a_run_from_the_copies_in_its_folder_can_be_repeated(net, tmp_path):
    out = tmp_path / "out"
    gasnlp.validate(net, net / "nomination.csv", out)
    shutil.rmtree(net)
    for _ in range(2):
        result = gasnlp.validate(out / "inputs", out / "inputs/nomination.csv", out, scale=1.5)
        assert result.arcs["flow_kg_s"][0] == pytest.approx(15)


def test_stored_inputs_are_not_replaced_by_their_changed_selves(net, tmp_path):
    out = tmp_path / "out"
    gasnlp.validate(net, net / "nomination.csv", out)
    shutil.rmtree(net)
    stored = out / "inputs/network.gasnlp.json", out / "inputs/nomination.gasnlp.json"
    before = [file.read_bytes() for file in stored]
    assert gasnlp.validate(*stored, out).verdict == "feasible"
    with pytest.raises(gasnlp.InputError, match="is an input of this run"):
        gasnlp.validate(*stored, out, scale=1.5)
    assert [file.read_bytes() for file in stored] == before


def test_a_start_in_the_same_folder_is_kept(net, tmp_path):
    out = tmp_path / "out"
    gasnlp.validate(net, out=out)
    gasnlp.validate(net, out=out, start=out, scale=1.5)
    flows = [gasnlp.load_result(x).arcs["flow_kg_s"][0] for x in (out / "kept", out)]
    assert flows == pytest.approx([10, 15])


@pytest.mark.parametrize("marker", ["study.json", "outages.csv", "run.json", "recipe.json"])
def test_a_result_replaces_only_a_result(net, tmp_path, marker):
    out = tmp_path / "out"
    publish(out, {marker: "0", "report.html": "0"})
    before = content(out)
    assert "which this run would remove" in refusal(gasnlp.validate, net, out=out)
    assert content(out) == before


def test_one_lock_holds_for_every_command(net, tmp_path, monkeypatch):
    monkeypatch.setattr("gasnlp.codegen.formats.files.transaction._LOCK_TIMEOUT", 0)
    out = tmp_path / "out"
    commands = (
        gasnlp.validate,
        gasnlp.render,
        gasnlp.convert,
        lambda *_, out: locked(out).__enter__(),
    )
    with publishing(out):
        for command in commands:
            assert "another run is writing" in refusal(command, net, out=out)
