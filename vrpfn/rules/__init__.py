"""Rules of your own, the registry of the built-in ones, and how a part says which it honours."""

from vrpfn.model._own_rules import RouteRule, route_rule
from vrpfn.model._registry import CLASSIC, REGISTRY, RuleEntry
from vrpfn.model._scope import Scope

__all__ = ["CLASSIC", "REGISTRY", "RouteRule", "RuleEntry", "Scope", "route_rule"]
