"""The figures that the README and the docs state, against the results that are published."""

import json
import re

import pytest

from gaitbench.gait.agreement import MEASURES
from gaitbench.gait.report.typical_errors import typical_error
from gaitbench.gait.sensor_events import EventSource
from gaitbench.leaderboard import frontier, matched, personal, ranking
from gaitbench.leaderboard.boards import collect
from gaitbench.leaderboard.columns import cells
from gaitbench.leaderboard.comparisons import named_contrasts
from gaitbench.leaderboard.entrants import mean_headline
from gaitbench.scoring.signal_kinds import SIGNAL_KINDS
from tests.support.doc_pages import unbroken_text_of
from tests.support.paths import ROOT

# The columns of the everyday table.
EVERYDAY_MODELS = ("tcn_daily", "esn_daily", "tcn_live", "esn_daily_live", "mobgap")
README_MODELS = {
    "esn_live": "ESN",
    "ed_fnn": "ED-FNN",
    "cnn_bigru_att": "CNN-BiGRU-Attention",
    "lstm": "LSTM",
    "mlp": "MLP",
    "tcn_causal": "TCN (ours)",
}

# The rows of the ready detectors' tables: the site, the dataset and the name of the condition.
READY_ROWS = [
    ("waist", "mobilised", "daily activities"),
    ("waist", "semiogram", "multiple_sclerosis"),
    ("waist", "semiogram", "equino_varus_foot"),
    ("waist", "tripod", "healthy"),
    ("shank", "tripod", "healthy"),
    ("shank", "bach2022", "walking"),
    ("shank", "bach2022", "running"),
    ("foot", "gaitmap", "healthy"),
    ("foot", "tripod", "healthy"),
]


def table_row(texts):
    return f"| {' | '.join(texts)} |"


@pytest.fixture(scope="module")
def everyday_rows():
    """The cells of each row of the everyday table, by how the row's title ends."""
    by_model = {}
    for path in ROOT.glob("results/everyday/*waist*/result.json"):
        result = json.loads(path.read_text())
        model = result["config"]["model"]
        if model.get("walking") != "regular":  # The table has mobgap with its default settings.
            by_model[model["name"]] = result
    results = [by_model[model] for model in EVERYDAY_MODELS]

    def conditions(dataset, name):
        """The condition's scores for each model."""
        found = []
        for result in results:
            by_name = {(row["dataset"], row["name"]): row for row in result["conditions"]}
            found.append(by_name[dataset, name])
        return found

    return {
        "with side": [f"{row['HS']['f1']:.3f}" for row in conditions("voisard2023", "healthy")],
        "at rest": [f"{row['false_per_hour']:.0f}" for row in conditions("hapt", "all rest")],
        "daily": [f"{row['HS']['f1_wide']:.3f}" for row in conditions("mobilised", "daily activities")],
        "slow": [f"{row['HS']['f1_wide']:.3f}" for row in conditions("semiogram", "multiple_sclerosis")],
        "to fit": [f"{result['cost']['fit_cpu_s']:.0f}" for result in results],
    }


@pytest.fixture(scope="module")
def matched_boards():
    boards, _ = collect(ROOT / "results/matched")
    return boards


@pytest.fixture(scope="module")
def matched_contrasts(matched_boards):
    """The published contrasts, by site and track."""
    return {
        (contrast.board.data["site"], contrast.board.track): contrast for contrast in named_contrasts(matched_boards)
    }


@pytest.fixture(scope="module")
def matched_curves(matched_boards):
    """The published curves' points, by what they are drawn against and then by model."""
    points = {matched.FIT_TIME: {}, matched.TRAINING_PEOPLE: {}}
    for board in matched_boards:
        for axis, by_model in matched.curves_of(board).items():
            points[axis].update(by_model)
    return points


@pytest.fixture(scope="module")
def frontier_contrasts():
    """The published contrasts at equal cost, by site and limit on instructions."""
    boards, _ = collect(ROOT / "results/frontier")
    found = frontier.contrasts_at_equal_cost(frontier.frontier_boards(boards))
    return {(contrast.board.data["site"], limit): contrast for limit, contrast in found}


def gap_with_interval(contrast):
    """How far the reservoir's score is below the network's, as the README puts it."""
    reservoir_score, network_score = contrast.scores
    low, high = contrast.interval
    return f"{network_score - reservoir_score:.3f} ({-high:.3f} to {-low:.3f})"


