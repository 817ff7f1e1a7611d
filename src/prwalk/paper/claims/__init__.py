"""The paper's claims, each transcribed as printed and judged against exact results.

Formulas keep the paper's symbols and its order of terms, so that they can be proofread against it.
"""
