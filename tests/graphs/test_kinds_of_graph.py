import pytest

import mapperdist as md
from mapperdist.graphs.shape import Shape
from mapperdist.search.kinds import engine_for


class Sheaf(Shape):
    pass


def test_an_unknown_kind_is_never_taken_for_a_mapper_graph():
    with pytest.raises(md.InputError, match="got Sheaf"):
        engine_for(Sheaf())
    with pytest.raises(md.InputError, match="got Sheaf"):
        md.Interleaving(Sheaf(), Sheaf(), 0, [], []).verify()


def test_a_subclass_is_of_its_parents_kind():
    class Named(md.ReebGraph):
        pass

    assert md.distance(Named([0.0]), md.ReebGraph([1.5])).value == 1.5
