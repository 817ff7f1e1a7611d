"""The article and the report, from real specs and tables, and stand-ins for the figures."""

import io
import json
import re
import shutil

import pytest
import typst
import yaml
from helpers import ROOT, UNIT, claims_table, walk
from pypdf import PdfReader

from prwalk.files import write_text
from prwalk.paper.assumptions import turn_words
from prwalk.paper.claims.errata import ERRATA
from prwalk.paper.formulas import typst_math
from prwalk.paper.settings import Figures
from prwalk.pipeline.config.load import load
from prwalk.pipeline.config.plan import make_plan
from prwalk.pipeline.jobs import article, compare, report, tabulate
from prwalk.tables import read_csv, write_csv

pytestmark = pytest.mark.slow

MARKUP = '#panic("boom") *bold* _it_ $a^2$ <tag> @ref \\ ] // end'


@pytest.fixture(scope="module")
def claims():
    return claims_table()


def make_results(folder, claims, config):
    """Results without walkers. Every figure gets the points of Fig. 7, which are quick to make."""
    (folder / "mine.yaml").write_text(yaml.safe_dump(config | {"walkers": 0}), encoding="utf-8")
    loaded = load([ROOT / "config" / "paper.yaml", folder / "mine.yaml"])
    work = folder / "results" / "work"
    for name, spec in make_plan(loaded).specs.items():
        write_text(work / name, json.dumps(spec, default=str))
    spec, exact, points = (work / "figures/fig07" / f for f in ("spec.json", "e.csv", "points.csv"))
    compare.main(spec, exact, points)
    made = folder / "results" / "tables"
    tabulate.main(
        made / "walks.csv", made / "diffusion.csv", points, *work.glob("figures/*/spec.json")
    )
    write_csv(claims, made / "claims.csv")
    (folder / "results" / "figures").mkdir()
    picture = typst.compile(
        b"#set page(width: 14cm, height: 7cm)\nvector", ignore_system_fonts=True
    )
    for name in Figures.model_fields:
        for kind in ("pdf", "png", "csv"):
            (folder / "results" / "figures" / f"{name}.{kind}").write_bytes(picture)
        if name != "fig07":
            shutil.copy(points, work / "figures" / name)
    return folder / "results"


def typeset(results):
    article.main(results / "work" / "report.json", results / "paper.pdf")
    return (results / "paper.pdf").read_bytes()


def squeezed(text):
    """Without what the breaking of lines adds or takes."""
    return re.sub(r"[\s\xad]", "", text)


def words(pdf):
    return squeezed("".join(page.extract_text() for page in PdfReader(io.BytesIO(pdf)).pages))


def says(text, *phrases):
    assert [phrase for phrase in phrases if squeezed(phrase) not in text] == []


def page(results):
    report.main(results / "work/report.json", results / "report.html", results / "agreement.csv")
    return (results / "report.html").read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def plain(tmp_path_factory, claims):
    results = make_results(tmp_path_factory.mktemp("plain"), claims, {})
    pdf = typeset(results)
    return results, pdf, words(pdf)


def test_equal_results_give_equal_bytes_wherever_they_lie(plain, tmp_path):
    results, pdf, _ = plain
    assert typeset(shutil.copytree(results, tmp_path / "other place")) == pdf
    assert not {"/CreationDate", "/ModDate", "/Author"} & set(PdfReader(io.BytesIO(pdf)).metadata)


def test_it_has_every_figure_claim_and_correction(plain, claims):
    _, _, text = plain
    assert text.count("vector") == len(Figures.model_fields)
    says(
        text, *claims.id, "Every curve levels off", "43.375", "Cheung", "This is not their article"
    )
    says(text, *(erratum.title for erratum in ERRATA.values()))


def test_what_was_assumed_stands_in_words(plain):
    says(
        plain[2],
        "Fig. 11 p, the step law and the shape of the turn law simulations at n = 1 to 1,000",
        "Fig. 8 everything",
        "R2 constant ±90°",
        "constant wedge, R = −0.9",
    )
    assert "turn.law" not in plain[2]


