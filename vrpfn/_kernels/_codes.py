"""The numbers by which Python and the kernels name things to each other."""

# Steps.
PYTHON, CHAIN, CHOOSE, DESCEND = range(4)
REMOVE_RANDOM, REMOVE_NEARBY, REMOVE_STRINGS, REMOVE_ROUTE = range(4, 8)
REINSERT, INSERT_REGRET, OPEN_ROUTE, REFIT, RESPLIT, REBALANCE, SEQUENCE, CROSS, SWAP_STAR = range(8, 17)

# Neighbourhoods, which are steps too. Those from ROTATE on need no second visit.
SHIFT, SWAP, TWO_OPT, THREE_OPT, EXCHANGE_TAILS, EXCHANGE_TYPES, DIVIDE, MERGE, ROTATE, CHANGE_TYPE = range(20, 30)

# Acceptance rules; PYTHON is one too.
IMPROVING, ANNEAL, LATE, RECORD = range(1, 5)

# Tasks that Python gives.
SET_UP, LOAD, EXPORT, EXPORT_BEST, RUN, BEGIN, SEARCH, LIST, PRICE, APPLY, SET_TOUR, SPLIT, ARCS, STANDING = range(14)

# Why a task returns.
DONE, PAUSED, WANTS_STEP, WANTS_TERM, WANTS_VERDICT = range(5)

# What is wrong with a loaded plan.
REPEATED, WRONG_AMOUNT = 1, 2

EUCLIDEAN, ROUNDED, TRUNCATED, HAVERSINE = range(4)
