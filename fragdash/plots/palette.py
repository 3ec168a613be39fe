"""One style per method, everywhere. The colours are Okabe and Ito's, for colour-blind readers."""

from fragdash.plots.chart import MUTED, Style

METHOD_STYLES = {  # lognormal fits are dashed, the others solid
    "mle": Style("#0072b2", "dashed", 2.2),
    "lr": Style("#d55e00", "dashed", 2.2),
    "bilinear": Style("#b5539c", "dashdot", 2.2),
    "bmcs": Style("#009e73", "solid", 1.8),
    "kde": Style("#1f2933", "solid", 2.4),
}
SHORT_NAMES = {
    "mle": "MLE",
    "lr": "Regression",
    "bilinear": "Bilinear",
    "bmcs": "bMCS",
    "kde": "KDE",
}
TRUTH = Style("#e69f00", "solid", 7, 0.55)
GUIDE = Style(MUTED, "dotted", 1.5)
RUNS = "#7d96ad"
COLLAPSES = "#a61e2d"
