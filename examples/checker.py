"""A second checker of certificates, from docs/reference/certificates.md: python checker.py FILE

It is plain and slow, and has no limits. If the certificate is valid, it prints the claim and exits
with 0.
"""

import re
import sys
from collections import Counter, defaultdict
from itertools import combinations, product, zip_longest
from math import inf
from string import ascii_lowercase, ascii_uppercase

GROUPS = {"C1": "0", "C2": "03", "D2|": "01", "D2-": "02", "D2\\": "04", "D2/": "07"}
GROUPS |= {"C4": "0356", "D4+": "0123", "D4X": "0347", "D8": "01234567"}
# The places in a window of its left, right, top and bottom blocks.
SIDES = (0, 1, 3, 4, 6, 7), (1, 2, 4, 5, 7, 8), (0, 3, 1, 4, 2, 5), (3, 6, 4, 7, 5, 8)
STEPS = ("JOIN", "PASS", "HALF", "CROSS")
# What is not understood is refused, or the claim that is proved might not be the one that is read.
STATEMENT = (
    r"TORUS|MINIMIZE|CONNECTED|END|SYMMETRY \S+|ROW [O.]+|TEMPLATE [O.?]+"
    r"|RULE (B[0-8]*/S[0-8]*|[0-9A-F]{128})|(BOUND|REFUTE|SCALE|LARGEST)#|(SIZE|FLOW)##"
    r"|(JOIN|PASS|HALF|CROSS#)##(###)?|BRIDGE#{8} [0-9A-F]+|NARROW#{10}|POTENTIAL#+"
    r"|(STRETCH|CUT|SLAB)##|GROWTH###"
).replace("#", "( [-+]?[0-9]+)")
REQUIRED = ("SIZE", "RULE", "BOUND", "REFUTE", "SCALE", "LARGEST", "END")
FAMILY = ("STRETCH", "GROWTH", "CUT", "SLAB")
OPTIONAL = ("TORUS", "MINIMIZE", "CONNECTED", "SYMMETRY", "NARROW", *FAMILY)
FORMAT_2 = ("NARROW", "POTENTIAL", *FAMILY)
CLAIM = ("SIZE", "RULE", "TORUS", "MINIMIZE", "CONNECTED", "SYMMETRY", "BOUND", *FAMILY[:2])


def demand(condition, reason):
    if not condition:
        raise ValueError(reason)


def number(bits):
    return int("".join(map(str, bits)), 2)


def least_of(pairs):
    least = {}
    for key, value in pairs:
        least[key] = min(value, least.get(key, inf))
    return least


def block(window, side):
    return number(window[place] for place in SIDES[side])


def stays(rule, window):
    if "/" in rule:
        return (str(sum(window) - window[4]) in rule.split("/")[window[4]]) == window[4]
    return int(rule, 16) >> 511 - number(window) & 1 == window[4]


