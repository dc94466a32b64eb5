"""The public names are a promise: this list may grow, and never shrink."""

import subprocess
import sys
from importlib import import_module

import pytest

PROMISED = {
    "mapperdist": """Distance DistanceMatrix InputError Interleaving Mapper MapperGraph
        MapperComplex Matching match pairwise_wasserstein wasserstein
        MapperWarning Views as_graph distance examples find_interleaving keep_components learn
        min_loss nearest pairwise_distances paper plot read_certificate read_collection read_graph
        read_mask read_matrix to_networkx write_certificate write_collection write_graph
        write_matrix barcode_bound pairwise_barcode_bounds ReebGraph merge_tree reeb_graph
        branches""",
    "mapperdist.examples": "line path random_graph star torus",
    "mapperdist.learn": """Candidate Evaluation InterleavingDistance MapperTransformer evaluate
        letters rank_parameters PermutationTest permutation_test GroupTest group_test
        WassersteinDistance""",
    "mapperdist.paper": """Assignment BlockMatrix LowerBound Program boundary_matrix
        distance_matrix inclusion_matrix published_distance published_loss""",
    "mapperdist.plot": """accuracy barcodes block_matrix confusion difference graph graph_with_data
        heat_map interleaving mds null_distances smoothings write_report""",
}


@pytest.mark.parametrize("name", PROMISED)
def test_the_public_names_are_the_promised_ones(name):
    module = import_module(name)
    assert sorted(module.__all__) == sorted(PROMISED[name].split())
    assert all(hasattr(module, public) for public in module.__all__)


def test_importing_loads_no_heavy_library():
    code = "import sys, mapperdist; print({'numba', 'scipy', 'sklearn'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
