from pathlib import Path

import pytest

from mcsim.errors import InputError
from mcsim.spec.load import load_spec
from mcsim.study.study import open_study
from mcsim.workflow import papers


def test_a_copy_of_a_bundled_study_has_its_own_name_and_files_and_overwrites_none(cli):
    assert cli("new", "mine", "--from", "horrace").status == 0
    study = open_study(load_spec("mine.yaml"))
    (printed,) = study.files.values()
    assert study.spec.name == "mine" and printed.resolve().is_relative_to(Path.cwd())
    assert cli("new", "no", "--from", "horrace").status == 0 and load_spec("no.yaml").name == "no"
    printed.write_text("edited")
    refused = cli("new", "third", "--from", "horrace")
    assert refused.status == 2 and str(printed) in refused.err
    assert printed.read_text() == "edited" and not Path("third.yaml").exists()
    assert "omitted_variable" in cli("new", "third", "--from", "omited_variable").err


def test_a_name_finds_a_paper_before_a_classic(tmp_path, monkeypatch):
    (tmp_path / "classics").mkdir()
    for name in ("horrace", "classics/hansen", "classics/mhe_iv", "classics/mhe_se"):
        (tmp_path / f"{name}.yaml").touch()
    monkeypatch.setattr(papers, "configs", lambda: tmp_path)
    assert [path.stem for path in papers.papers(["h", "ha"])] == ["horrace", "hansen"]
    assert [len(papers.papers(None, classics)) for classics in (False, True)] == [1, 3]
    with pytest.raises(InputError, match="could be mhe_iv or mhe_se"):
        papers.papers(["mhe"])
