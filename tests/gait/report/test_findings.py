"""What the report shows of each measure, and what it leaves out."""

from dataclasses import replace

import pytest

from gaitbench.gait.report import findings as findings_module
from gaitbench.gait.report import typical_errors
from gaitbench.gait.report.findings import findings_of
from gaitbench.gait.report.typical_errors import TypicalError, typical_error
from gaitbench.gait.sensor_events import EventSource
from tests.support.stepping import analysed, sensor, steps

# Its step asymmetry is +20 %, and its double support 0.3 s.
WALK = analysed(sensor(steps(1, [1] * 20)))


@pytest.fixture
def with_errors(monkeypatch):
    def found(**errors):
        known = {name: TypicalError(size, share, n_people=9) for name, (size, share) in errors.items()}
        monkeypatch.setattr(findings_module, "typical_error", lambda source, name, pace: known.get(name))
        return findings_of(WALK)

    return found


def test_a_value_is_rounded_to_its_error(with_errors):
    asymmetry = with_errors(step_asymmetry_pct=(5.2, 1)).spreads["step_asymmetry_pct"]
    assert asymmetry.value == "+20"
    assert asymmetry.error == "± 5"


@pytest.mark.parametrize(("size", "reading"), [(5, "left takes longer"), (9, "too small to tell")])
def test_an_asymmetry_is_read_against_its_error(with_errors, size, reading):
    assert reading in with_errors(step_asymmetry_pct=(size, 1)).spreads["step_asymmetry_pct"].reading


def test_a_few_strides_give_no_variability_or_asymmetry():
    findings = findings_of(analysed(sensor(steps(1, [1] * 4))))
    assert findings.spreads == {}
    assert "too few strides" in findings.blank_because


def test_a_users_own_detector_is_not_lent_the_ready_ones_errors():
    ready = EventSource(name="waist", site="waist", ready=True)
    assert typical_error(ready, "speed_mps", "brisk")
    assert typical_error(replace(ready, ready=False), "cadence_spm", "brisk") is None
    assert typical_error(replace(ready, ready_speed=False), "speed_mps", "brisk") is None


@pytest.mark.parametrize(
    ("stride_s", "pace", "error"), [(1, "brisk", "± 0.01"), (1.6, "any", "± 0.03"), (2.2, "very slow", "± 0.08")]
)
def test_the_typical_error_suits_the_pace_if_enough_people_had_it(monkeypatch, stride_s, pace, error):
    sizes = {"any": (0.03, 20), "brisk": (0.01, 15), "slow": (0.05, 2), "very slow": (0.08, 3)}
    table = {name: {"stride_mean_s": {"size": size, "share": 0, "n_people": n}} for name, (size, n) in sizes.items()}
    monkeypatch.setattr(typical_errors, "_by_site", lambda: {"waist": table})
    walk = analysed(sensor(steps(1, [stride_s] * 20)))
    findings = findings_of(replace(walk, source=replace(walk.source, ready=True)))
    assert findings.means["stride_mean_s"].error == error
    assert [error.pace for error in findings.errors] == [pace]
