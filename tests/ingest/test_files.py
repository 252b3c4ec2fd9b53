import os
import subprocess
import threading

from footvote.ingest.files import find_files
from tests.support import ADMISSIONS, COUNTS, FOOTVOTE, rank, scores, write


def test_a_source_that_holds_a_folder_named_catalogs_is_read(tmp_path):
    write(tmp_path / "north" / "counts.csv", COUNTS)
    write(tmp_path / "north" / "catalogs" / "more.csv", COUNTS)
    write(tmp_path / "warehouse" / "FORMAT", "2")
    write(tmp_path / "warehouse" / "catalogs" / "old.csv", COUNTS)
    files, _ = find_files([tmp_path])
    assert [(f.name, f.source) for f in files] == [("more.csv", "north"), ("counts.csv", "north")]


def test_a_link_to_nowhere_is_not_passed_over_in_silence(tmp_path):
    (tmp_path / "counts.csv").symlink_to("unmounted/counts.csv")
    files, (note,) = find_files([tmp_path])
    assert (files, note.level, "counts.csv" in note.text) == ([], "warning", True)


def test_a_revised_file_supersedes_the_original_beside_it(tmp_path):
    for name in ("ADM2018.csv", "adm2018_rv.csv", "adm2019.csv", "other/adm2018.csv"):
        write(tmp_path / name, ADMISSIONS)
    files, (note,) = find_files([tmp_path])
    assert [f.name for f in files] == ["adm2018_rv.csv", "adm2019.csv", "adm2018.csv"]
    assert "ADM2018.csv: adm2018_rv.csv is its revised file" in note.text


def test_a_pipe_is_read_once_however_often_it_is_looked_for(tmp_path):
    os.mkfifo(pipe := tmp_path / "counts.csv")
    threading.Thread(target=pipe.write_text, args=[COUNTS], daemon=True).start()
    first, second = (find_files([pipe], tmp_path / "staging")[0] for _ in range(2))
    assert first == second
    assert first[0].path.read_text() == COUNTS


def test_rank_reads_standard_input(inbox):
    command = [FOOTVOTE, "rank", inbox / "admissions.csv", "-", "--format", "csv", "--draws", "50"]
    done = subprocess.run(command, input=COUNTS, capture_output=True, text=True, check=True)
    assert float(done.stdout.splitlines()[1].split(",")[3]) == scores(rank(inbox))["Ash"]
