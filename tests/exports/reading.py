"""Model files read back by their formats' rules, with none of the code that wrote them."""

import csv
import io
import re
from xml.etree import ElementTree

import numpy as np
from scipy.stats import lognorm

NRML = {"": "http://openquake.org/xmlns/nrml/0.5"}


def nrml_functions(content):
    """{method: the function's element}"""
    functions = ElementTree.fromstring(content).findall("*/fragilityFunction", NRML)
    return {function.get("id").rpartition("_")[2]: function for function in functions}


def nrml_table(function):
    levels = np.array(function.find("imls", NRML).text.split(), float)
    return levels, np.array([poes.text.split() for poes in function.findall("poes", NRML)], float)


def nrml_probability(function, im):
    """(limit state, IM)"""
    imls, im = function.find("imls", NRML), np.asarray(im)
    damaging = im > float(imls.get("noDamageLimit"))
    if function.get("format") == "discrete":
        levels, table = nrml_table(function)
        return damaging * np.array([np.interp(im, levels, row) for row in table])
    im, rows = im.clip(float(imls.get("minIML")), float(imls.get("maxIML"))), []
    for params in function.findall("params", NRML):
        mean, deviation = float(params.get("mean")), float(params.get("stddev"))
        spread = 1 + (deviation / mean) ** 2
        rows.append(lognorm.cdf(im, np.sqrt(np.log(spread)), scale=mean / np.sqrt(spread)))
    return damaging * np.array(rows)


def assert_valid_nrml(content):
    model = ElementTree.fromstring(content).find("fragilityModel", NRML)
    states = model.find("limitStates", NRML).text.split()
    assert len(set(states)) == len(states)
    assert all(re.fullmatch(r"[\w:-]{1,75}", name, re.ASCII) for name in (model.get("id"), *states))
    for function in nrml_functions(content).values():
        assert re.fullmatch(r"[^#'\"\s]+", function.get("id"))
        assert [child.get("ls") for child in function[1:]] == states
        if function.get("format") == "discrete":
            levels, table = nrml_table(function)
            assert (np.diff(levels, prepend=0) > 0).all()
            assert ((table >= 0) & (table <= 1)).all()
            assert (np.diff(table, axis=1) >= 0).all()
            assert (np.diff(table, axis=0) <= 0).all()


def pelicun_rows(content):
    """{method: row}"""
    rows = csv.DictReader(io.StringIO(content.decode("ascii")))
    return {row["ID"].rpartition("_")[2]: row for row in rows}


def assert_valid_pelicun(content):
    for row in pelicun_rows(content).values():
        assert re.fullmatch(r"[A-Za-z][\w.]*", row["ID"])
        assert (row["Incomplete"], row["Demand-Directional"]) == ("0", "1")
        size = {"g": 9.80665, "cmps": 0.01}[row["Demand-Unit"]]
        for text in (value for key, value in row.items() if "Theta_0" in key and "|" in value):
            levels, probability = (np.array(part.split(","), float) for part in text.split("|"))
            assert (probability[0], probability[-1]) == (0, 1)
            for values in (levels * size, probability):  # as pelicun keeps them
                assert np.diff([float(f"{value:g}") for value in values]).min() > 1e-8
