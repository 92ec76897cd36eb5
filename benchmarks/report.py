"""The figures and the targets, as Markdown."""

from statistics import median

from benchmarks.load import Case

SERVERS = ("Roster", "floor", "PostGraphile")
MOST_MEMORY = 200


def show(cases: list[Case]) -> None:
    print("\n| Case | Server | Requests/s | Range | p50 ms | p99 ms | Memory MB |")
    print("|---|---|--:|--:|--:|--:|--:|")
    for case in cases:
        rates = [each["rate"] for each in case.rounds]
        digits = 0 if min(rates) >= 20 else 1
        print(
            f"| {case.title} | {case.server.name} | {case.median('rate'):,.{digits}f} "
            f"| {min(rates):,.{digits}f} to {max(rates):,.{digits}f} | {case.median('p50'):.1f} "
            f"| {case.median('p99'):.1f} | {case.rounds[-1]['memory']:.0f} |"
        )
    print("\n| Ratio | Target | Measured | |\n|---|---|--:|---|")
    for what, bound, value in _ratios({(c.title, c.server.name): c for c in cases}):
        word, limit = bound
        is_met = value <= limit if word == "at most" else value >= limit
        print(f"| {what} | {word} {limit} | {value:.2f} | {'met' if is_met else '**missed**'} |")
    for server in dict.fromkeys(case.server for case in cases if case.server.name == "Roster"):
        own = [case for case in cases if case.server is server]
        by_round = [max(c.rounds[n]["memory"] for c in own) for n in range(len(own[0].rounds))]
        verdict = "met" if max(by_round) <= MOST_MEMORY else "**missed**"
        data_set = "tenfold" if "," in own[0].title else "base"
        figures = ", ".join(f"{each:.0f}" for each in by_round)
        print(f"| MB by round, {data_set} | at most {MOST_MEMORY} | {figures} | {verdict} |")


def _ratios(cases: dict[tuple[str, str], Case]) -> list[tuple[str, tuple[str, float], float]]:
    def ratio(first: tuple[str, str], second: tuple[str, str]) -> float:
        """The median of the rounds' ratios, since each round has its own noise."""
        pairs = zip(cases[first].rounds, cases[second].rounds, strict=True)
        return median(a["rate"] / b["rate"] for a, b in pairs)

    found = []
    for title, name in cases:
        own, base = (title, "Roster"), (title.partition(", ")[0], "Roster")
        if name == "floor" and title != "100 checks":
            bound = ("at least", 0.5 if title == "one check" else 0.4)
            found.append((f"{title}: speed against the floor", bound, ratio(own, (title, name))))
        elif name == "PostGraphile":
            found.append(
                (f"{title}: speed against {name}", ("at least", 1), ratio(own, (title, name)))
            )
        elif name == "Roster" and title == "100 checks" and ("one check", name) in cases:
            found.append(
                (f"{title}: time against one", ("at most", 5), ratio(("one check", name), own))
            )
        elif name == "Roster" and base != own and base in cases:
            found.append((f"{title}: time against the base", ("at most", 1.5), ratio(base, own)))
    return found