class Bridge:
    """A node is a tuple with a pair of cells for each column. Values are kept for the leaves."""

    def __init__(self, proof, *numbers, splits):
        self.turned, near, far, self.start, self.plain, self.periods, self.period, self.gain = (
            numbers
        )
        self.near, self.far, self.rounds = near, far, proof.rounds
        self.rows, self.costs = self.plain + self.periods * self.period, proof.costs
        width, height = (proof.width, proof.height)[:: -1 if self.turned else 1]
        plain = proof.rim and proof.motions == [0] and not proof.template and min(numbers) >= 0
        demand(plain and self.turned <= 1 and self.period > 0, "a bad bridge")
        demand(0 < near + far <= width and self.start + self.rows <= height, "a bad bridge")
        pairs = zip_longest(range(near), range(width - 1, width - 1 - far, -1))
        self.columns = [x for pair in pairs for x in pair if x is not None]
        self.outside = dict.fromkeys((-2, -1, width, width + 1), (0, 0, 0))
        known = {*self.columns, *self.outside}
        for x, y in product(known, range(self.start, self.start + self.rows)):
            if {x - 1, x + 1} <= known:
                u, v = (y, x) if self.turned else (x, y)
                demand((name := (v + 1) * proof.across + u + 1) not in proof.used, "used twice")
                proof.used.add(name)
        self.bits = (bit == "1" for digit in splits for bit in f"{int(digit, 16):04b}")
        self.links, self.inner = [], set()
        self.grow((), 0)
        nodes = {(), *((*node, pair) for node in self.inner for pair in product((0, 1), repeat=2))}
        self.owed = [dict.fromkeys(nodes - self.inner, 0) for _ in range(2)]

    def grow(self, link, cost):
        ends = [tuple(column[k : k + 2] for column in link) for k in (0, 1)]
        self.inner |= {end[:-1] for end in ends if end}
        if len(link) == len(self.columns) or not next(self.bits):
            self.links.append((*ends, cost))
            return
        for column in product((0, 1), repeat=3):
            cells = self.outside | dict(zip(self.columns, (*link, column), strict=False))
            x = self.columns[len(link)]
            blocks = [[cells.get(u + k) for k in range(3)] for u in range(x - 2, x + 1)]
            blocks = [b if self.turned else zip(*b, strict=True) for b in blocks if all(b)]
            if (more := sum(self.costs.get(sum(each, ()), inf) for each in blocks)) < inf:
                self.grow((*link, column), cost + more)

    def below(self, values):
        """For each leaf, the least of the values at it and above it."""
        return {n: min(values.get(n[:k], inf) for k in range(len(n) + 1)) for n in self.owed[0]}

    def advanced(self, values, end, rows):
        for _ in range(rows):
            at = least_of((n[:k], value) for n, value in values.items() for k in range(len(n) + 1))
            values = self.below(least_of((e[1 - end], at[e[end]] + e[2]) for e in self.links))
        return values

    def across(self, end):
        """For each node at the other end, what the bridge costs at least."""
        values = self.advanced(self.owed[end], end, self.plain)
        for _ in self.rounds(self.periods):
            later = self.advanced(values, end, self.period)
            if all(later[n] - self.gain >= values[n] for n in values):
                break
            values = {n: min(values[n], later[n] - self.gain) for n in values}
        owed, gains = self.owed[1 - end], self.periods * self.gain
        return least_of(
            (n[:k], values[n] + gains + owed[n]) for n in owed for k in range(len(n) + 1)
        )

    def node(self, end, held, row):
        node, y = (), self.start - 1 + end * self.rows
        for x in self.columns:
            pair = [frozenset({(v, x) if self.turned else (x, v)}) for v in (y, y + 1)]
            if node not in self.inner or not all(cell in held for cell in pair):
                break
            node += (tuple(int(cell in row) for cell in pair),)
        return node

    def take(self, end, amounts):
        self.owed[end] = {n: self.owed[end][n] + a for n, a in self.below(amounts).items()}


