"""The public names are a promise: this list may grow, and never shrink."""

import subprocess
import sys
from importlib import import_module

import pytest

PROMISED = {
    "mapperdist": """
        Distance DistanceMatrix InputError Interleaving Mapper MapperComplex MapperGraph
        MapperWarning Matching ReebGraph Tracks Views as_graph barcode_bound branches distance
        examples find_interleaving keep_components learn match merge_tree min_loss nearest
        pairwise_barcode_bounds pairwise_distances pairwise_wasserstein paper plot
        read_certificate read_collection read_graph read_mask read_matrix reeb_graph to_networkx
        track wasserstein write_certificate write_collection write_graph write_matching
        write_matrix write_tracks""",
    "mapperdist.examples": "line path random_graph star torus",
    "mapperdist.learn": """Candidate Evaluation InterleavingDistance MapperTransformer evaluate
        letters rank_parameters PermutationTest permutation_test GroupTest group_test
        WassersteinDistance""",
    "mapperdist.paper": """Assignment BlockMatrix LowerBound Program boundary_matrix
        distance_matrix inclusion_matrix published_distance published_loss""",
    "mapperdist.plot": """
        accuracy barcodes block_matrix confusion difference graph graph_with_data heat_map
        interleaving matching mds null_distances smoothings tracks write_report""",
}


@pytest.mark.parametrize("name", PROMISED)
def test_the_public_names_are_the_promised_ones(name):
    module = import_module(name)
    assert sorted(module.__all__) == sorted(PROMISED[name].split())
    assert all(hasattr(module, public) for public in module.__all__)


def test_importing_loads_no_heavy_library():
    code = "import sys, mapperdist; print({'numba', 'scipy', 'sklearn'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
