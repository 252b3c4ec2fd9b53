import pytest
import yaml

from tests.support import COUNTS, cli, refresh, wins, write


def test_a_new_project_refreshes_from_its_inbox_and_init_can_be_repeated(inbox, tmp_path):
    assert cli("init", tmp_path).code == 0
    deployments = yaml.safe_load((tmp_path / "prefect.yaml").read_text())["deployments"]
    assert {d["parameters"]["warehouse"] for d in deployments} == {str(tmp_path / "warehouse")}
    refresh(tmp_path / "warehouse")
    assert wins(tmp_path / "warehouse") == 60
    config = (tmp_path / "warehouse" / "footvote.toml").read_text()
    assert cli("init", tmp_path).code == 0
    assert (tmp_path / "warehouse" / "footvote.toml").read_text() == config


@pytest.mark.parametrize("name", ["prefect.yaml", "inbox"])
def test_init_overwrites_nothing(tmp_path, name):
    mine = write(tmp_path / name, COUNTS)
    assert cli("init", tmp_path).code == 2
    assert (list(tmp_path.iterdir()), mine.read_text()) == ([mine], COUNTS)


def test_prefect_accepts_the_automation(tmp_path):
    cli("init", tmp_path)
    from prefect.events.schemas.automations import AutomationCore

    given = yaml.safe_load((tmp_path / "automations.yaml").read_text())
    assert AutomationCore.model_validate(given).actions[0].state == "CRASHED"