class Narrow:
    """A row is a tuple of cells, and a state is a pair of rows. A table maps states to labels."""

    def __init__(self, proof, edge, inner, top, ahead, parts, dip, least, plain, period, gain):
        demand(min(edge - 1, inner, ahead, parts, period) > 0, "a number is too low")
        demand(min(top, dip, plain, gain) >= 0, "a number is too low")
        self.proof, self.edge, self.inner, self.top, self.ahead = proof, edge, inner, top, ahead
        self.parts, self.dip, self.least = parts, dip * period, least * period
        self.plain, self.period, self.gain = plain, period, gain

    def strip(self, columns, at_edge):
        """Return each node's links with their costs, and each node's look-ahead."""
        rows = [row[::-1] for row in product((0, 1), repeat=columns)]
        amount, margin, links = defaultdict(int), (0, 0) if at_edge else (), {}
        if at_edge:
            amounts = [int(each) for line in self.proof.said["POTENTIAL"] for each in line]
            for (upper, lower), each in zip(combinations(rows, 2), amounts, strict=True):
                amount[lower, upper], amount[upper, lower] = each, -each
        for a, b, c in product(rows, repeat=3):
            wide = [margin + row for row in (a, b, c)]
            windows = (sum((r[x : x + 3] for r in wide), ()) for x in range(len(wide[0]) - 2))
            if (cost := sum(self.proof.costs.get(window, inf) for window in windows)) < inf:
                links[a, b, c] = self.period * (self.parts * cost + amount[a, b] - amount[b, c])
        before = None
        while before != len(links):
            before, goes_on = len(links), {link[:2] for link in links}
            links = {(a, b, c): n for (a, b, c), n in links.items() if {(b, c), (b, a)} <= goes_on}
        out, later = defaultdict(list), defaultdict(int)
        for (a, b, c), cost in links.items():
            out[a, b].append((c, cost))
        for _ in range(self.ahead):
            later = least_of(((a, b), cost + later[b, c]) for (a, b, c), cost in links.items())
        return out, later

    def links(self, state):
        """Return the states that can follow one, each with its link's cost and the look-ahead."""
        if state not in self.known:
            found = [((), -self.gain, -self.ahead * self.gain)]
            for start, columns, way, (out, later) in self.strips:
                a, b = (row[start : start + columns][::way] for row in state)
                found = [
                    (row[:start] + c[::way], cost + more, ahead + later[b, c])
                    for row, cost, ahead in found
                    for c, more in out[a, b]
                    if not row or row[start:] == c[::way][:2]
                ]
            self.known[state] = [((state[1], row), cost, ahead) for row, cost, ahead in found]
        return self.known[state]

    def meets(self, state, label):
        return label + self.half.get(state[::-1], inf) <= self.budget

    def closed(self, table, least, keep):
        """Follow links until no label falls, keeping the offers that `keep` accepts."""
        stale = set(table)
        while stale:
            demand(all(table[state] >= least for state in stale), "a label is too low")
            offers = least_of((t, table[s] + cost) for s in stale for t, cost, _ in self.links(s))
            stale = {t for t, n in offers.items() if n < table.get(t, inf) and keep(t, n)}
            table |= {t: offers[t] for t in stale}
        return table

    def top_rows(self, keep):
        table, ship = {((0,) * self.width,) * 2: 0}, ((0, 1, 1), (1, 0, 1), (1, 1, 0))
        for row in range(1, self.top + 1):
            banned = [ship] if row == 3 and self.proof.ships else []
            table = least_of(
                (t, label + cost)
                for s, label in table.items()
                for t, cost, ahead in self.links(s)
                if label + cost + ahead <= self.most and keep(t, label + cost)
                if all(tuple(r[::way][:3] for r in (*s, t[1])) not in banned for way in (1, -1))
            )
        return table

    def check(self):
        """Go through the page's four stages. Here a state and its mirror image are kept apart."""
        proof, edge, self.known, self.half = self.proof, self.edge, {}, {}
        self.width = width = min(proof.width, proof.height)
        rows = max(proof.width, proof.height) + 2
        periods, rest = divmod(rows - 2 * self.top - self.plain, self.period)
        demand(proof.rim and 2 * edge <= width + 2, "no room for two edges")
        demand(rows >= 2 * (self.top + self.ahead) and periods >= 0 and not rest, "rows do not fit")
        for w, cost in proof.costs.items():
            images = w[2::-1] + w[5:2:-1] + w[:5:-1], w[::3] + w[1::3] + w[2::3]
            demand(all(proof.costs.get(image) == cost for image in images), "uneven costs")
        side = self.strip(edge, True)
        self.strips = [(0, edge, 1, side), (width - edge, edge, -1, side)]
        for x in range(edge - 2, width - edge, self.inner):
            columns = min(self.inner, width - edge - x) + 2
            self.strips.insert(-1, (x, columns, 1, self.strip(columns, False)))
        self.budget = proof.slack * self.parts * self.period - rows * self.gain
        radius = (self.budget + self.dip) // 2
        least = min(self.least, radius - self.dip, self.budget - radius)
        self.most = self.budget - least

        def within(_, label):
            return label <= radius

        states = product(product((0, 1), repeat=width), repeat=2)
        self.closed(dict.fromkeys(states, 0), -self.dip, lambda _, label: label < 0)
        self.half = self.closed(self.top_rows(within), least, within)
        top = self.top_rows(lambda t, n: n <= radius or self.meets(t, n))
        met = [(s, label) for s, label in top.items() if self.meets(s, label)]
        for s, label in self.half.items():
            for t, cost, _ in self.links(s):
                if 2 * label + cost <= self.budget and self.meets(t, label + cost):
                    met += [(s, label), (t[::-1], self.half[t[::-1]])]
        met = self.closed(least_of(met), -inf, self.meets)
        links = {(s, t, n) for s in met for t, n, _ in self.links(s) if self.meets(t, met[s] + n)}
        links |= {(t[::-1], s[::-1], cost) for s, t, cost in links}

        def advanced(table, rows):
            for _ in range(rows):
                table = least_of((t, table[s] + cost) for s, t, cost in links if s in table)
            return table

        table = advanced(top, self.plain)
        for _ in proof.rounds(periods):
            before, table = table, least_of([*table.items(), *advanced(table, self.period).items()])
            if table == before:
                break
        totals = (label + top.get(s[::-1], inf) for s, label in table.items())
        demand(min(totals, default=inf) > self.budget, "the sweep refutes nothing")


