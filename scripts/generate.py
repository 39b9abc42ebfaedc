#!/usr/bin/env python3
"""Writes seeded benchmark cases into a folder.

generate.py strip FOLDER --blocks 20 --count 10    sheets that are cut up without waste, as strip files
generate.py chip FOLDER --blocks 300               nets, fixed blocks and some adjacency, as .fp models
"""

import argparse
import math
import random
from pathlib import Path


def strip(blocks: int, rng: random.Random) -> str:
    side = 4 * math.isqrt(blocks) + 4
    pieces = [(side, side)]
    while len(pieces) < blocks:
        index = rng.choices(range(len(pieces)), [(w * h - 1) ** 2 for w, h in pieces])[0]
        long, short = sorted(pieces[index], reverse=True)
        cut = rng.randint(1, long - 1)
        parts = [(cut, short), (long - cut, short)]
        is_lying = pieces[index][0] == long
        pieces[index : index + 1] = parts if is_lying else [(h, w) for w, h in parts]
    rng.shuffle(pieces)
    return "".join([f"{side}\n{blocks}\n", *(f"{w} {h}\n" for w, h in pieces)])


def chip(blocks: int, rng: random.Random) -> str:
    """The blocks fill 80% of the outline. One in 50 is fixed, and one in 20 must touch the next."""
    sizes = [(rng.randint(10, 50), rng.randint(10, 50)) for _ in range(blocks)]
    side = math.isqrt(sum(w * h for w, h in sizes) * 5 // 4)
    slots = [(x, y) for x in range(0, side - 50, 100) for y in range(0, side - 50, 100)]
    fixed = dict(zip(range(7, blocks, 50), rng.sample(slots, len(range(7, blocks, 50))), strict=True))
    lines = [f"outline {side} x {side}", "grid 1"]
    for index, (w, h) in enumerate(sizes):
        lines.append(f"block b{index} {w} x {h} " + (f"at {fixed[index]}" if index in fixed else "rotatable"))
    for _ in range(3 * blocks):
        first = rng.randrange(blocks)
        others = {(first + round(rng.gauss(0, 12))) % blocks for _ in range(rng.choice([1, 1, 1, 2, 3]))} - {first}
        if others:
            lines.append(f"net ({', '.join(f'b{end}' for end in [first, *sorted(others)])}) weight {rng.randint(1, 8)}")
    lines += [f"require adjacent(b{index}, b{index + 1}, min = 5)" for index in range(0, blocks - 1, 20)]
    return "\n".join([*lines, "minimize wirelength", ""])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("kind", choices=["strip", "chip"])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--blocks", type=int, nargs="+", default=[20])
    parser.add_argument("--count", type=int, default=1, help="cases of each size")
    args = parser.parse_args()
    make, extension = (strip, "txt") if args.kind == "strip" else (chip, "fp")
    args.folder.mkdir(parents=True, exist_ok=True)
    for blocks in args.blocks:
        for seed in range(args.count):
            text = make(blocks, random.Random(f"{blocks}/{seed}"))
            (args.folder / f"{args.kind}-{blocks}-{seed}.{extension}").write_text(text)


if __name__ == "__main__":
    main()
