"""Constants that change how fast an answer comes, and never the answer. Tests set them, to force
each shortcut on and off. Work is counted in units of some tens of nanoseconds."""

# Kernels
INTERPRETED_SHARE = 0.15  # of the time that compiling a kernel would take

# The search
MAX_OPTIONS = 1 << 25  # a pair that needs more, about 2 GB in all, is left with its bounds
CACHE_CELLS = 1 << 20  # smoothings of mapper graphs are kept until they fill this many cells
WIDE = 20_000  # options; with more, a small pair of mapper graphs is searched cell by cell
LONG_RUN = 16  # the work of a round's first search on so wide a pair, in times that of a trial
SMALL = 5_000  # with fewer options, backtracking gets an eighth of its work
LEARNING_SHARE = 4  # the work for a trial by learning, in times that by backtracking
WORK_TO_STATE = 400  # for each option that backtracking listed; learning waits until it has so much
FIRST_ROOM_TO_LIST = 1 << 17  # entries; clearing many more costs more than listing a small problem
ROOM_TO_LEARN = 1 << 21  # entries of learnt clauses
SLOTS_AT_ONCE = 1 << 15  # components that are matched in one batch
EXTRA_TIME = 0.3  # seconds spent on a better upper bound once time is up

# Pairing the leaves of merge trees
CROWD = 60  # in trees with more tall branches, an auction comes before backtracking
THRONG = 300  # and with more than this, takes its place
FIRST_LEAF_WORK = 10_000_000  # for each trial of the first round
MOST_LEAF_OPTIONS = 1 << 20  # of one tree, in a formula
MOST_COUNTS = 64  # likewise, the heights at which its branches are counted
MOST_DESTINATIONS = 1 << 24  # forks of one tree times leaves of the other, in counting subtrees
WORK_TO_COUNT = 1_500  # for each leaf; a trial with less does not count the subtrees first
FEWEST_TROUBLED, FEWEST_TALLEST = 8, 32  # leaves in a part of the question

# The tight matching branches so many times before it looks for a good pairing, and so many times
# more before it gives up, at the usual time limit.
FEW_MATCH_NODES, MAX_MATCH_NODES = 12, 3000

# Collections
SKIP_REPEATS = True  # whether equal graphs are solved once
SCREENING_BLOCK = 256  # the side of a block of barcode bounds
NEIGHBOURS_A_BATCH = 32  # pairs for each thread; fewer are not worth handing out
BAND_ENTRIES = 1 << 21  # of a matrix, that are read or written at once
MAX_LOADED_MATRIX = 64 * 2**20  # bytes; a larger matrix stays on disk until it is asked for
# The loop over a block watches no clock. A graph with more cells than this, counting the way to
# the collection's middle level, stays out of it and has each of its pairs solved alone.
MAX_PACKED_CELLS = 20_000

# Building graphs
POINTS_A_BATCH = 4096  # of a field, whose triangles are listed at once
DEALS_A_BATCH = 100  # of a permutation test, whose graphs are held at once
THREADS_FROM = 20_000  # numbers in its table; a smaller one is built mostly under the GIL
