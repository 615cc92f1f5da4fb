"""A figure beside its target."""


def judge(what: str, value: float, least: float = 0, most: float = float("inf")) -> bool:
    met = least <= value <= most
    target = f"at least {least:g}" if least else f"at most {most:g}"
    print(f"{what}: {value:.4g} ({target}){'' if met else ' MISSED'}", flush=True)
    return met
