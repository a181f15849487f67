"""The words by which dispatch systems name each field.

Each field has patterns over a header's words, the most telling first. Fields claim columns in the
order given here, so the loosest patterns come last.
"""

from emscore.io.tables.headers import POSITION_WORDS, nemsis

_ID = r"(id|no|nr|nbr|num|number|nummer|numero|ref|reference|key)"
_LANGUAGES_RECEIVED = r"notruf\w*|\w*eingang|melding\w*|appel|llamada|chiamata"


def _without(unwanted: str, patterns: list[str]) -> list[str]:
    return [rf"^(?!.*\b({unwanted})\b).*({pattern})" for pattern in patterns]


ELSEWHERE = (
    "unit|vehicle|station|base|post(?! code)|hosp|hospital|dest|destination|drop ?off|home|"
    "patient|residence|avl|start|end|dispatch|en ?route"
)
TIME_WORDS = {
    "at_hospital": [
        nemsis("times", 11),
        r"\b(at|arr|arrv|arriv\w*) (.* )?(hosp\w*|dest|destination|facility|ed)\b"
        r"|\b(hospital|hosp|destination|dest|facility) arr|\bathosp|\btransport (arriv|compl)"
        r"|(ankunft|aankomst|arrivee|llegada) (klinik|krankenhaus|ziel|ziekenhuis|hopital)",
        *_without(
            r"to|left|leave|depart\w*|clear\w*|notif\w*|alert|handover|transfer",
            [r"\b(hosp|hospital|destination|klinik|krankenhaus|ziekenhuis|hopital)\b"],
        ),
    ],
    "left_scene": [
        nemsis("times", 9),
        r"(left|leave|leaving|dep|depart\w*) ?(the |from )?scene|scene (left|leave|depart)",
        r"\bto ?(hosp|dest)|\btransport\w*|\b(trans|trnsp|convey\w*|loaded)\b",
        *_without(
            r"station|base|hosp\w*|dest\w*|caserne",
            [r"\b(depart\w*|abfahrt|vertrek patient|left$)"],
        ),
    ],
    "cleared": [
        nemsis("times", 13),
        r"\b(available|avail|avl|in ?service|free|einsatzbereit|vrij|disponible)\b",
        r"\b(clear\w*|clr|clrd)\b",
        r"\b(closed?|complete\w*|finish\w*|end|ended|einsatzende|einde|fin)\b",
    ],
    "on_scene": [
        nemsis("times", 6),
        r"\b(on|at) ?(scene|scn|location)\b|scene arriv|\bonsc\w*",
        *_without(
            r"patient|pt|station|base|quarters|call arriv\w*",
            [r"\barriv\w*|\b(scene|arr|arrv|arvd|ankunft|aankomst|llegada)\b|eintreff|ter plaatse"],
        ),
    ],
    "en_route": [
        nemsis("times", 5),
        r"\ben ?route\b|\b(mobile|enr|enrt|en rt|uitruk|vertrek|salida)\b|ausgeruckt|ausruck",
        r"\b(response(?! date$)|respond|responding|responded|mobili[sz]ed|activation|rolling)\b",
        r"(left|leave|depart\w*) (station|base|caserne)",
    ],
    "dispatched": [
        nemsis("times", 3),
        r"\b(dispatched|unit notified)\b",
        *_without(
            r"ack\w*|dispatch notified|receiv\w*",
            [
                r"\b(dispatch|disp|dsp|assign\w*|allocat\w*|mobili[sz]ed|alerted|notified|paged|toned"
                r"|alarmier\w*|alarmering|opdracht|despacho)\b"
            ],
        ),
    ],
    "received": _without(
        r"cancel\w*|ack\w*|updat\w*|modif\w*|export\w*|birth|onset",
        [
            rf"{nemsis('times', 1)}|\bpsap\b",
            rf"\b(rec[ei]{{2}}v\w*|receipt|recv|recd|rcvd?|phone pick ?up|{_LANGUAGES_RECEIVED})\b",
            rf"\bclock start\b|\bcall (connect|start|answer)\w*|{nemsis('times', 2)}",
            r"\b(call|called|dispatch notified)\b",
            r"\b(creat\w*|incident|event|alarm|report\w*|open\w*|start|entry|entered|origin)\b",
            r"^(date (and )?time|time stamp|time|date|dt tm|response date|uhrzeit|zeit|tijd|heure"
            r"|hora|joined time)( utc| local)?$",
        ],
    ),
    "date": _without(
        r"birth|dob|shift|watch|export\w*|updat\w*|modif\w*|clos\w*|clear\w*|week|month",
        [r"\b(call|incident|receiv\w*|alarm|joined)\b", r"\b(date|dt|day|fecha|data)\b|datum"],
    ),
}
_RESPONSE = r"(response|resp|attendance)( s\b| ?(in )?(time|tm|duration|interval|delay|sec|min))"
_ARRIVAL = r"(arriv\w*|(on ?)?scene)"
DURATION_WORDS = {
    "handling_time": [r"\b(handling|processing)\b|\bdispatch (response|delay|interval)\b"],
    "turnout_time": [r"\b(turn ?out|chute|reaction|mobili[sz]ation)\b|uitruktijd|ausruckezeit"],
    "travel_time": _without(
        r"hosp\w*|transport|dest\w*|return|distance|km|miles?",
        [r"\b(travel|driv(e|ing))\b|rijtijd|(anfahrt|fahr)s?zeit"],
    ),
    "response_time": _without(
        r"second (pump|unit|vehicle|appliance)|2nd|target|standard|goal|threshold|limit|mode"
        r"|number|no|id|code|type|count|valid|level|area|zone|priority|category",
        [
            rf"(total|overall|incident|call) ?{_RESPONSE}|\bcall to (first )?{_ARRIVAL}",
            rf"{_RESPONSE}|\b(to|until) (first )?{_ARRIVAL}|^(response|attendance|rt)$"
            r"|responstijd|hilfsfrist|reaktionszeit|delai|respuesta",
        ],
    ),
}
LOOSE_PRIORITY = r"\b(category|cat|severity|response mode)\b"
LOOSE_ID = rf"\b{_ID}$|nummer$"
"""These two fit much else, such as a category of building or the id of a dispatcher."""
PERSONAL = (
    r"patient|pt\b|nhs|ssn|bsn|mrn|phone|tel(efo\w+)?\b|caller|person|name|naam|birth|dob"
    r"|add?ress?|insur|versich"
)
STATUS_WORDS = [r"\b(status|milestone|fms)\b"]
INCIDENT_WORDS = {
    "scene_min": [r"scene (time |duration )?(min|mins|minutes)\b|scene duration$"],
    "handover_min": [
        r"(handover|hospital|turnaround) ((time |duration )?(min|mins|minutes)\b|duration$)"
    ],
    "transported": [r"^(was |is |patient )?(transported|conveyed|transport)( flag| y n)?$"],
    **TIME_WORDS,
    "priority": [
        r"\bfinal (\w+ )?(priority|category|severity|acuity)|(priority|category) final",
        rf"^priority$|{nemsis('dispatch', 5)}",
        *_without(r"desc\w*|initial|original|transport", [r"\bprio\w*"]),
        r"\bprio\w*|\b(pri|acuity|urgency|urgentie|triage|dringlichkeit|determinant)\b",
        nemsis("response", 23),
        r"^((call|incident|response|dispatch|initial|event|job|arp) )*"
        r"(category|cat|severity|response mode)( code| level)?$",
        LOOSE_PRIORITY,
    ],
    "unit": [
        rf"{nemsis('response', 13, 14)}|^(primary |first |responding |assigned |ems )?"
        rf"(unit|vehicle|veh|ambulance|resource|apparatus|medic) ?({_ID}|name|code)?$",
        r"\bcall sign\b|\bradio name\b|^(unid|fahrzeug|funkrufname|voertuig|roepnummer|vehicule)$",
    ],
    "unit_type": [r"^(unit|vehicle|apparatus|resource) (type|class)"],
    "station": [
        r"^(home |start |starting |from |responding |origin |unit |deployed from )?"
        rf"(station|base|post(?! code)|wache|standplaats)( {_ID}| name| code)?$"
    ],
    "hospital": [
        r"^(receiving |destination |transport )?(hospital|destination|facility)"
        rf"( {_ID}| name| code)?$|^transported to$|{nemsis('disposition', 1, 2)}"
    ],
    "id": [
        rf"{nemsis('response', 3)}|\b(incident|inc|einsatz|intervention) ?{_ID}$",
        rf"\b(call|event|cad|cfs|case|job|run|alarm|mission) ?{_ID}$",
        rf"^({_ID}|incident|call|event|cad|ritnummer)$",
    ],
    **{field: _without(ELSEWHERE, patterns) for field, patterns in POSITION_WORDS.items()},
}
NO_TIME = (
    rf"\b({_ID}|code|type|phone|duration|elapsed|interval|secs?|seconds|mins?|minutes)$"
    r"|^(incident|call|event)$"
)
"""Headers whose numbers could pass for times: 2024000123 is an incident number, not an epoch."""
