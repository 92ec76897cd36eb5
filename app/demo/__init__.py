"""What `roster serve --demo` adds: made-up organizations, and routes to act as their people."""

from app.demo.endpoints import routes
from app.demo.seed import fill

__all__ = ["fill", "routes"]
