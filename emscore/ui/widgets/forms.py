"""A form drawn from a method's options."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, Literal, get_args, get_origin

import streamlit as st
from pydantic.fields import FieldInfo

from emscore.methods.method import Method
from emscore.methods.options import ADVANCED, choice_label, group_of
from emscore.model.unit_types import UnitType, main_type
from emscore.ui.widgets.text import markdown_text

_COLUMNS = 3


def options_form(
    method: Method, entered: Mapping[str, Any], key: str, types: Sequence[UnitType]
) -> dict[str, Any]:
    """The values as entered, starting from `entered`. A blank one is left to its default."""
    fields, values = dict(method.options.model_fields), dict[str, Any]()
    if (field := fields.pop("unit_type", None)) and len(types) > 1:
        names, last = [each.name for each in types], entered.get("unit_type")
        start = names.index(last) if last in names else main_type(types)
        values["unit_type"] = st.selectbox(
            field.title or "", names, start, help=field.description, key=f"{key}-type", width=320
        )
    groups = dict.fromkeys(map(group_of, fields.values()))
    for group in sorted(groups, key=lambda each: (bool(each), each == ADVANCED)):
        names = [name for name, field in fields.items() if group_of(field) == group]
        with st.expander(group) if group else st.container():
            if group == ADVANCED:
                st.caption(markdown_text(f"Method: {method.name}. {method.source}"))
            for index, name in enumerate(names):
                if index % _COLUMNS == 0:
                    columns = st.columns(_COLUMNS, vertical_alignment="bottom")
                with columns[index % _COLUMNS]:
                    start = entered.get(name, fields[name].default)
                    values[name] = _widget(fields[name], start, f"{key}-{name}")
    return {name: value for name, value in values.items() if value not in (None, "")}


def _widget(field: FieldInfo, start: Any, key: str) -> Any:
    label, kinds = field.title or "", get_args(field.annotation) or (field.annotation,)
    shared: dict[str, Any] = {"help": field.description, "key": key}
    if get_origin(field.annotation) is Literal:
        return st.selectbox(
            label, kinds, kinds.index(start), partial(choice_label, field), **shared
        )
    if get_origin(field.annotation) in (tuple, dict):
        text = start if isinstance(start, str) else ", ".join(f"{each:g}" for each in start)
        return st.text_input(label, text, **shared)
    blank = "Automatic" if "Default" in (field.description or "") else "Not given"
    if str in kinds:
        return st.text_input(label, start or "", placeholder=blank, **shared)
    if bool in kinds:
        return st.checkbox(label, start, **shared)
    if int in kinds:
        return st.number_input(label, value=start, step=1, placeholder=blank, **shared)
    return st.number_input(label, value=start, step=0.01, format="%g", placeholder=blank, **shared)
