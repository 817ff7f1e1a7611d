"""The corrections, and what cannot be checked, as the table, report, article and docs show them.

Text is plain, and formulas are TeX. tests/paper/test_claims_examples.py checks each example.
"""

from typing import NamedTuple

FORMULA, WORDING = "wrong formula", "slip of wording"


class Erratum(NamedTuple):
    kind: str
    title: str
    mend: str
    printed: str
    corrected: str
    example: str
    remark: str = ""

    @property
    def note(self) -> str:
        """For the claims table."""
        return f"A {self.kind}. {self.mend}"


_EQ37 = (
    r"\begin{array}{l}\langle r^4\rangle = %s L^4 \Big[\cdots - 4\,\dfrac{A_1 A_2 [%s A_2 "
    r"(A_1 + A_2)(A_1 - A_1^{n-1}) + (A_2 - A_1)(A_2 - A_2^n)]}{(1 - A_1)(1 - A_2)(A_2 - A_1)^2} "
    r"\\ \qquad\qquad\qquad \cdots %s \dfrac{4 A_1 A_2^2 (A_1 + A_2)(A_2 - A_2^{n-1})}"
    r"{(1 - A_2)^2 (A_2 - A_1)^2}\Big]\end{array}"
)
_IN_SPACE = r"P(r) \simeq \frac{4}{\sqrt{\pi}}\,\frac{r^2}{(%s)^{3/2}}\,e^{-r^2/(\alpha D n)}"
_SPIKES = r"R_2(\phi) = \frac{1}{2} [\delta(\phi - \pi/2) + \delta(\phi %s \pi/2)]"

ERRATA = {
    "eq14": Erratum(
        FORMULA,
        "Eq. 14, the second moment from any start",
        mend="In both long numerators A₁ⁿA₂ should read A₁ⁿ(1 − A₂), likewise with A₋₁ and A₋₂.",
        printed=r"A_1^n A_2 + A_2^n (A_1 - 1) + A_2 - A_1",
        corrected=r"A_1^n (1 - A_2) + A_2^n (A_1 - 1) + A_2 - A_1",
        example="A walker aimed along +x turns by ±60° and takes one step. Then x = 1/2 for "
        "certain, so ⟨x²⟩ = 1/4. The printed form gives −1/12.",
        remark="Eq. B2, from which Eq. 14 is derived, is right. An isotropic start removes the "
        "faulty terms, so Eq. 16 and all that follows from it are unaffected.",
    ),
    "eq37": Erratum(
        FORMULA,
        "Eq. 37, the fourth moment of the distance",
        mend="Drop the factor 1/4, and write −(A₁ + A₂) for (A₁ + A₂) in both places.",
        printed=_EQ37 % (r"\dfrac{1}{4}", "", "+"),
        corrected=_EQ37 % ("", "-", "-"),
        example="After one step ⟨r⁴⟩ = 1, and with turns of ±60° the printed form gives 1/4. The "
        "signs first matter at n = 3: turns of ±90° with p = 1/4 give ⟨r⁴⟩ = 87/4, and the "
        "formula with only its prefactor mended gives 787/36.",
        remark="Shown are the second and the last of its fractions. Like Eq. 33 it needs "
        "symmetric turns, which the sentence before it omits.",
    ),
    "pr_3d": Erratum(
        FORMULA,
        "The distance distribution in 3D, below Eq. 39",
        mend="Write αDn for αDn/2, or the density is not normalised.",
        printed=_IN_SPACE % r"\alpha D n/2",
        corrected=_IN_SPACE % r"\alpha D n",
        example="For any αDn the printed form integrates to 2√2.",
        remark="D must be that of 3D, defined by ⟨r²⟩ = 6Dτ, which is 2/3 of Eq. 19. The paper "
        "defines D only in 2D. Like Eq. 39 it needs A₂ ≠ 1.",
    ),
    "fig06_r2": Erratum(
        FORMULA,
        "The left-or-right turn law of Fig. 6",
        mend="One of the two terms should be δ(ϕ + π/2).",
        printed=_SPIKES % "-",
        corrected=_SPIKES % "+",
        example="As printed, R(1) = i and the walker circles a square: after four steps "
        "⟨r²⟩ = 0. The corrected law has R(1) = 0 and gives 4.",
    ),
    "fig07_spiral_sense": Erratum(
        WORDING,
        "The sense of the spirals in Fig. 7",
        mend="In Eq. 1 a positive ϕ = θ − γ turns from +x towards +y, which is anticlockwise.",
        printed=r"-\pi/6 \le \phi \le \pi/3 \quad \text{gives clockwise spirals}",
        corrected=r"-\pi/6 \le \phi \le \pi/3 \quad \text{gives anticlockwise spirals}",
        example="A walker aimed along +x has ⟨y⟩ = (√3 − 1)/π > 0 after one step.",
        remark="The printed R(+1) ≃ 0.87 + 0.23i says the same. D does not depend on the sense.",
    ),
    "fig09_kappa4_r": Erratum(
        WORDING,
        "The fourth cumulant of the distance in Fig. 9",
        mend="What equals −(n² + n) is ⟨r⁴⟩ − 3⟨r²⟩². That is no cumulant, because ⟨r⟩ is not 0.",
        printed=r"\kappa_4 = -(n^2 + n)",
        corrected=r"\langle r^4\rangle - 3\langle r^2\rangle^2 = -(n^2 + n)",
        example="After one step r = 1 for certain, so its fourth cumulant is 0, not −2.",
        remark="Eq. 35 needs the odd moments to vanish. For r they do not, and Eq. 34 applies.",
    ),
    "lambda_relative_variance": Erratum(
        WORDING,
        "The relative variance, below Eq. 16",
        mend="The relative variance is λ − 1. The formulas use λ correctly.",
        printed=r"\text{relative variance} = \lambda",
        corrected=r"\text{relative variance} = \lambda - 1",
        example="Constant steps have no variance, and λ = 1.",
    ),
}

UNCHECKED = (
    "That Eq. 37 reduces at p = 0 to the expression of Cheung (2010), and that the two "
    "approximations of ⟨r⟩ are those of the authors cited: these works were not consulted.",
    "The paper's own images, legends and simulated data, which the text checked does not hold. So "
    "no curve here is laid over an original one.",
    "The crossover step as Fig. 4(a) draws it, for which the paper prints no formula.",
    "The version in Physical Review E, which may differ from the arXiv text.",
    "What the paper says of earlier work and of motors, cells and other real systems.",
    "Eqs. 1–4, 6, 7, 11, 12, 18, 25–28, 31 and 40, which define the model and its symbols, or "
    "restate those definitions. The checks rest on them.",
)
