"""What someone typed into a search box, in the forms that names and addresses are stored in."""

from collections.abc import Callable

from app.db.fragments import FENCE
from app.domain.addresses import fold_spelling, key_if_address
from app.domain.text import name_term, storable

MAX_LENGTH = 320

# Makes a SELECT of people from a condition on `m` and a tail (an ORDER BY and LIMIT, or nothing).
People = Callable[[str, str], str]


def search_values(search: str | None) -> dict[str, str | None]:
    """Empty for no search. Terms are found with strpos, so that % and _ are letters too."""
    term = storable((search or "").strip(), "search", MAX_LENGTH)
    if not term:
        return {}
    return {
        "term": name_term(term),
        # Every address has an @ and a dot.
        "address_term": fold_spelling(term) if term.strip("@.") else None,
        "address": key_if_address(term),
    }


def name_matches(alias: str) -> str:
    return f"strpos({alias}.sort_name, :term) > 0"


def person_matches(alias: str, may_see_address: str) -> str:
    """A hidden address matches nothing."""
    return f"""({name_matches(alias)} OR ({may_see_address}) AND EXISTS (
        SELECT FROM users found WHERE found.id = {alias}.user_id
        AND (strpos(found.email_key, :address_term) > 0 OR found.email_key = :address) {FENCE}))"""


def narrowed(people: People, organization_id: str, where: str, tail: str) -> str:
    """`people(where, tail)` for a search, without reading everyone in a large organization.

    The index only proposes users, and `where` still decides. Where `users_matching` proposes
    nothing, as null, the people are read in order. It is asked about addresses only for someone who
    sees those of others, so that not even a search's duration tells of a hidden one.
    """
    address_term = (
        "CASE WHEN :sees_listed_addresses OR :sees_typed_addresses THEN :address_term END"
    )
    return f"""SELECT matched.* FROM (
            SELECT users_matching({organization_id}, :term, {address_term}) AS ids {FENCE}
        ) proposed CROSS JOIN LATERAL (
            (SELECT * FROM ({people(where, tail)}) m WHERE proposed.ids IS NULL {FENCE})
            UNION ALL SELECT m.* FROM (
                SELECT DISTINCT unnest(proposed.ids || :user_id::uuid
                    || (SELECT id FROM users WHERE email_key = :address)) AS id
                WHERE proposed.ids IS NOT NULL
            ) one CROSS JOIN LATERAL (
                SELECT * FROM ({people(f"m.user_id = one.id AND {where}", "")}) m {FENCE}) m
        ) matched"""
