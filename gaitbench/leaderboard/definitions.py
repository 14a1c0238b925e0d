"""What each column of a board means. Every format prints these beside its tables."""

DEFINITIONS = {
    "F1": "It is 1 if no event is missed and none is false. HS is the heel strike and TO the toe-off, and a detected "
    "event counts if it is within 65 ms of the reference. MAE is the mean timing error of those events, in ms.",
    "F1 area": "This is the mean F1 over tolerances of 10 to 100 ms, so it rewards exact timing. It is averaged over "
    "HS and TO and over seeds, and it sets the rank. In brackets is its 95 % bootstrap interval over people.",
    "vs leader": "This is a row's F1 area less the leader's, on the same people, with its 90 % interval. The intervals "
    "are not corrected for the number of rows, so one can exclude 0 in a row that is unresolved.",
    "standing": "'Equivalent' means that this interval lies within ±0.01. 'Behind' means significantly behind, by a "
    "paired permutation test over people, Holm-corrected, at 5 %. 'Unresolved' means that neither is shown, and not "
    "that the two are equal. 'Untested' means too few people for the test, and then the intervals tend to be too "
    "narrow.",
    "live": "This is how much signal after an event the detector needs before it can report it. An offline detector "
    "needs the whole recording.",
    "trained": "This is the number of weights that were fitted. A reservoir has many more that are random and fixed.",
    "fit s": "This is the CPU seconds that one fold takes to fit, without compiling. A * marks training that ran to "
    "the end of its budget. A † after a model marks a readout that was finally refitted on the validation people too, "
    "and so learned from more people than the rest.",
    "MACs/s": "This is the model's multiply-adds for a second of signal, in millions, without filters or decoder. "
    "Arshad's LSTMs and GRUs rerun their whole window for every sample, and 'stateful' is what one recurrent step a "
    "sample would cost.",
    "false/h": "This is the number of heel strikes that are found in an hour of rest.",
    "force": "Zone MAE is the error of vertical force at 10-18 % and at 44-52 % of the gait cycle. R² (z) is on force "
    "that was z-scored in each recording, and is not comparable with R² in body weights.",
    "speed MAE": "This is the error of a bout's speed in m/s. A table of it is ranked and compared by each person's "
    "mean of that.",
}
LEGEND = tuple(f"{term}: {meaning}" for term, meaning in DEFINITIONS.items())
