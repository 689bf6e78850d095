"""The peers, their settings, and the problems that each can take."""

from dataclasses import dataclass
from importlib import metadata


@dataclass(frozen=True)
class Shape:
    scenarios: int
    quadratic: bool
    diagonal: bool


@dataclass(frozen=True)
class Peer:
    name: str
    solver: str  # its module in solvers/
    variant: str = ""
    interior: bool = True
    hessian: str = "any"  # or "diagonal", or "none"
    scaled: bool = False  # the objective is multiplied by the scenario count, which undoes tiny probabilities
    distributed: bool = False  # a rank a core, and the scenarios as blocks

    def takes(self, shape: Shape) -> bool:
        if (self.scaled or self.distributed) and shape.scenarios < 2:
            return False
        return not shape.quadratic or self.hessian == "any" or (self.hessian == "diagonal" and shape.diagonal)


PEERS = [
    Peer("piqp", "piqp", "sparse_ldlt"),
    Peer("piqp-condensed", "piqp", "sparse_ldlt_ineq_cond"),
    Peer("piqp-scaled", "piqp", "sparse_ldlt", scaled=True),
    Peer("hipo-augmented", "highs", "augmented"),
    Peer("hipo-normal", "highs", "normaleq", hessian="none"),
    Peer("hipo-scaled", "highs", "choose", scaled=True),
    Peer("ipx", "highs", "ipx", hessian="none"),
    Peer("clarabel-qdldl", "clarabel", "qdldl"),
    Peer("clarabel-faer", "clarabel", "faer"),
    Peer("pips", "pips", hessian="none", distributed=True),
    Peer("simplex", "highs", "simplex", interior=False, hessian="none"),
    Peer("pdlp", "pdlp", interior=False, hessian="diagonal"),
]
# Before a set has had a winner, these go first. The sooner the best peer runs, the sooner the others are stopped.
FAVOURITES = {"large": ["hipo-normal", "ipx", "hipo-augmented"], "two_stage": ["piqp", "piqp-scaled", "hipo-augmented"]}
BY_NAME = {peer.name: peer for peer in PEERS}
PACKAGES = ["highspy", "highspy-extras", "piqp", "clarabel", "ortools", "pipsipmpp"]


def versions() -> dict[str, str]:
    """Return the versions of the installed peers. Only PIPS-IPM++, which few platforms have, may be absent."""
    found = {}
    for package in PACKAGES:
        try:
            found[package] = metadata.version(package)
        except metadata.PackageNotFoundError:
            if package != "pipsipmpp":
                raise ValueError(f"{package} is missing: pip install -r bench/peers/requirements.txt") from None
    if found["highspy"] != found["highspy-extras"]:
        raise ValueError("HiPO needs highspy and highspy-extras at the same version")
    return found


def select(names: str | None) -> list[Peer]:
    available = [peer.name for peer in PEERS if peer.solver != "pips" or "pipsipmpp" in versions()]
    chosen = names.split(",") if names else available
    if names in ("interior", "none"):
        chosen = [name for name in available if names == "interior" and BY_NAME[name].interior]
    if unknown := set(chosen) - set(available):
        raise ValueError(f"no peer is named {', '.join(unknown)}: choose from {', '.join(available)}")
    return [BY_NAME[name] for name in dict.fromkeys(chosen)]
