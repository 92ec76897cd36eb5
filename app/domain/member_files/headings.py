"""What a column's heading says that it holds."""

import re
from enum import Enum

from app.domain.member_files.cells import spelling

_REMARK = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
_WHOSE = "(user|member|contact|invitee|employee|work|business|company|primary|personal|home)?s?"


class Heading(Enum):
    """Each is a pattern for the whole of a heading's `spelling`."""

    ADDRESS = (
        rf"{_WHOSE}e?mail(s|id|addr|add?ress(e|es|en)?|adres)?\d?|address(es)?"
        "|adresse?(e?mail)?|courriel|correo(electronico)?"
    )
    ROLE = (
        "(project|organi[sz]ation|org|workspace|team|user|member|access|new)?"
        "(roles?|permissions?|access|rights)(name|key|level)?|level|rolle|rol|ruolo"
    )
    EXPIRY = r".*(expir|until).*|(access|membership)?(ends?|endson|endsat|enddate)|validto|ablauf.*"
    NAME = "(full|display|member|contact|employee)?name|nom|nombre"
    FIRST_NAME = "(first|given|fore)name|vorname|prenom"
    LAST_NAME = "(last|family|sur)name|nachname"
    USER_ID = "userid"
    PROJECT = "project"
    JOB_TITLE = "(job)?title|position"  # "Editor" there is not a role


def heading_of(cell: str) -> Heading | None:
    if "@" in cell:
        return None
    word = spelling(_REMARK.sub("", cell))
    return next((heading for heading in Heading if re.fullmatch(heading.value, word)), None)