class Family:
    """The conditions on a family. Each list has a number for the width, and one for the height."""

    def __init__(self, proof):
        said, self.proof, self.sides = proof.said, proof, (proof.width, proof.height)
        demand(all(said[word] for word in FAMILY), "a family lacks a statement")
        numbers = [[int(each) for each in said[word][0]] for word in FAMILY]
        self.stretch, self.growth, self.cut, self.slab = numbers
        demand(min(map(min, numbers)) >= 0 and any(self.stretch), "a number is too low")
        others = ("TORUS", "MINIMIZE", "CONNECTED", "TEMPLATE")
        demand(proof.motions == [0] and not any(said[word] for word in others), "not a plain box")
        for side, stretch, cut, slab in zip(self.sides, *numbers[::2], self.slab, strict=True):
            demand(max(cut, slab + stretch) <= side, "a cut or a slab is outside the box")

    def check_pattern(self):
        rows = self.proof.pattern
        live = {(x, y) for y, row in enumerate(rows) for x, mark in enumerate(row) if mark == "O"}
        demand(rows and len(live) == self.proof.value("BOUND"), "no pattern meets the bound")
        slabs = []
        for k, (start, length) in enumerate(zip(self.slab, self.stretch, strict=True)):
            for line in (start - 1, start):
                first, last = ({c[1 - k] for c in live if c[k] == z} for z in (line, line + length))
                demand(first == last, "a slab does not end as it begins")
            slabs.append({cell for cell in live if start <= cell[k] < start + length})
        demand([*map(len, slabs), len(slabs[0] & slabs[1])] == self.growth, "another growth")

    def check_window(self, cells):
        for k, cut in enumerate(self.cut):
            before = {cell[k] < cut for cell in cells}
            demand(len(before) == 1 or not self.stretch[k], "a window straddles a cut")

    def gain_of(self, bridge, k):
        """Return what a stretch of one axis adds to the cost of a bridge."""
        stretch, cut = self.stretch[k], self.cut[k]
        if stretch and k != bridge.turned:
            demand(bridge.start < cut < bridge.start + bridge.rows, "a bridge misses the cut")
            demand(stretch % bridge.period == 0 and bridge.across(0)[()] >= 0, "a false period")
            return stretch // bridge.period * bridge.gain
        near, far = bridge.near, self.sides[k] - bridge.far
        demand(not stretch or (near <= cut <= far and near < far), "a bridge straddles a cut")
        return 0

    def check_growth(self, lift, bridges):
        gains = [sum(self.gain_of(bridge, k) for bridge in bridges) for k in (0, 1)]
        if narrow := self.proof.narrow:
            k = int(self.stretch[1] > 0)
            periods, rest = divmod(self.stretch[k], narrow.period)
            lengthwise = self.sides[k] == max(self.sides) and not self.stretch[1 - k]
            demand(lengthwise and not rest and not bridges, "a false narrow family")
            gains[k] = periods * narrow.gain // narrow.parts
        costs = [lift * self.stretch[k] * (self.sides[1 - k] + 2) - gains[k] for k in (0, 1)]
        costs.append(lift * self.stretch[0] * self.stretch[1])
        for cost, live in zip(costs, self.growth, strict=True):
            demand(cost <= self.proof.value("SCALE") * live, "the bound grows too slowly")


