"""Small live detectors, which between them use every exported model, decoder and step of the features."""

from tests.support.fits import trained
from tests.support.small_models import small

CAUSAL_FILTER = "features.zero_phase=false"
ODD_TCN = "model.net.channels=25", "model.net.kernel=3", "model.net.layers=4"
# The overrides of each, by a name for the tests.
IN_C = {
    "esn": small("esn"),
    "esn_live": small("esn_live"),
    "esn at 128 Hz": (*small("esn"), "data.rate_hz=128", "training.delay_s=0.03"),
    "esn stance": (*small("esn_live"), "target=stance", "features.band_hz=[0.5,6]", "data.site=waist"),
    "esn sawtooth": (*small("esn_live"), "target=percent", "target.coding=sawtooth"),
    "ed_fnn": (*small("ed_fnn"), "data.rate_hz=197"),
    "ed_fnn log-odds": (*small("ed_fnn"), "target=bump", "target.events=[HS,TO]", "model.cross_entropy=true"),
    "tcn_live": small("tcn_live"),
    "tcn_live at the waist": (*small("tcn_live"), *ODD_TCN, "data.site=waist", "data.rate_hz=128"),
    "esn_daily_live": small("esn_daily_live"),
    "esn steps at the waist": (*small("esn_live"), "target=steps_live", "target.confirm_s=null", "data.site=waist"),
    "esn_ring": small("esn_ring"),
    "esn_delays": small("esn_delays"),
    "esn_delays, not a ring": (*small("esn_delays"), "model.ring=false", "data.site=waist"),
    "esn_logistic": small("esn_logistic"),
    "ngrc": (*small("ngrc"), "data.site=waist"),
    "ngrc, logistic": (*small("ngrc"), "model.cross_entropy=true"),
    "esn with products, logistic": (*small("esn_delays"), "model.means_s=[0.02,0.1,0.5]", "model.cross_entropy=true"),
    "ridge_live": small("ridge_live"),
    "lstm_stateful": small("lstm_stateful"),
    "stateful gru": (*small("lstm_stateful"), "model.net.cell=gru", "model.net.hidden=27"),
    "mlp": (*small("mlp"), CAUSAL_FILTER),
    "mlp forecasting": (*small("mlp"), CAUSAL_FILTER, "model.horizon=3", "model.every_step=true"),
}
NOT_IN_C = {
    "ridge": small("ridge"),
    "cnn_bigru_att": (*small("cnn_bigru_att"), CAUSAL_FILTER),
    "tcn": small("tcn"),
}
LIVE = IN_C | NOT_IN_C
# The overrides of offline detectors, and words from the name of the step that needs the future.
OFFLINE = [
    (small("esn_bi"), "mean"),
    (small("esn_daily"), "backward pass"),
    (small("tcn_daily"), "walking bouts"),
    (small("mlp"), "zero-phase filter"),
    ((*small("esn"), "target=force"), "decoder"),
]


def live(name):
    """Return the fitted detector that `LIVE` calls `name`, and the fold that it came from."""
    return trained(*LIVE[name])


def samples_for(detector, recording):
    """Return the recording's (samples, channels), in the order in which the detector takes them."""
    return recording.signals[:, [recording.channels.index(name) for name in detector.channels]]
