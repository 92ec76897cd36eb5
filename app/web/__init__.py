"""HTTP: the endpoint, who is calling, health and static pages."""
