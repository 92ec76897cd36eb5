"""An organization's own project roles."""

from functools import lru_cache

from app.api.descriptions import described, object_type
from app.api.types.common import Node, public_id
from app.db.sql import Row
from app.domain.ids import Kind
from app.domain.role_model import Role
from app.reads.reader import Reader


@object_type
class CustomRole(Node):
    """A built-in project role with more permissions. Give its id wherever a role's key is taken.

    In replies, `role` holds the key of its base role, and `customRole` the role itself.
    """

    name: str = described("The name to show to people.")
    base_role: str = described("The key of the role that it builds on, and ranks as.")
    added_permissions: list[str] = described("The permissions that it adds to its base role.")
    permissions: list[str] = described(
        "All of its permissions: those of its base role, and those that it adds."
    )

    @staticmethod
    def of(reader: Reader, row: Row) -> "CustomRole":
        found = custom_role_of(role_in(reader, row))
        assert found
        return found


def role_in(reader: Reader, row: Row) -> Role:
    model = reader.model_of(row)
    return model.custom_role(row["id"], row["name"], row["base_role"], row["added_permissions"])


@lru_cache(maxsize=1024)
def custom_role_of(role: Role | None) -> CustomRole | None:
    """None for a built-in role."""
    if role is None or role.custom_id is None:
        return None
    return CustomRole(
        id=public_id(Kind.CUSTOM_ROLE, role.custom_id),
        name=role.name,
        base_role=role.key,
        added_permissions=list(role.added),
        permissions=list(role.permissions),
    )