def test_without_walkers_it_claims_no_agreement(plain):
    says(plain[2], "This run simulated nothing", "No simulation of this run adds evidence")
    assert squeezed("agree with their exact values") not in plain[2]


def test_it_needs_no_package_and_no_font_of_the_machine(plain):
    for template in (ROOT / "src/prwalk/paper/templates").glob("*.typ"):
        assert not re.search(r'(import|include) "@', template.read_text(encoding="utf-8"))
    fonts = set(re.findall(rb"/BaseFont ?/\w+\+([A-Za-z]+)", plain[1]))
    assert fonts == {b"LibertinusSerif", b"NewCMMath", b"DejaVuSansMono"}


def test_a_changed_config_changes_it_and_users_text_stays_text(plain, claims, tmp_path):
    walks = {"R2": {"p": 0.5}, MARKUP[:30]: {"p": 1, "step": UNIT, "turn": {"law": "isotropic"}}}
    config = {"seed": 4242, "figures": {"fig07": {"walks": walks, "caption": MARKUP}}}
    text = words(typeset(make_results(tmp_path, claims, config)))
    # Halving 1 - A_1 turns D = 43.375 into 2 * 43.375 + 1.
    says(text, "87.75", "seed 4242", "This run changes the figure", MARKUP, f"{MARKUP[:30]} – ∞")
    assert "87.75" not in plain[2]


def test_a_run_that_fails_says_so_first_and_last(plain, claims, tmp_path):
    results = shutil.copytree(plain[0], tmp_path / "results")
    path = results / "work" / "figures" / "fig07" / "points.csv"
    points = read_csv(path).assign(simulated=1.0, stderr=0.1, p_value=0.5, catches=0.0123)
    points["verdict"] = ["disagrees", "inconclusive"] + ["agrees"] * (len(points) - 2)
    write_csv(points, path)
    broken = claims.assign(verdict=claims.verdict.mask(claims.id == "eq14", "not reproduced"))
    write_csv(broken, results / "tables" / "claims.csv")
    text = words(typeset(results))
    says(text, "1 disagrees and 1 is inconclusive", "fails its own checks", "fig07, curve 'R1', r2")
    says(text, "Claim eq14 is not reproduced", "3 wrong formulas", "does not replicate", "1.2%")
    assert squeezed(ERRATA["eq14"].title) not in text
    says(squeezed(page(results)), "fig07, curve", "</code>): as printed", "1.2% at the sharpest")


def test_the_report_shares_its_sources_and_links_to_them(plain, tmp_path):
    results = shutil.copytree(plain[0], tmp_path / "results")
    html = page(results)
    says(squeezed(html), *(erratum.mend for erratum in ERRATA.values()), "Cheung")
    assert 'href="paper.pdf"' in html
    assert 'href="https://arxiv.org/abs/1507.07378"' in html
    assert re.findall(r"Drawn by src/prwalk/paper/figures/(\w+).py", html) == list(
        Figures.model_fields
    )
    (results / "paper.pdf").unlink()  # As in a workflow that has no rule for it.
    assert "paper.pdf" not in page(results)


@pytest.mark.parametrize(
    ("turn", "expected"),
    [
        ({"law": "von_mises", "kappa": 4}, "von Mises, κ = 4"),
        ({"law": "wrapped_normal", "sigma": 1, "centre": 2}, "wrapped normal, σ = 1, ϕ₀ = 2"),
        ({"law": "discrete", "angles": [0, "pi"]}, "0° or 180°"),
        ({"law": "discrete", "angles": [0, 1], "weights": [1, 2]}, "table of 2 rows"),
    ],
)
def test_a_turn_law_in_words(turn, expected):
    assert turn_words(walk(turn=turn).turn) == expected


def test_formulas_keep_their_shape_and_unknown_ones_are_refused():
    assert typst_math(r"\frac{a_1^n}{2/b}") == r"frac(attach(a, b: 1, t: n), 2 \/ b)"
    with pytest.raises(ValueError, match="mroot"):
        typst_math(r"\sqrt[3]{x}")
