"""The numbers by which Python and the kernels name things to each other."""

# The nodes of a tree of steps.
PYTHON, CHAIN, CHOOSE, LEAF = range(4)

# What a neighbourhood's moves are listed for: two near visits, any two visits, one visit, two routes, or one route.
NEAR_VISITS, ANY_VISITS, TWO_ROUTES, ONE_VISIT, ONE_ROUTE = range(5)

# Acceptance rules; PYTHON is one too.
IMPROVING, ANNEAL, LATE, RECORD, ALWAYS = range(1, 6)

# Tasks that Python gives.
SET_UP, LOAD, EXPORT, EXPORT_BEST, EXPORT_CURRENT, KEEP, RUN, BEGIN, SEARCH, STANDING, DOOMED = range(11)

# Why a task returns.
DONE, PAUSED, WANTS_STEP, WANTS_TERM, WANTS_VERDICT = range(5)

# What is wrong with a loaded plan.
REPEATED, WRONG_AMOUNT = 1, 2

# What a view of the plan can ask: about a customer, a route, both, or for a step to take note of.
ROUTE_OF, POSITION_OF, BEFORE, AFTER, DEMAND, OPENS, CLOSES, REMOTENESS, NEIGHBOUR, DISTANCE, GAIN, MARK = range(12)
SIZE, CUSTOMER_AT, VEHICLE_TYPE, LOAD_OF, LENGTH_OF, COST_OF, PRICE, PIECE = range(12, 20)
CUSTOMERS, ROUTES = range(20, 22)

EUCLIDEAN, ROUNDED, TRUNCATED, HAVERSINE = range(4)