def model_rows(waist_board, shank_board):
    """The README's rows, which are those of the papers' five models and the TCN."""
    rows = ranking.rows(waist_board)
    differences = cells(waist_board, rows)["vs leader"]
    shank_areas = {row["model"]: row["f1_area"] for row in ranking.rows(shank_board)}
    return [
        table_row(
            [
                README_MODELS[row["model"]],
                f"{row['f1_area']:.3f}",
                difference.text,
                f"{row['macs_per_sample']:,}",
                f"{row['fit_cpu_s']:.0f}",
                f"{shank_areas[row['model']]:.3f}",
            ]
        )
        for row, difference in zip(rows, differences, strict=True)
        if row["model"] in README_MODELS
    ]


def test_the_everyday_table_is_the_published_one(everyday_rows):
    for row in everyday_rows.values():
        assert table_row(row) in unbroken_text_of("docs/everyday.md")


def test_every_score_in_the_readme_is_the_published_one(matched_contrasts, frontier_contrasts):
    contrast = matched_contrasts["waist", "live"]
    at_shank = matched_contrasts["shank", "live"]
    reservoir_score, network_score = contrast.scores
    low, high = contrast.interval
    assert contrast.verdict == at_shank.verdict == "unresolved"
    statements = [
        " ".join(model_rows(contrast.board, at_shank.board)),
        f"{gap_with_interval(at_shank)} behind",
        f"{network_score - reservoir_score:.3f} behind the TCN, with a 90 % interval of {-high:.3f} to {-low:.3f}",
    ]
    statements.append(f"{gap_with_interval(matched_contrasts['waist', 'speed'])} m/s below the TCN's")
    for site in ("waist", "shank"):
        statements.append(f"{gap_with_interval(frontier_contrasts[site, 2500])} at the {site}")
    statements.append(f"{gap_with_interval(frontier_contrasts['waist', 130_000])} at the waist")
    statements.append(frontier_contrasts["shank", 130_000].texts["difference"])
    unchecked = unbroken_text_of("README.md")
    for statement in statements:
        assert statement in unchecked
        unchecked = unchecked.replace(statement, "")
    # So that no score can be added to the README without a check here.
    assert re.findall(r"\b0\.\d+", unchecked) == []


def test_the_network_leads_all_five_contrasts_but_that_of_speed(matched_contrasts):
    assert len(matched_contrasts) == 6
    for contrast in matched_contrasts.values():
        reservoir_score, network_score = contrast.scores
        assert reservoir_score < network_score  # Speed's score is an error, so there this is a lead for the reservoir.


def test_no_matched_contrast_is_significant(matched_contrasts):
    verdicts = {key: contrast.verdict for key, contrast in matched_contrasts.items()}
    assert verdicts.pop(("shank", "force")) == "untested"
    assert set(verdicts.values()) == {"unresolved"}


def test_the_scores_of_force_are_the_published_ones(matched_contrasts):
    contrast = matched_contrasts["shank", "force"]
    reservoir_score, network_score = contrast.scores
    page = unbroken_text_of("docs/matched.md")
    assert f"`tcn` {network_score:.3f}, as a mean over people. The reservoir has {reservoir_score:.3f}." in page


def test_the_errors_of_the_speed_track_are_the_published_ones(matched_contrasts):
    contrast = matched_contrasts["waist", "speed"]
    reservoir_error, network_error = contrast.scores
    errors = {entrant.label: mean_headline(entrant, SIGNAL_KINDS["speed"]) for entrant in contrast.board.entrants}
    page = unbroken_text_of("docs/matched.md")
    assert f"{reservoir_error:.3f} m/s against {network_error:.3f}" in page
    assert f"Its error is {errors['tcn_pendulum']:.3f} m/s" in page


