"""Greek letters, by Mathematica's names for them."""

_NAMES = (
    "Alpha Beta Gamma Delta CurlyEpsilon Zeta Eta Theta Iota Kappa Lambda Mu Nu Xi Omicron Pi Rho"
    " FinalSigma Sigma Tau Upsilon CurlyPhi Chi Psi Omega"
)

GREEK_NAMES = (
    {chr(0x3B1 + offset): name for offset, name in enumerate(_NAMES.split())}
    | {
        chr(0x391 + offset): "Capital" + name.removeprefix("Curly")
        for offset, name in enumerate(_NAMES.split())
        if name != "FinalSigma"
    }
    | {"\u03f5": "Epsilon", "\u03d5": "Phi", "\u03d1": "CurlyTheta", "\u03f1": "CurlyRho"}
)


def with_named_letters(name: str) -> str:
    r"""Write Greek letters as Mathematica does in files: `\[Epsilon]`."""
    if name.isascii():
        return name
    return "".join(f"\\[{GREEK_NAMES[c]}]" if c in GREEK_NAMES else c for c in name)
