"""The two tests of `mapperdist test`: of the points of clouds, and of the items of collections."""
