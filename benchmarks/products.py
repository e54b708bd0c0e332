"""The product space: cold, 30 s on two cores, or until it reaches its target."""

from searches import Rows, search

# uDOF to reach, by caps and N: lifted products, with one greedy sensor at a time between sizes.
TARGETS = {
    "1,1,1": {48: 1567, 56: 2145, 72: 3661, 80: 4481, 96: 6629, 100: 6847}
    | {128: 11807, 160: 18197, 256: 47555},
    "1,1": {40: 1089, 72: 3681},
    "": {54: 2023, 70: 3467, 73: 3887, 150: 16059},
    "1,1,1,1,1,1,1": {96: 6261, 128: 11411},
}


def measure() -> Rows:
    for caps, row in TARGETS.items():
        for n, target in row.items():
            flags = f"-n {n} --space product" + (f" --max-w {caps}" if caps else "")
            ours = search(f"{flags} --objective udof --jobs 2 --time-limit 30", until=target)
            yield f"`{flags}`", f"{ours}; target {target}, {ours.udof / target - 1:+.1%}"
