"""A header as plain words, and the words by which any table names a position."""

import re
import unicodedata
from functools import lru_cache

_GRID = r"\b(osgr|osgb\w*|os|bng|ngr|grid|utm|coord)"


@lru_cache(maxsize=4096)
def words(header: str) -> str:
    """'OnScene_DtTm' as 'on scene dt tm', and 'CALLTIME' as 'call time'."""
    plain = "".join(
        c for c in unicodedata.normalize("NFKD", header[:200]) if not unicodedata.combining(c)
    )
    humps = r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})"
    text = " ".join(re.findall(r"[^\W_]+", re.sub(humps, " ", plain).lower()))
    text = re.sub(r"\b(call|unit|incident|date|time)(?=[a-z]{2})(?!e[dr])", r"\1 ", text)
    text = re.sub(r"(?<=[a-z]{3})(time|dttm|number)\b", r" \1", text)
    return re.sub(r"(?<=[a-z]{3})date\b", " date", text)


def nemsis(element: str, *numbers: int) -> str:
    return rf"^e ?{element} ?0?({'|'.join(map(str, numbers))})\b"


POSITION_WORDS = {
    "lat": [r"\blat(itude)?(\d|\b)", r"breite|breedte|latitud"],
    "lon": [r"\b(lon|lng|longitude)(\d|\b)", r"\blong\b|lange\b|langengrad|lengtegraad|longitud"],
    "x": [r"\b(easting?s?|east|rechtswert)\b", rf"\b(geo|map)?x ?(co?ord\w*|pos)?\b|{_GRID} e\b"],
    "y": [r"\b(northing?s?|north|hochwert)\b", rf"\b(geo|map)?y ?(co?ord\w*|pos)?\b|{_GRID} n\b"],
    "location": [rf"location|geom|wkt|coord|gps|position|point|{nemsis('scene', 11)}", r"."],
    "zone": [
        r"^zone( id)?$",
        rf"\bpost(al)? ?code\b|\bzip ?(code)?\b|\b(plz|postleitzahl|pc4)\b|{nemsis('scene', 19)}",
        r"\b(zone|tract|[lm]soa\w*)\b",
    ],
}
