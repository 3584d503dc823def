"""Text that is not UTF-8 and does not say what it is."""

import re

_OTHER_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "cp950", "cp874"]
# What no Latin text holds: a sign inside a word, a capital after a small letter, or a byte with no meaning.
_SIGN = r"[\x80-\x9f¢-©«¬®¯±³µ¶¸¹»-¿×÷ƒ„†‡ˆ‰‹›˜‚¨ˇ˘˛˙˝]"  # noqa: RUF001
_GARBLED = re.compile(rf"[^\W\d]{_SIGN}[^\W\d]|[£¥³¹¼¾¿¯ƒ][a-zà-ÿ]|[a-z]{{2}}[³¹¾¿À-ÖØ-ÞŒŠŽŸ]|[a-z][ŽŹŸ]|\ufffd")


def guess(data: bytes) -> tuple[str, str]:
    """The text, and the name of the encoding that was assumed."""
    text = data.decode(errors="surrogateescape")
    strays = len(re.findall("[\udc80-\udcff]", text))
    if len(re.findall(r"[^\x00-\x7f]", text)) >= 2 * strays:  # UTF-8 with some text pasted in
        mended = {0xDC00 + byte: bytes([byte]).decode("cp1252", errors="replace") for byte in range(128, 256)}
        return text.translate(mended), "a mix of UTF-8 and cp1252"
    words = b" ".join([word for word in re.split(rb"[\s,;]+", data[:1_000_000]) if not word.isascii()][:2000])
    is_latin = len(words) < 4 or 5 * sum(byte > 127 for byte in words) <= 3 * len(words)
    page = _latin_page(words) if is_latin else _other_page(words)
    return data.decode(page, errors="replace"), page


def _latin_page(words: bytes) -> str:
    """Statistics fail on a few names among numbers, so these pages go by spelling."""
    seen = set(words.decode("cp1252", errors="replace").lower())
    pages = ["cp1252", "cp1250", "mac_roman", "cp850"]
    if seen & set("ðþý") and not seen & set("áíóúø"):
        pages.insert(0, "cp1254")  # Turkish letters, seen as Icelandic ones without Icelandic's vowels
    elif seen & set("ìø") and seen & set("ýžš"):
        pages.insert(0, "cp1250")  # Czech letters, seen as a mix that no western language has
    return next((page for page in pages if not _GARBLED.search(words.decode(page, errors="replace"))), "cp1252")


def _other_page(words: bytes) -> str:
    from charset_normalizer import from_bytes

    names = re.findall(r"[^\x00-\x7f]+", words.decode("cp1251", errors="replace"))
    has_capitals = any(map(str.istitle, names)) and all(
        name.isalpha() and name[1:] == name[1:].lower() for name in names
    )
    best = from_bytes(words, cp_isolation=_OTHER_PAGES[:2] if has_capitals else _OTHER_PAGES).best()
    return best.encoding if best else "cp1251" if has_capitals else "cp1252"
