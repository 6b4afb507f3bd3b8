"""Fits the late-shipment model with scikit-learn, and prints its coefficients, scores holdout metrics and rolling figures."""

import json
import math
import sys

import numpy
import pandas
from sklearn import metrics
from sklearn.compose import make_column_transformer
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import TimeSeriesSplit
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder, StandardScaler

NUMERIC = ["days_to_ship", "days_promised", "carrier_otp_rate_90d", "base_transit_days"]
CATEGORICAL = ["region", "carrier", "ship_weekday"]

orders = pandas.DataFrame(json.load(sys.stdin))
orders[NUMERIC + ["late_flag"]] = orders[NUMERIC + ["late_flag"]].astype(float)
orders[CATEGORICAL] = orders[CATEGORICAL].fillna("")


def fitted(rows):
    known = [sorted(set(rows[column]) - {""}) for column in CATEGORICAL]
    encoder = make_column_transformer(
        (make_pipeline(SimpleImputer(), StandardScaler()), NUMERIC),
        (OneHotEncoder(categories=known, handle_unknown="ignore"), CATEGORICAL),
    )
    model = make_pipeline(encoder, LogisticRegression(C=1, tol=1e-10, max_iter=10_000)).fit(rows, rows.late_flag)
    return model, NUMERIC + [f"{column}={value}" for column, values in zip(CATEGORICAL, known) for value in values]


labelled = orders.dropna(subset="late_flag").sort_values(["order_date", "order_id"])
cut = len(labelled) - math.ceil(len(labelled) / 5)
truth = labelled.late_flag[cut:]
predicted = fitted(labelled[:cut])[0].predict_proba(labelled[cut:])[:, 1]
model, names = fitted(labelled)


def rolling(blocks):
    """Each block's AUC, and the precision and recall over all blocks at the threshold with the best F1."""
    labels, scores = (numpy.concatenate(parts) for parts in zip(*blocks))
    precision, recall, _ = metrics.precision_recall_curve(labels, scores)
    f1 = 2 * precision * recall / numpy.maximum(precision + recall, 1e-12)
    best = numpy.flatnonzero(f1 > f1.max() - 1e-12)[-1]
    return [*(metrics.roc_auc_score(*block) for block in blocks), precision[best], recall[best]]


splits = [(labelled.iloc[past], labelled.iloc[block]) for past, block in TimeSeriesSplit(4).split(labelled)]
result = {
    "model": rolling([(block.late_flag, fitted(past)[0].predict_proba(block)[:, 1]) for past, block in splits]),
    "baseline": rolling([(block.late_flag, block.days_to_ship - block.days_promised) for _, block in splits]),
    "intercept": model[-1].intercept_[0],
    "coefficients": dict(zip(names, model[-1].coef_[0])),
    "scores": list(model.predict_proba(orders)[:, 1]),
    "holdout_auc": metrics.roc_auc_score(truth, predicted),
    "holdout_log_loss": metrics.log_loss(truth, predicted),
    "holdout_brier_score": metrics.brier_score_loss(truth, predicted),
}
json.dump(result, sys.stdout)
