"""Hall's theorem: where not all can be matched, some have fewer partners than they number."""

from collections.abc import Sequence

import numpy as np

from mapperdist.support.arrays import NONE, Ints


def matching(partners: Sequence[Ints]) -> Ints:
    """For each seeker one of its possible partners, or NONE, in a largest matching."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import maximum_bipartite_matching

    columns = np.concatenate([np.empty(0, np.int32), *partners]).astype(np.int32)
    starts = np.cumsum([0, *map(len, partners)], dtype=np.int32)
    shape = len(partners), int(columns.max(initial=0)) + 1
    graph = csr_array((np.ones(len(columns), bool), columns, starts), shape=shape)
    return maximum_bipartite_matching(graph, perm_type="column")


def crowd(partners: Sequence[Ints]) -> list[int]:
    """Some seekers with one possible partner too few between them; none if all can be matched."""
    for seeker, own in enumerate(partners):
        if not len(own):
            return [seeker]
    mates = matching(partners).tolist() if len(partners) > 1 else []
    if NONE not in mates:
        return []
    holder = {mate: seeker for seeker, mate in enumerate(mates)}
    found = [mates.index(NONE)]
    for seeker in found:
        found += [holder.pop(mate) for mate in partners[seeker].tolist() if mate in holder]
    return sorted(found)
