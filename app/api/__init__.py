"""The GraphQL schema: all of the Strawberry code."""
