import pytest

from footvote import UsageError
from footvote.core.read_options import ReadOptions
from footvote.core.settings import Settings
from tests.support import cli


@pytest.mark.parametrize("options", [Settings, ReadOptions])
def test_the_word_none_takes_any_option_back_to_its_default(options):
    clearable = [n for n, o in options.declared().items() if "none" not in o.values.choices]
    assert options().updated(dict.fromkeys(clearable, "none")) == options()


@pytest.mark.parametrize("flag", ["--decimal", "--unit", "--date-order", "--by", "--covariate"])
def test_rank_takes_the_none_that_it_offers(inbox, flag):
    assert cli("rank", inbox, "--intervals", "none", flag, "none").code == 0


def test_settings_survive_being_stored():
    settings = Settings(
        since=2018, by="region", estimator="pooled", covariates=["tuition"], design_effect="2.5"
    )
    assert (settings.by, settings.design_effect) == (("region",), 2.5)
    assert Settings().updated(settings.plain()) == settings


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"design_effect": 0.5}, "auto or a number from 1"),
        ({"design_effect": True}, "auto or a number from 1"),
        ({"covariates": ["tuition"]}, "needs --estimator pooled"),
        ({"by": [" "]}, "none of them blank"),
        ({"min_observations": "-1"}, "must be from 0"),
    ],
)
def test_a_wrong_value_is_refused_with_the_right_ones(given, cause):
    with pytest.raises(UsageError, match=cause):
        Settings(**given)
