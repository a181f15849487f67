"""Users' text stays text: in Markdown, in a map's HTML and in a chart."""

import html
import re

import pandas as pd
import streamlit as st

_WORD_JOINER = "\u2060"


def markdown_text(text: object) -> str:
    # Streamlit finds links and :emoji: codes after it has undone the escapes.
    unlinked = re.sub(
        r"(:(?=//|[\w/+-]+:)|www(?=\.)|@)", rf"\1{_WORD_JOINER}", " ".join(str(text).split())
    )
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", unlinked)


def html_text(text: object) -> str:
    """Also safe inside Folium's templates and script strings, which is more than HTML asks."""
    return re.sub(r"[^\w .,%-]", lambda match: f"&#{ord(match[0])};", str(text))


def chart_text(text: object) -> str:
    return html.escape(str(text), quote=False)


def text_table(table: pd.DataFrame) -> None:
    """A small table, in type large enough for a projector."""
    st.table(
        table.map(markdown_text).rename(columns=markdown_text), hide_index=True, border="horizontal"
    )


def bullets(lines: list[str] | tuple[str, ...]) -> None:
    st.markdown("\n".join(f"- {markdown_text(line)}" for line in lines))
