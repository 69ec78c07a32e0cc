"""Tables 1, 2 and 5 of Fajardo, Ornelas and Farias (2006), recomputed beside the printed figures.

python -m benchmarks.papers.fajardo
"""

from benchmarks.jobs import result_of
from cli.local import local_store

NEW, CD, KOLMOGOROV = "fajardo_ornelas_farias", "crnkovic_drachman", "kolmogorov"
SIGNIFICANCES = [0.01, 0.05, 0.1, 0.2]

# By test and n: Table 1 (NIG) and Table 2 (normal), at each significance.
CRITICAL = {
    (NEW, 50): ([1.7421, 0.8954, 0.7272, 0.5768], [1.4429, 0.7592, 0.5980, 0.4817]),
    (NEW, 100): ([1.3328, 0.6835, 0.5458, 0.4386], [1.2147, 0.5990, 0.4576, 0.3684]),
    (NEW, 250): ([0.9237, 0.4465, 0.3569, 0.2933], [0.9879, 0.4380, 0.3318, 0.2617]),
    (CD, 50): ([0.2475, 0.2073, 0.1893, 0.1691], [0.1882, 0.1658, 0.1532, 0.1396]),
    (CD, 100): ([0.1808, 0.1534, 0.1400, 0.1258], [0.1414, 0.1223, 0.1142, 0.1043]),
    (CD, 250): ([0.1124, 0.0984, 0.0906, 0.0825], [0.0910, 0.0813, 0.0756, 0.0694]),
}
TRUTHS = {
    "Scaled t": {"family": "student_t", "df": 5, "mean": 0, "sd": 1},
    "Symmetric NIG": {"family": "nig", "alpha": 1, "beta": 0, "delta": 1, "mu": 0},
    "Skewed NIG": {"family": "nig", "alpha": 1.031, "beta": -0.25, "delta": 0.941, "mu": 0.235},
}
# Table 5, panel A: type II error in percent, by truth and n, for the three distances.
TYPE_II = {
    "Scaled t": {125: (42.07, 81.97, 100), 250: (20.67, 55.15, 100), 500: (5.28, 5.80, 99.99), 1000: (0.26, 0, 46.87)},
    "Symmetric NIG": {125: (38.15, 74.52, 100), 250: (16.46, 25.49, 100), 500: (3.69, 0.02, 98.89), 1000: (0.06, 0, 0)},
    "Skewed NIG": {125: (20.59, 44.86, 100), 250: (5.60, 1.39, 98.97), 500: (0.70, 0, 0), 1000: (0, 0, 0)},
}


def line(*cells):
    print(f"| {' | '.join(map(str, cells))} |")


def joined(values, digits):
    return " / ".join(f"{value:.{digits}f}" for value in values)


def critical_values(store):
    line("Distance", "n", "Table 1 (NIG)", "Table 2 (normal)", "Ours, `right`", "Ours, `supremum`")
    line(*["---"] * 6)
    for (test, n), printed in CRITICAL.items():
        body = {"tests": [test], "n": n, "significance_levels": SIGNIFICANCES, "replications": 1_000_000}
        ours = [result_of(store, "critical-values", **body, ecdf=ecdf) for ecdf in ("right", "supremum")]
        rows = [*printed, *([row["value"] for row in found["critical_values"]] for found in ours)]
        line(f"`{test}`", n, *(joined(row, 3) for row in rows))


def type_ii_errors(store):
    line("Truth", "n", "Table 5", "Ours, stratified, `right`", "Ours, stratified", "Ours, independent")
    line(*["---"] * 6)
    designs = ({"sampling": "stratified", "ecdf": "right"}, {"sampling": "stratified"}, {})
    for name, truth in TRUTHS.items():
        body = {
            "tests": [NEW, CD, KOLMOGOROV],
            "truth": truth,
            "sample_sizes": [*TYPE_II[name]],
            "replications": 25_000,
        }
        ours = [result_of(store, "power", **body, **design)["power"] for design in designs]
        for n, printed in TYPE_II[name].items():
            errors = ([100 - 100 * row["power"] for row in rows if row["n"] == n] for rows in ours)
            line(name, n, *(joined(row, 1) for row in (printed, *errors)))


def main():
    with local_store() as store:
        critical_values(store)
        print()
        type_ii_errors(store)


if __name__ == "__main__":
    main()
