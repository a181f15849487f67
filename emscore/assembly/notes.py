"""What assembling a study has to tell the planner."""

from dataclasses import dataclass, field


@dataclass
class Notes:
    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def take(self, other: "Notes", about: str = "") -> None:
        """The other's notes, each led by the type of unit that it is about."""
        lead = f"{about}: " if about else ""
        self.assumptions += [lead + each for each in other.assumptions]
        self.warnings += [lead + each for each in other.warnings]
