"""Search time at the peer's line count on one thread, beside BFGP++ and PGP."""

from measure import absolute, arguments, benchmarks, finish, header, measure, row, warm_up

LIMIT = 60
# The line counts of the peers' authors: BFGP++'s for goto and structured, then PGP's.
BFGP_LINES = {
    "find": (4, 4),
    "triangular_sum": (5, 5),
    "reverse": (7, 7),
    "select": (7, 7),
    "fibonacci": (7, 7),
    "sorting": (9, 8),
    "gripper": (8, 8),
    "visitall": (13, 13),
    "spanner": (14, 12),
}
PGP_LINES = {"intrusion": 9, "lock": 12, "baking": 13, "spanner": 12, "ontable": 11}
THEORIES = {"goto": ("assembler", "mri"), "structured": ("cpp", "ilc")}


def races(options):
    """For each race: its name, the peer's command, and our folder and options."""
    for domain, counts in BFGP_LINES.items():
        folder = benchmarks() / "bfgp-pp" / domain
        for (language, (theory, tie)), lines in zip(THEORIES.items(), counts, strict=True):
            peer = [options.bfgp, "-m", "synthesis", "-t", theory, "-l", lines, "-e", "ed", tie]
            peer += ["-f", f"{folder / 'train'}/", "-o", "found", "-pgp", "True"]
            ours = ["--lines", lines, "--language", language]
            if domain == "select":
                peer += ["-s", 1]
                ours += ["--pointers", 2]
            yield f"BFGP++ {domain}, {language}", peer, folder, ours
    for domain, lines in PGP_LINES.items():
        peer = [options.pgp, "PGP", lines, f"{options.pgp_domains / domain}/"]
        yield f"PGP {domain}", peer, benchmarks() / "pgp" / domain, ["--lines", lines]


def time_peer(name, command):
    run = measure(*command, limit=LIMIT)
    row(name, run.cpu, "yes" if "SOLUTION FOUND" in run.output else "no")
    return run.cpu


def main():
    parser = arguments(__doc__)
    parser.add_argument("bfgp", type=absolute, help="BFGP++'s main.bin")
    parser.add_argument("pgp", type=absolute, help="PGP's main.bin")
    parser.add_argument("pgp_domains", type=absolute, help="PGP's translations, a folder a domain")
    options = parser.parse_args()

    header("Peer", "CPU s", "Solved")
    theirs = {name: time_peer(name, peer) for name, peer, _, _ in races(options)}
    warm_up(options.gpcore)
    header("Race", "Peer s", "gpcore s", "Ratio", "Status", "test/")
    targets = {}
    for name, _, folder, ours in races(options):
        limits = ["--jobs", 1, "--time-limit", LIMIT, "--validate-on", folder / "test"]
        result = measure(options.gpcore, "solve", folder / "train", "--json", *ours, *limits).json
        ratio = theirs[name] / result["seconds"]
        verdict = (result["validation"] or {}).get("status", "")
        row(name, theirs[name], result["seconds"], ratio, result["status"], verdict)
        if theirs[name] > 5:
            targets[f"{name}: 20 times faster"] = result["status"] == "solved" and ratio >= 20
    finish(targets)


if __name__ == "__main__":
    main()