class Certificate:
    def __init__(self, text):
        demand("\0" not in text, "this is not plain text")
        # Only ASCII letters have capitals here: str.upper would make an S of the long s, too.
        capitals = str.maketrans(ascii_lowercase, ascii_uppercase)
        lines = text.translate(capitals).removeprefix("\ufeff").split("\n")
        lines = [re.findall(r"[^ \t\r]+", line) for line in lines]
        self.lines = [line for line in lines if line and not line[0].startswith("#")]
        name, version = self.lines[0]
        demand(name == "STILLLIFE-CERTIFICATE" and version in ("1", "2"), "unknown format")
        self.said = said = defaultdict(list)
        for word, *rest in self.lines[1:]:
            demand(re.fullmatch(STATEMENT, " ".join([word, *rest])), f"a bad {word!r} line")
            said[word].append(rest)
            if word in STEPS:
                numbers = [int(each) for each in rest]
                if word == "CROSS":
                    demand(0 <= numbers.pop(0) < 2 * len(said["BRIDGE"]), "no such bridge so far")
                demand(min(numbers[:2]) >= 0 and min(numbers[2:3], default=1) > 0, "a bad step")
        demand(version == "2" or not any(map(said.get, FORMAT_2)), "it needs format 2")
        self.narrow = Narrow(self, *map(int, said["NARROW"][0])) if said["NARROW"] else None
        for word in REQUIRED + OPTIONAL:
            demand((word in REQUIRED) <= len(said[word]) <= 1, f"{len(said[word])} {word} lines")
        demand(all(0 <= int(block) < 64 for block, _ in said["FLOW"]), "there is no such block")
        demand(self.value("BOUND") >= -1 and self.value("LARGEST") >= 0, "a number is too low")
        [(self.width, self.height)] = [map(int, size) for size in said["SIZE"]]
        [[self.rule]], [[symmetry]] = said["RULE"], said["SYMMETRY"] or [["C1"]]
        self.motions = [int(digit) for digit in GROUPS[symmetry]]
        self.rim, self.sign = 0 if said["TORUS"] else 1, -1 if said["MINIMIZE"] else 1
        self.across, self.down = self.width + 2 * self.rim, self.height + 2 * self.rim
        self.template, self.pattern = ([row for [row] in said[key]] for key in ("TEMPLATE", "ROW"))
        demand(min(self.width, self.height, self.value("SCALE")) > 0, "a number is too low")
        demand(self.width == self.height or max(self.motions) < 4, "the symmetry needs a square")
        demand(stays(self.rule, (0,) * 9), "empty space is not still")
        for rows in filter(None, (self.template, self.pattern)):
            demand(list(map(len, rows)) == [self.width] * self.height, "rows of the wrong size")
        self.tables, self.used = {}, set()
        self.family = Family(self) if any(map(said.get, FAMILY)) else None

    def rounds(self, periods):
        """Count the rounds of a crossing. In a family, the caller must be done before the last."""
        yield from range(1000 if self.family else periods)
        demand(not self.family, "a crossing does not settle")

    def value(self, word):
        [[value]] = self.said[word]
        return int(value)

    def orbit(self, x, y):
        moved = ((motion, *((y, x) if motion & 4 else (x, y))) for motion in self.motions)
        right, bottom = self.width - 1, self.height - 1
        return frozenset(
            (right - u if m & 1 else u, bottom - v if m & 2 else v) for m, u, v in moved
        )

    def variable(self, x, y):
        """An orbit, or 0 or 1 for a cell that is fixed."""
        if self.rim and not (0 <= x < self.width and 0 <= y < self.height):
            return 0
        orbit = self.orbit(x % self.width, y % self.height)
        marks = {self.template[v][u] for u, v in orbit if self.template}
        return 1 if "O" in marks else 0 if "." in marks else orbit

    def window(self, name):
        y, x = divmod(name, self.across)
        return [(x - self.rim + dx, y - self.rim + dy) for dy in (-1, 0, 1) for dx in (-1, 0, 1)]

    def check_pattern(self):
        cells = list(product(range(self.width), range(self.height)))
        live = {(x, y) for x, y in cells if self.pattern[y][x] == "O"}
        for name in range(self.across * self.down):
            places = self.window(name)
            places = places if self.rim else [(x % self.width, y % self.height) for x, y in places]
            demand(stays(self.rule, [int(place in live) for place in places]), "a cell changes")
        for x, y in cells:
            demand((x, y) not in live or self.orbit(x, y) <= live, "the symmetry is lacking")
            demand(not self.template or self.template[y][x] in ("?", self.pattern[y][x]), "no fit")
        island = list(live)[:1] if self.said["CONNECTED"] else []
        left = live - set(island) if island else set()
        for x, y in island:
            near = self.window((y + self.rim) * self.across + x + self.rim)
            near = near if self.rim else [(u % self.width, v % self.height) for u, v in near]
            island += left.intersection(near)
            left.difference_update(near)
        demand(not left, "the pattern is not connected")
        demand(self.sign * len(live) <= self.sign * self.value("BOUND"), "it beats the bound")

    def derive_costs(self):
        """Returns the total cost of the empty pattern."""
        possible, before = [w for w in product((0, 1), repeat=9) if stays(self.rule, w)], None
        while possible != before:
            found, before = [{block(w, side) for w in possible} for side in range(4)], possible
            possible = [w for w in possible if all(block(w, s) in found[s ^ 1] for s in range(4))]
        flow = Counter({int(key): int(amount) for key, amount in self.said["FLOW"]})
        raw = {w: -self.sign * self.value("SCALE") * w[4] for w in possible}
        for w, side in product(possible, range(4)):
            raw[w] += flow[block(w, side)] * (1 if side % 2 else -1)
        least = min(raw.values())
        self.costs, self.ships = {w: cost - least for w, cost in raw.items()}, set()
        crowded = any(
            w[4] and sum(w) > 4 and stays(self.rule, w) for w in product((0, 1), repeat=9)
        )
        if self.said["CONNECTED"] and self.sign > 0 and self.value("REFUTE") > 6 and not crowded:
            for w, k in product(raw, (0, 1, 3, 4)):
                if w[k] and w[k + 1] and w[k + 3] and w[k + 4]:
                    self.costs.pop(w, None)
            for (i, x), (j, y) in product(
                enumerate((2, self.width - 1)), enumerate((2, self.height - 1))
            ):
                self.ships.add((y * self.across + x, 0o356 if i == j else 0o653))
        return -least * self.across * self.down

    def table(self, name):
        """How often it holds each variable, and each row's cost. A row is its live variables."""
        demand(0 <= name < self.across * self.down and name not in self.used, "no such window")
        if name not in self.tables:
            if self.family:
                self.family.check_window(self.window(name))
            nine = [self.variable(x, y) for x, y in self.window(name)]
            held, rows = Counter(each for each in nine if each not in (0, 1)), {}
            for values in product((0, 1), repeat=len(held)):
                value = dict(zip(held, values, strict=True))
                window = tuple(value.get(each, each) for each in nine)
                if window in self.costs and not (self.rim and (name, number(window)) in self.ships):
                    rows[frozenset(each for each in held if value[each])] = self.costs[window]
            self.tables[name] = held, rows
        return self.tables[name]

    def take_out_least(self, name, held, rows):
        least = min(rows.values(), default=self.slack + 1)
        self.tables[name] = held, {row: cost - least for row, cost in rows.items()}
        self.slack -= least

    def step(self, kind, first, second, limit):
        demand(first != second, "a window is used twice")
        (held_a, a), (held_b, b) = self.table(first), self.table(second)
        shared, groups, made = frozenset(held_a.keys() & held_b.keys()), defaultdict(list), {}
        for row, cost in a.items():
            groups[row & shared].append((cost, row))
        if kind == "JOIN":
            held = Counter({v: n for v, n in (held_a + held_b).items() if n < 9 * len(v)})
            kept = frozenset(held)
            for row, cost in b.items():
                for other_cost, other in groups[row & shared]:
                    if cost + other_cost <= made.get(key := (row | other) & kept, limit):
                        made[key] = cost + other_cost
            demand(len(made) <= self.value("LARGEST"), "a join makes more rows than announced")
            self.used.add(second)
            del self.tables[second]
            return self.take_out_least(first, held, made)
        least = {key: min(cost for cost, _ in group) for key, group in groups.items()}
        moved = {key: cost // 2 if kind == "HALF" else cost for key, cost in least.items()}
        for row in a:
            a[row] -= moved[row & shared]
        for row, cost in b.items():
            if cost + least.get(row & shared, limit + 1) <= limit:
                made[row] = cost + moved[row & shared]
        return self.take_out_least(second, held_b, made)

    def cross(self, number, first, second, limit):
        demand(first != second, "a window is used twice")
        bridge, end = self.bridges[number // 2], number % 2
        (held_a, a), (held_b, b) = self.table(first), self.table(second)
        least = least_of((bridge.node(end, held_a, row), cost) for row, cost in a.items())
        for row in a:
            a[row] -= least[bridge.node(end, held_a, row)]
        bridge.take(end, least)
        offered, nodes = bridge.across(end), {row: bridge.node(1 - end, held_b, row) for row in b}
        moved = {
            row: max(offered[n], 0) for row, n in nodes.items() if b[row] + offered[n] <= limit
        }
        bridge.take(1 - end, {nodes[row]: -amount for row, amount in moved.items()})
        self.take_out_least(second, held_b, {row: b[row] + amount for row, amount in moved.items()})

    def check(self):
        if self.pattern:
            self.check_pattern()
        orbits = [self.orbit(x, y) for x, y in product(range(self.width), range(self.height))]
        unit, refuted = min(map(len, orbits)), self.sign * self.value("REFUTE")
        demand((self.sign * self.value("BOUND") // unit + 1) * unit >= refuted, "another bound")
        empty = self.derive_costs()
        self.slack = empty - self.value("SCALE") * refuted
        if self.template and any({self.template[y][x] for x, y in o} >= {*"O."} for o in orbits):
            self.slack = -1
        self.bridges = [Bridge(self, *map(int, b[:-1]), splits=b[-1]) for b in self.said["BRIDGE"]]
        if self.family:
            demand(not self.narrow or self.slack >= 0, "a narrow family's sweep is not taken")
            self.family.check_pattern()
            self.family.check_growth(empty // (self.across * self.down), self.bridges)
        if self.narrow and self.slack >= 0:
            self.narrow.check()
            self.slack = -1
        for kind, *numbers in (line for line in self.lines if line[0] in STEPS):
            step, kind = (self.cross, int(numbers.pop(0))) if kind == "CROSS" else (self.step, kind)
            (a, b, count, stride_a, stride_b), limit = [*map(int, numbers), 1, 0, 0][:5], self.slack
            for turn in range(count):
                if self.slack >= 0:
                    step(kind, a + turn * stride_a, b + turn * stride_b, limit)
        demand(self.slack < 0, "the steps refute nothing")

    def claim(self):
        parts = [" ".join([word.lower(), *rest]) for word in CLAIM for rest in self.said[word]]
        parts += ["with a template"] * bool(self.template)
        live = sum(row.count("O") for row in self.pattern)
        return ", ".join(parts) + (f"; the pattern has {live}" if self.pattern else "; no pattern")


if __name__ == "__main__":
    try:
        with open(sys.argv[1], encoding="utf-8", errors="replace", newline="") as file:
            certificate = Certificate(file.read())
        certificate.check()
    except (ValueError, LookupError, OSError, StopIteration) as error:
        sys.exit(f"invalid: {error}")
    print(f"valid: {certificate.claim()}")
