"""A faster executor, on Strawberry's `execution_context_class`. ROSTER_FAST_EXECUTOR turns it off.

It plans a selection once per document (`plans.py`), writes it out as a Python function
(`compiler.py`), and runs that (`breadth_first.py`). The same guards and resolvers decide each
value.
Anything unusual is left to the stock executor: the roots of mutations and subscriptions,
interfaces, introspection, and an error that must climb past its own field, for which the selection
is simply read again. A query that has run before skips graphql-core's set-up altogether.
"""

from functools import cache
from typing import Any

import graphql as gql
from graphql.execution.collect_fields import GroupedFieldSet
from graphql.execution.values import VariableValues
from graphql.pyutils import Path
from strawberry.schema.schema import StrawberryGraphQLCoreExecutionContext

from app.api.context import Context
from app.api.execution.breadth_first import Run
from app.api.execution.compiler import compile_selection
from app.api.execution.inputs import as_they_are, list_variables, plain_variables, set_lists_aside
from app.api.execution.observer import count_fallback, log_fallback
from app.api.execution.plans import Complete, Fallback, LeaveToStock, Plans, Step
from app.api.execution.quick_mutations import QuickMutations

StockExecutor = StrawberryGraphQLCoreExecutionContext
_quick_mutations = cache(QuickMutations)


async def run_again(
    plans: Plans, context: Context, variables: dict[str, Any]
) -> gql.ExecutionResult | None:
    """The result of a query that is planned already, or None if it must go the usual way.

    It raises `LeaveToStock` if it gives up.
    """
    if plans.query is None or plans.variables is None:
        return None
    coerced = as_they_are(plans.variables, variables)
    if coerced is None:
        return None
    run = Run(context, VariableValues({}, coerced), is_alone=True)
    data = await run.reply(plans.query, None)
    errors = run.take_errors(data, None)
    return gql.ExecutionResult(data, [error for error, _ in errors] if errors else None)


class PlannedExecutor(StockExecutor):
    """`operation_extensions` holds the document's plans."""

    _has_given_up = False
    _counted: frozenset[Fallback] = frozenset()

    @classmethod
    def build(cls, *args: Any, **kwargs: Any) -> Any:
        schema, document, root, context, given, name, *rest = args
        plans: Plans = kwargs["operation_extensions"]["plans"]
        if plans.variables is None or plans.lists is None:
            operation = gql.get_operation_ast(document, name)
            plans.variables = plain_variables(schema, operation)
            plans.lists = list_variables(schema, operation)
        others, put_back = set_lists_aside(plans.lists, given)
        built = super().build(schema, document, root, context, others, name, *rest, **kwargs)
        if not isinstance(built, list):
            put_back(built.variable_values.coerced)
            built.middleware_manager = _quick_mutations(schema)
        return built

    def execute_fields(
        self,
        parent_type: gql.GraphQLObjectType,
        source_value: Any,
        path: Path | None,
        grouped_field_set: GroupedFieldSet,
        position_context: Any,
    ) -> Any:
        def stock() -> Any:
            return super(PlannedExecutor, self).execute_fields(
                parent_type, source_value, path, grouped_field_set, position_context
            )

        async def planned(complete: Complete) -> Any:
            # Mutations take turns, so nothing runs beside the selection of one's payload.
            is_mutation = self.operation.operation is gql.OperationType.MUTATION
            is_alone = path is None or (is_mutation and path.prev is None)
            run = Run(self.context_value, self.variable_values, is_alone=is_alone)
            try:
                result = await run.reply(complete, source_value)
            except LeaveToStock as left:
                log_fallback(left)
                self._count(left.reason)
                self._has_given_up = True
                again = stock()
                return await again if self.is_awaitable(again) else again
            for error, at in run.take_errors(result, path):
                self.collected_errors.add(error, at)
            return result

        if parent_type is self.schema.subscription_type:
            return stock()
        plans: Plans = self.operation_extensions["plans"]
        key = (parent_type, *(id(d.node) for each in grouped_field_set.values() for d in each))
        if key not in plans:
            try:
                plans[key] = made = compile_selection(self._plan(parent_type, grouped_field_set))
                if path is None and parent_type is self.schema.query_type:
                    plans.query = made
            except LeaveToStock as left:
                log_fallback(left)
                plans[key] = left.reason
        plan = plans[key]
        if type(plan) is Fallback:
            self._count(plan)
            return stock()
        return stock() if self._has_given_up else planned(plan)

    def _count(self, reason: Fallback) -> None:
        """Once for an operation, however many of its objects have that reason."""
        if reason not in self._counted:
            self._counted |= {reason}
            count_fallback(reason)

    def _plan(self, parent: gql.GraphQLObjectType, fields: GroupedFieldSet) -> list[Step]:
        steps = []
        for key, details in fields.items():
            name = details[0].node.name.value
            definition = self.schema.get_field(parent, name)
            assert definition, "the document is validated"
            named = gql.get_named_type(definition.type)
            is_ours = "strawberry-definition" in definition.extensions or name == "__typename"
            if not is_ours:
                is_meta = name.startswith("__") or gql.is_introspection_type(parent)
                raise LeaveToStock(
                    Fallback.INTROSPECTION if is_meta else Fallback.UNSUPPORTED_FIELD
                )
            if gql.is_abstract_type(named):
                raise LeaveToStock(Fallback.ABSTRACT_TYPE)
            children = []
            if isinstance(named, gql.GraphQLObjectType):
                children = self._plan(named, self.collect_subfields(named, details)[0])
                if not children:  # Every field of it is skipped.
                    raise LeaveToStock(Fallback.SELECTION)
            steps.append(Step(key, parent, definition, [each.node for each in details], children))
        return steps
