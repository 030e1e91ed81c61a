"""Every threshold that picks a method for a weighted problem or sizes a turn.

Work is counted in table entries that the search reads; 100 to 300 million take a second. What one
operation counts for is a fact about its code, and stands beside that code. The problems named here
are those of docs/reference/results.md and of bench/test_large_networks.py. No value here
affects whether an answer is right.
"""

# The schedule of `auto`.
FIRST_TURN = 1 << 18  # under a millisecond, in which the search settles 4queens and warehouse
TURN_GROWTH = 0.4  # a turn is this part of the work so far, so turns double every two
THREADED_FROM = 1 << 22  # the aim and pret files end before this, too soon to pay for a thread
FULL_TURN = 1 << 22  # a lagging tool's turn is not cut below this, since it is too early to tell
LAGGING_PARTS = 4  # a tool whose bound is far from the best cost uses one part in this many
WEAK_PARTS = 16  # and one that shows no promise at all, one in this many

# Branch and bound.
SEARCH_DEGREE = 4  # variables with this many neighbours are eliminated: pret, dubois, the chain
SEARCH_ELIMINATION_ENTRIES = 1 << 10  # but not with CELAR's domains, whose tables would be larger
# Sparse functions become binary tables, on which the bound is stronger, while all those tables
# have this many entries. The warehouse problems fit; two tuples on 10,000 x 10,000 values do not.
SEARCH_SPREAD_ENTRIES = 1 << 22
SEARCH_SMALL_ENTRIES = 1 << 6  # a table this small is always made, since a list is no smaller

# Message passing, which proves GeomSurf.
PASSING_DELAY = 3000  # per function, which is what setting it up takes
PASSING_LOAD_WORK = 6_000_000  # more, so that problems that the search settles at once go without
PASSING_STALL = 16  # it ends once a turn closes less than one part in this many of the gap
PASSING_RESTART_GAIN = 0.5  # the part of the search's gap that it must close to restart the search
PASSING_MAX_ENTRIES = 1 << 23  # in all the tables, of which it makes several copies
PASSING_SPREAD_ENTRIES = 1 << 12  # a sparse function with more entries takes no part

# Local search, which gives the random clauses their solutions.
LOCAL_DELAY = 1 << 22  # most public files are proved before this, or have a good solution
LOCAL_SHARE = 3  # so that it has about half the time on the random clauses, which none can prove
LOCAL_STALLED_PARTS = 48  # once it is stalled, it uses one part in this many
LOCAL_PATIENCE = 4  # it is stalled once its work is this many times that at its last improvement
LOCAL_FIRST_WORK = 1000  # per variable and scope entry, before it can count as stalled

# Branch and cut, which proves spot5-28, 42, 412 and 505.
CUTS_LOAD_WORK = 6_000_000  # about what importing HiGHS takes
CUTS_DELAY = 700  # per function, for building the program
# A program with no more columns per literal than this is mostly hard constraints, as in SPOT5. With
# more, as in the tight binary problems, it is mostly what message passing solves.
CUTS_LEAN_COLUMNS = 4
CUTS_DENSE_TURN = 1 << 25  # such a program waits until turns are this long
CUTS_STRONG_ROOT = 0.75  # a root bound under this part of the best cost shows no promise
# A larger program is not built, since each run of the simplex would take many turns.
CUTS_MAX_LITERALS = 1 << 17
CUTS_MAX_COLUMNS = 1 << 15  # besides the literals
CUTS_MAX_ENTRIES = 1 << 22  # in all the dense tables
CUTS_MAX_LISTED = 1 << 19  # values in the tuples of sparse functions
CUTS_ENTRIES_PER_SOFT_TUPLE = 4  # a sparse function with no more has a column for every tuple

# Core-guided search, which proves the ssa and bf circuits, the pedigrees and half of SPOT5.
CORES_DELAY = 60  # per clause, which is about what adding it takes
CORES_MAX_CLAUSES = 2_000_000  # a costly default on huge domains would make far more
# It lags while its bound is under this part of the best cost. Not on clauses, though: there the
# best cost may be far off, and on bf0432 no other tool gets anywhere.
CORES_STRONG_BOUND = 1 / 3

# Mini-buckets, which are for a width too great for the search to eliminate, as in a long grid.
BUCKETS_SHARE = 0.5  # a round cannot pause, and may take twice what it was offered
BUCKETS_DELAY = 9000  # per function; at 3500, first rounds double the time of spot5-412
BUCKETS_LOAD_WORK = 350_000  # more, for the first round of even a tiny problem
BUCKETS_MAX_FUNCTION_ENTRIES = 1 << 24  # with a wider function, such as a long clause, it stays out
BUCKETS_ENTRY_DELAY = 5  # per entry of the functions, for filling and matching the first tables
BUCKETS_ORDER_TURNS = 6  # an order may take this many turns' work, or is tried again later
BUCKETS_ORDER_RETRY = 3  # when turns are this many times as long
BUCKETS_STRONG_BOUND = 0.5  # it lags while its bound is under this part of the best cost,
BUCKETS_EXACT_TURNS = 512  # unless exact elimination would take no more turns than this

# A round of mini-buckets. Life's tori and turned boards take these rounds too.
ROUND_FIRST_WORK = 1 << 24  # additions
ROUND_GROWTH = 4  # of the work, from each round to the next
ROUND_OVERRUN = 4  # tables that would take this many times a round's work are made smaller
ROUND_EXACT_SHARE = 4  # rounds' work that a count may take, before it tries better tables
ROUND_MIN_ENTRIES, ROUND_MAX_ENTRIES = 1 << 6, 1 << 30  # in one part of a bucket
ROUND_MIN_BEAM = 16  # states

# `--method be` tries several orders, while the tables would take longer than another try.
ORDER_TRIES = 8  # at most
ORDER_FUNCTION_WORK = 4000  # what a try counts for, per function
ORDER_HOPELESS_ENTRIES = 1 << 40  # no other order would bring so many within reach
