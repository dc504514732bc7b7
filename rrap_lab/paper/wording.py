"""Lists as a sentence has them."""

from collections.abc import Iterable


def joined(items: Iterable[object]) -> str:
    """As in "a, b and c"."""
    texts = [str(item) for item in items]
    if len(texts) < 2:
        return "".join(texts)
    return f"{', '.join(texts[:-1])} and {texts[-1]}"
