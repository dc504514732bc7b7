"""Lists, counts and ranges as a sentence would have them."""

from collections.abc import Collection, Iterable, Sequence

_NUMBERS = ("none", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten", "eleven")


def joined(items: Iterable[object], word: str = "and") -> str:
    """As in "a, b and c"."""
    texts = [str(item) for item in items]
    return f"{', '.join(texts[:-1])} {word} {texts[-1]}" if len(texts) > 1 else "".join(texts)


def clauses(items: Sequence[str]) -> str:
    """The same for items that may hold lists of their own: "a and b, and c", or "a; b; and c"."""
    mark = "," if len(items) == 2 else ";"
    return f"{mark} ".join([*items[:-1], f"and {items[-1]}"] if len(items) > 1 else items)


def quoted(items: Iterable[object], word: str = "and") -> str:
    return joined((f"“{item}”" for item in items), word)


def number(count: int) -> str:
    return _NUMBERS[count] if count < len(_NUMBERS) else f"{count:,}"


def counted(count: int, noun: str) -> str:
    """As in "no runs", "one run" and "50 runs"."""
    return f"one {noun}" if count == 1 else f"{number(count) if count else 'no'} {noun}s"


def some_of(count: int, total: int, noun: str) -> str:
    """As in "all five rows" and "two of the five rows"."""
    if total == 1:
        return f"the one {noun}" if count else f"no {noun}"
    if count == total:
        return f"both {noun}s" if total == 2 else f"all {counted(total, noun)}"
    return f"{number(count)} of the {counted(total, noun)}"


def on(some: Iterable[str], problems: Collection[str] | None = None) -> str:
    """Where something was found: "on bridge", or, among `problems`, "on every problem but series"."""
    some = list(dict.fromkeys(some))
    others = [] if problems is None else [problem for problem in problems if problem not in some]
    if problems is None or len(others) > 1 or len(some) < 2 + len(others):
        return f"on {joined(some)}"
    if others:
        return f"on every problem but {others[0]}"
    return "on both problems" if len(some) == 2 else "on every problem"


def span(values: Iterable[float], form: str) -> str:
    """As in "3% to 9%", or "3%" if the ends read the same."""
    ordered = sorted(values)
    return " to ".join(dict.fromkeys(format(value, f"z{form}") for value in ordered[:1] + ordered[-1:]))


def agreeing(items: Collection[object], one: str, several: str) -> str:
    """The form of a verb or pronoun that goes with these items."""
    return one if len(items) == 1 else several


def when(condition: object, *words: str) -> str:
    """Words that are said only if the condition is true."""
    return paragraph(*words) if condition else ""


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def paragraph(*sentences: str) -> str:
    return " ".join(filter(None, sentences))


def paragraphs(*texts: str) -> str:
    return "\n\n".join(filter(None, texts))
