"""The reasons for caution that a ranked row can carry."""

FLAGS = {
    "thin": "too few observations to trust the score or its interval",
    "unbeaten": "no loss to the main group, so the score rests on an assumed half loss",
}
