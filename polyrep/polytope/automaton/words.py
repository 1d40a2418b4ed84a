"""Deterministic finite automata over columns: minimising, counting, listing and drawing words."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple


class Letter(NamedTuple):
    """The coefficients (x1, ..., xN, z) of one step, and what it adds to the right side."""

    column: tuple[int, ...]
    gain: int


Word = Sequence[Letter]


@dataclass(frozen=True)
class Automaton:
    """State 0 is the start. `transitions[state]` maps a letter to the next state."""

    transitions: tuple[dict[Letter, int], ...]
    accepting: frozenset[int]

    def edges(self) -> Iterator[tuple[int, Letter, int]]:
        for state, leaving in enumerate(self.transitions):
            yield from ((state, letter, target) for letter, target in leaving.items())

    def completions(self) -> Iterator[list[int]]:
        """For the lengths 0, 1, 2, ...: how many words lead from each state to acceptance."""
        targets = [list(leaving.values()) for leaving in self.transitions]
        counts = [int(state in self.accepting) for state in range(len(targets))]
        while True:
            yield counts
            counts = [sum([counts[target] for target in each]) for each in targets]

    def word_at(self, rank: int, completions: Sequence[Sequence[int]]) -> Word:
        """The word of this rank among those whose length is that of `completions`."""
        word, state = [], 0
        for counts in reversed(completions):
            for letter, target in self.transitions[state].items():
                if rank < counts[target]:
                    word.append(letter)
                    state = target
                    break
                rank -= counts[target]
        return word

    def words(self, length: int) -> Iterator[Word]:
        """The accepted words of this length, by a depth-first search that meets no dead end."""
        finishing = [self.accepting]
        shared = {self.accepting: self.accepting}
        for _ in range(length - 1):
            states = frozenset(s for s, _, target in self.edges() if target in finishing[-1])
            finishing.append(shared.setdefault(states, states))
        word: list[Letter] = []
        stack = [iter(self.transitions[0].items())]
        while stack:
            for letter, target in stack[-1]:
                if target in finishing[length - len(stack)]:
                    if len(stack) == length:
                        yield (*word, letter)
                        continue
                    word.append(letter)
                    stack.append(iter(self.transitions[target].items()))
                    break
            else:
                stack.pop()
                del word[-1:]

    def right_side(self, columns: Sequence[tuple[int, ...]]) -> int | None:
        """That of the accepted word with these columns; None if there is none."""
        state = total = 0
        for column in columns:
            letter = next((each for each in self.transitions[state] if each.column == column), None)
            if letter is None:
                return None
            state, total = self.transitions[state][letter], total + letter.gain
        return total if state in self.accepting else None

    def columns_of_mixed_words(self) -> tuple[tuple[int, ...], ...]:
        """The columns of the accepted words that are not 0 in two places or more."""
        pairs = [(0, frozenset[int]())]  # a state, and the places used so far
        numbers, transitions = {pairs[0]: 0}, list[dict[Letter, int]]()
        for state, used in pairs:
            transitions.append({})
            for letter, target in self.transitions[state].items():
                pair = target, used | {place for place, value in enumerate(letter.column) if value}
                if pair not in numbers:
                    numbers[pair] = len(pairs)
                    pairs.append(pair)
                transitions[-1][letter] = numbers[pair]
        ends = (k for k, (s, used) in enumerate(pairs) if s in self.accepting and len(used) > 1)
        mixed = minimised(Automaton(tuple(transitions), frozenset(ends)))
        return tuple(sorted({letter.column for _, letter, _ in mixed.edges()}))


def minimised(automaton: Automaton) -> Automaton:
    """By Moore's refinement. States are numbered breadth first, so equal languages give equals."""
    useful = _leading_to_acceptance(automaton)
    leaving = {
        state: sorted(edge for edge in automaton.transitions[state].items() if edge[1] in useful)
        for state in useful | {0}
    }
    block = {state: int(state in automaton.accepting) for state in leaving}
    while True:
        signatures: dict[object, int] = {}
        finer = {
            state: signatures.setdefault(
                (block[state], *[(letter, block[target]) for letter, target in edges]),
                len(signatures),
            )
            for state, edges in leaving.items()
        }
        if len(signatures) == len(set(block.values())):
            break
        block = finer
    members, numbers = [0], {block[0]: 0}
    for state in members:
        for _, target in leaving[state]:
            if block[target] not in numbers:
                numbers[block[target]] = len(members)
                members.append(target)
    return Automaton(
        tuple({letter: numbers[block[t]] for letter, t in leaving[s]} for s in members),
        frozenset(k for k, state in enumerate(members) if state in automaton.accepting),
    )


def _leading_to_acceptance(automaton: Automaton) -> set[int]:
    sources = defaultdict(list)
    for state, _, target in automaton.edges():
        sources[target].append(state)
    found, waiting = set(automaton.accepting), list(automaton.accepting)
    while waiting:
        new = set(sources[waiting.pop()]) - found
        found |= new
        waiting += new
    return found
