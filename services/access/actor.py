"""On whose behalf a use case runs."""

from dataclasses import dataclass
from typing import Any, get_args

import sqlalchemy as sa

from models.errors import Forbidden
from models.schemas.keys import Role

ROLES: tuple[Role, ...] = get_args(Role)


@dataclass(frozen=True)
class Actor:
    # Recorded as the author of changes.
    name: str
    role: Role = "admin"
    # None for all.
    portfolios: frozenset[str] | None = None

    def has_role(self, role: Role) -> bool:
        return ROLES.index(self.role) >= ROLES.index(role)

    def check_role(self, role: Role) -> None:
        if not self.has_role(role):
            raise Forbidden(f"This needs the role {role}, and the key {self.name} has the role {self.role}.")

    def may_see(self, portfolio: str) -> bool:
        return self.portfolios is None or portfolio in self.portfolios

    def check(self, portfolio: str) -> None:
        """Call before looking the portfolio up, so that the answer does not tell whether it exists."""
        if not self.may_see(portfolio):
            raise Forbidden(f"This key is limited to other portfolios than {portfolio}.")

    def sees(self, portfolio: sa.ColumnElement[Any]) -> sa.ColumnElement[bool]:
        return sa.true() if self.portfolios is None else portfolio.in_(sorted(self.portfolios))


# Someone at the machine itself: a command, or a request to a service that needs no key.
LOCAL = Actor("local")
