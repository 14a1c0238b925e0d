"""Names for people to read, in place of a model's config name and its overrides."""

from typing import NamedTuple

# A model that is not listed here, such as a user's own, goes by the name of its config.
MODEL_NAMES = {
    "esn": "ESN, Chiasson-Poirier's",
    "esn_force": "ESN, Bach's",
    "esn_kernel": "ESN with kernel readouts",
    "esn_bi": "Two-way ESN",
    "esn_live": "Live ESN",
    "esn_ring": "Ring ESN",
    "esn_delays": "Ring ESN with delays",
    "esn_logistic": "Logistic ESN",
    "esn_bi_logistic": "Two-way logistic ESN",
    "ngrc": "Next-generation reservoir",
    "esn_daily": "Everyday ESN",
    "esn_daily_live": "Everyday live ESN",
    "ridge": "Two-way delay ridge",
    "ridge_live": "Live delay ridge",
    "tcn": "Two-way TCN",
    "tcn_causal": "Live TCN",
    "tcn_daily": "Everyday TCN",
    "tcn_live": "Everyday live TCN",
    "tcn_speed": "TCN for speed",
    "tcn_pendulum": "TCN with the pendulum rule",
    "tcn_folded": "Folded TCN",
    "tcn_small": "Small live TCN",
    "tcn_patient_speed": "TCN for patients' speed",
    "bigru_seq": "Stateful BiGRU",
    "lstm_stateful": "Stateful LSTM",
    "ed_fnn": "ED-FNN",
    "mlp": "MLP",
    "cnn": "CNN",
    "lstm": "LSTM",
    "gru": "GRU",
    "bilstm": "BiLSTM",
    "bigru": "BiGRU",
    "stacked_lstm": "Stacked LSTM",
    "stacked_gru": "Stacked GRU",
    "stacked_lstm_att": "Stacked LSTM-Attention",
    "stacked_gru_att": "Stacked GRU-Attention",
    "cnn_lstm": "CNN-LSTM",
    "cnn_gru": "CNN-GRU",
    "cnn_bilstm": "CNN-BiLSTM",
    "cnn_bigru": "CNN-BiGRU",
    "cnn_bilstm_att": "CNN-BiLSTM-Attention",
    "cnn_bigru_att": "CNN-BiGRU-Attention",
    "tkeo": "Teager-Kaiser rule",
    "shank_gyro": "Shank gyroscope rule",
    "wavelet": "Wavelet rule",
    "pendulum": "Pendulum rule",
    "mobgap": "mobgap, whole",
    "mobgap_bouts": "mobgap, first two stages",
    "mobgap_ionescu": "mobgap, Ionescu's rule",
    "mobgap_shin": "mobgap, Shin's rule",
    "mobgap_hklee": "mobgap, Lee's rule",
    "mobgap_speed": "mobgap's speed",
}
# The words for settings whose keys do not explain themselves. Any other goes by the last part of its key.
SETTING_NAMES = {
    "budget.max_samples": "training samples",
    "budget.max_steps": "training steps",
    "data.channels": "input channels",
    "features.band_hz": "filter in Hz",
    "model.net.branch": "units a branch",
    "model.net.hidden": "hidden units",
    "model.reach_s": "reach in seconds",
    "training.limit_people": "training people",
    "training.limit_s": "training seconds",
}
SPLIT_NAMES = {
    "split=holdout": "one set of test people",
    "split=kfold": "folds of people",
    "split=loso": "each person left out",
    "split=fixed": "the dataset's fixed test people",
    "split=within": "each recording cut in time",
    "split=trials": "trials left out",
    "split=transfer": "transfer",
}


class Name(NamedTuple):
    """An entrant's model, and whatever its run changed from that model's defaults, which may be nothing."""

    model: str
    changes: str


def name_of(label: str) -> Name:
    """Put an entrant's label into words."""
    config_name, *overrides = label.split()
    return Name(readable_model(config_name), ", ".join(readable_override(override) for override in overrides))


def readable_model(config_name: str) -> str:
    """Return the name of a model.

    >>> readable_model("ed_fnn"), readable_model("my_net")
    ('ED-FNN', 'my_net')
    """
    return MODEL_NAMES.get(config_name, config_name)


def readable_override(override: str) -> str:
    """Return an override as words. Anything else in a label, such as a folder's name, is returned as it is.

    >>> readable_override("model.net.hidden=32"), readable_override("+model.input_scale=0.5")
    ('hidden units 32', 'input scale 0.5')
    """
    key, equals, value = override.lstrip("+").partition("=")
    if not equals:
        return override
    last_part = key.rpartition(".")[2].replace("_", " ")
    return f"{SETTING_NAMES.get(key, last_part)} {value}"


def readable_heading(heading: str) -> str:
    """Put the split in a board's heading into words.

    >>> readable_heading("bliss, shank, split=kfold (matched)")
    'bliss, shank, folds of people (matched)'
    """
    for override, words in SPLIT_NAMES.items():
        heading = heading.replace(override, words)
    return heading