def test_the_scores_against_fit_time_are_the_published_ones(matched_curves):
    points = matched_curves[matched.FIT_TIME]
    page = unbroken_text_of("docs/matched.md")

    seconds, area = points["tcn"][0]
    assert f"a TCN that trains for {seconds:.0f} s has {area:.3f}" in page
    for name, model, index in [
        ("largest reservoir", "esn_bi", -1),
        ("MLP", "mlp", 0),
        ("usual reservoir", "esn_live", 1),
    ]:
        seconds, area = points[model][index]
        assert f"the {name} has {area:.3f} after {seconds:.0f} s" in page

    two_million, four_million, flat = (f"{area:.3f}" for _, area in points["tcn_causal"][-3:])
    assert f"{two_million} after 2 million samples, {four_million} after 4 million, and {flat} when" in page
    two_million, four_million, flat = (f"{area:.3f}" for _, area in points["tcn"][-3:])
    assert f"the three scores are {two_million}, {four_million} and {flat}" in page

    gains = {}
    for model in ("esn_live", "esn_bi"):
        usual, largest = (area for _, area in points[model][-2:])
        gains[model] = f"{largest - usual:+.3f}"
    assert f"`esn_live` {gains['esn_live']}, and `esn_bi` only {gains['esn_bi']}" in page


def test_the_leads_with_one_training_person_are_the_published_ones(matched_curves):
    areas = {model: dict(points)[1] for model, points in matched_curves[matched.TRAINING_PEOPLE].items()}
    live_lead = areas["tcn_causal"] - areas["esn_live"]
    offline_lead = areas["tcn"] - areas["esn_bi"]
    assert f"by only {live_lead:.3f} live and {offline_lead:.3f} offline" in unbroken_text_of("docs/matched.md")


def test_the_contrasts_at_equal_cost_are_the_published_ones(frontier_contrasts):
    rows = []
    for (site, limit), contrast in frontier_contrasts.items():
        scores = [f"{score:.3f}" for score in contrast.scores]
        rows.append(table_row([site, f"{limit:,}", *scores, contrast.texts["difference"], contrast.verdict]))
    assert " ".join(rows) in unbroken_text_of("docs/frontier.md")


def test_the_typical_errors_in_the_docs_and_in_the_report_are_the_published_ones():
    sites = json.loads((ROOT / "results/measures.json").read_text())["sites"]
    for name, title in MEASURES.items():
        decimals = 3 if name.endswith(("_s", "_m", "_mps")) else 1
        texts = []
        for site, by_dataset in sites.items():
            scores = by_dataset["all"][name]
            texts.append(f"{scores['error']:.{decimals}f} ({scores['n_people']})")
            assert typical_error(EventSource(name=site, site=site, ready=True), name).size == scores["error"]
        assert table_row([title, *texts]) in unbroken_text_of("docs/measures.md")


def test_the_errors_of_length_and_speed_are_the_published_ones():
    lengths = json.loads((ROOT / "results/lengths.json").read_text())
    page = unbroken_text_of("docs/measures.md")
    for kind, by_method in lengths["waist"].items():
        errors = [f"{scores['error']:.3f}" for scores in by_method.values()]
        assert table_row([kind, str(by_method["ours"]["n_people"]), *errors]) in page
    for scores in lengths["foot_strides"].values():
        assert f"| {100 * scores['error_m']:.1f} cm |" in page
    for site, errors in lengths["belt"].items():
        assert f"{site} recordings | {100 * max(map(abs, errors.values())):.1f} % |" in page


def test_the_contrasts_of_learning_one_wearer_are_the_published_ones():
    boards, _ = collect(ROOT / "results/personal")
    by_title = {}
    for panel, contrast in personal.named_contrasts(personal.panels(boards)):
        by_title.setdefault(panel.title, []).append(contrast.texts["difference"])
    assert len(by_title) == 4
    for differences in by_title.values():
        assert table_row(differences) in unbroken_text_of("docs/personal.md")


def ready_cells(by_channels, condition_name):
    """A ready detector's two cells for one condition: on all channels, and with no gyroscope."""
    texts = []
    for channels in ("all_channels", "accelerometer"):
        if channels not in by_channels:
            texts.append("–")
            continue
        (row,) = (row for row in by_channels[channels]["conditions"] if row["name"] == condition_name)
        texts.append(f"{row['HS']['f1']:.2f} / {row['HS']['f1_wide']:.2f} / {row['TO']['f1']:.2f}")
    return texts


@pytest.mark.parametrize(("site", "dataset", "condition_name"), READY_ROWS)
def test_the_ready_detectors_tables_are_the_published_ones(site, dataset, condition_name):
    scores = json.loads((ROOT / "results/ready.json").read_text())
    offline, live, large = (
        ready_cells(scores[name][dataset], condition_name) for name in (site, f"{site}-live", f"{site}-live-large")
    )
    page = unbroken_text_of("docs/ready.md")
    assert table_row([*offline, *live]) in page
    assert table_row(large) in page
