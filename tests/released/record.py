"""`python -m tests.released.record COMMIT` records that release, in a folder of its version."""

import json
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.released.script import HERE, observe, version

WRITE = "import sys; from tests.released.record import write; write(*sys.argv[1:])"


def record(commit):
    """This folder's house and script, on that commit's bridge and rig."""
    with TemporaryDirectory() as export:
        git = ["git", "archive", commit, "bridge", "tests"]
        archive = subprocess.check_output(git, cwd=HERE.parents[1])
        subprocess.run(["tar", "x"], input=archive, cwd=export, check=True)
        shutil.copytree(HERE, Path(export, "tests", HERE.name), dirs_exist_ok=True)
        subprocess.run([sys.executable, "-c", WRITE, HERE, export], cwd=export, check=True)


def write(records, scratch):
    folder = Path(records, version())
    folder.mkdir(exist_ok=True)
    for name, content in observe(Path(scratch)).items():
        (folder / f"{name}.json").write_text(laid_out(content) + "\n", encoding="utf-8")
    shutil.copy(Path(scratch, "state", "state.json"), folder)


def laid_out(value, indent=""):
    """JSON with about one channel to a line."""
    line = json.dumps(value, ensure_ascii=False)
    is_channel = isinstance(value, dict) and ("platform" in value or "kind" in value)
    if is_channel or len(line) < 160 or not isinstance(value, dict | list):
        return line
    inner = indent + " "
    if isinstance(value, list):
        return "[\n" + ",\n".join(inner + laid_out(each, inner) for each in value) + f"\n{indent}]"
    lines = (f"{inner}{laid_out(key)}: {laid_out(each, inner)}" for key, each in value.items())
    return "{\n" + ",\n".join(lines) + f"\n{indent}}}"


if __name__ == "__main__":
    record(*sys.argv[1:])
